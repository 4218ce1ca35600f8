"""Finds the jobs that a maintenance system names, and reads the intervals that it has in force."""
