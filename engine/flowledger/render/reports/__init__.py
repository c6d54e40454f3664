"""The reports that a version asks for: gathered from runs, and written as pages and files."""
