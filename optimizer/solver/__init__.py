"""Chooses an option and a calendar for each asset under crew hours. See docs/solver.md."""
