"""Reads a site into checked, frozen tables, and holds their schema, units and examples."""
