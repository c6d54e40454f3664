"""The procedures of coordinated validation."""
