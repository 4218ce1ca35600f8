"""Tells which column and unit a header means. The words themselves are in `vocabulary.py`."""
