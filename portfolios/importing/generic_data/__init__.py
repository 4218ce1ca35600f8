"""Generic data for the cells that a register leaves blank, each marked as assumed."""
