"""From a study's files and tables to what is asked of the grid layer."""
