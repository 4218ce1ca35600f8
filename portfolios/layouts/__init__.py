"""From a grid of cells to the rows of the tables that it holds."""
