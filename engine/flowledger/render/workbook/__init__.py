"""A run as a workbook of live formulas, translated from the rule set's expression trees."""

from flowledger.render.workbook.book import write_derivation

__all__ = ["write_derivation"]
