"""Holds the Schedule screen and its panels."""
