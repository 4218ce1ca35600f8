"""Finds one safety function's PFDavg, PFH and achieved SIL, and its class by a risk graph."""

from models.safety_function.risk_graph import risk_graph_class
from models.safety_function.single import Element, FunctionAssessment, assess_function

__all__ = ["Element", "FunctionAssessment", "assess_function", "risk_graph_class"]
