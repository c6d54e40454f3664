"""Runs and rule sets, as people read them."""
