"""One item of standby equipment: inspection and replacement policies."""

from models.inspection.policies import InspectedItem, InspectionPolicy, weibull_life

__all__ = ["InspectedItem", "InspectionPolicy", "weibull_life"]
