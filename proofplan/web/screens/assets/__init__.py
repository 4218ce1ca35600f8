"""Holds the Assets screen and its panels."""
