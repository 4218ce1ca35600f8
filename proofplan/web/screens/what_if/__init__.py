"""Holds the What if screen and its panels."""
