"""Readers of the documents that TSOs exchange. They know nothing of rules, studies or grids."""
