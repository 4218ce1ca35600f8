"""Models one pipeline: NORSOK M-506, the distribution of its corrosion rate, and its failure."""

from models.pipeline.acidity import water_ph
from models.pipeline.conditions import OperatingConditions
from models.pipeline.failure import binned_failure_probability, failure_probability
from models.pipeline.network import assess_corrosion
from models.pipeline.norsok import corrosion_rate
from models.pipeline.rates import RateBins, fit_weibull
from models.pipeline.shear import mixed_flow, wall_shear_stress

__all__ = [
    "OperatingConditions",
    "RateBins",
    "assess_corrosion",
    "binned_failure_probability",
    "corrosion_rate",
    "failure_probability",
    "fit_weibull",
    "mixed_flow",
    "wall_shear_stress",
    "water_ph",
]
