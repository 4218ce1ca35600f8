"""Holds the Plan screen and its panels."""
