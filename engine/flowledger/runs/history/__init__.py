"""Estimates from the rows of many earlier runs, each made as an ordinary study."""
