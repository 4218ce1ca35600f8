"""Compares inspection and replacement policies for one item of standby equipment."""

from models.inspection.policies import InspectedItem, InspectionPolicy, weibull_life

__all__ = ["InspectedItem", "InspectionPolicy", "weibull_life"]
