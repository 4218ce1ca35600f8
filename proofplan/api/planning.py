"""Public names that run the solver."""

from optimizer.planning.frontier import Frontier, frontier
from optimizer.planning.planner import plan

__all__ = ["Frontier", "frontier", "plan"]
