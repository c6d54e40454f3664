"""Recomputes a run from its own folder, and names what differs."""
