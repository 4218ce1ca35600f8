"""Decides which of a plan's relaxed intervals are approved, and what may therefore be issued."""
