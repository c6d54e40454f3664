"""Evaluates a rule set on a study; the trace; the run folder."""
