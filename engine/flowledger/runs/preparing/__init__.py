"""Drafts and checks a study, before any run of it."""
