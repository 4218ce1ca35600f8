"""Public names that run the solver."""

from optimizer.frontier import Frontier, frontier
from optimizer.planner import plan

__all__ = ["Frontier", "frontier", "plan"]
