"""Remedial actions on the DC model: what they do to flows, and the search for the best."""
