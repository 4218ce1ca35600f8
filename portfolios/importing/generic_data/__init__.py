"""Fills the cells that a register leaves blank with generic data, and marks each as assumed."""
