"""YAML in, a checked and amended rule set out; its formulas and their evaluation."""
