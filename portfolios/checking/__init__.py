"""Checks raw tables: their references, required cells, defaults and rules."""
