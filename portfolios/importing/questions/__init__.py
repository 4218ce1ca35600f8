"""Asks about the columns and rows of a file that could change a plan, but were not understood."""
