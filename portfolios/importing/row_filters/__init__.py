"""Joins, splits, amends or leaves out a register's rows before their cells are read."""
