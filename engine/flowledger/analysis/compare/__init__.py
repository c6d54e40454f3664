"""What differs between two runs, and which rule, parameter or input caused it."""
