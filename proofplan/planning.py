"""Public names that run the solver."""

from optimizer.planner import plan

__all__ = ["plan"]
