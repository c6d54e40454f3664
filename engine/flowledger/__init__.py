"""Flow-based capacity calculation with the law as data."""
