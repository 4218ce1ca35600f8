"""Presents results to people and programs, as printed tables, blank cells and plain values."""
