"""The pages that compare rule sets, runs and values of a parameter."""
