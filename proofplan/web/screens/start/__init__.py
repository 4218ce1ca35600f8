"""Holds the Start screen and its panels."""
