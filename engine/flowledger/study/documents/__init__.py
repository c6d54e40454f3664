"""Turns documents into the rows of a study's tables, for each scenario's time and grid."""
