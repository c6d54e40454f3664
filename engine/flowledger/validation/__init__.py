"""Tests market outcomes against the grid, with remedial actions: arrays in, arrays out."""
