"""A study and its tables, as typed inputs on the dimensions of a rule set."""
