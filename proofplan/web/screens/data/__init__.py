"""Holds the Data screen and its panels."""
