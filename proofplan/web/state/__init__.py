"""Holds the server's state, and keeps it on disk. Nothing here draws a page."""
