"""Domains in the layout that JAO publishes: read, audited, made into studies, and written."""
