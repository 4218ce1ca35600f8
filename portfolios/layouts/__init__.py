"""Turns a grid of cells into the rows of the tables that it holds."""
