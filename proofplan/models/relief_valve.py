"""Models one relief valve: its states over time, PFDavg, leaks and best interval."""

from models.relief_valve.markov import STATES, ReliefValve

__all__ = ["STATES", "ReliefValve"]
