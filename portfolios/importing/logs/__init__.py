"""Reads a log of work, whatever system or work pack it comes from, as records of the history."""
