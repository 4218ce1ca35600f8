"""Reads a LOPA sheet as the tables of hazards, causes and layers."""
