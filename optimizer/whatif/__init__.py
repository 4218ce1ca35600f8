"""Answers questions about changes, such as a longer interval, a late test or a different site."""
