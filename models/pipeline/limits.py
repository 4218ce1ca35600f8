"""Check that inputs lie where NORSOK M-506 (rev. 2) holds. Nothing is extrapolated."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import BoolArray, FloatArray


class ConditionError(ValueError):
    """The model cannot take an input. `name` is the argument at fault."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.name = name


@dataclass(frozen=True)
class Range:
    label: str
    low: float
    high: float
    unit: str

    def excludes(self, values: FloatArray) -> BoolArray:
        return ~((values >= self.low) & (values <= self.high))

    def __str__(self) -> str:
        return f"{self.low:g} to {self.high:g} {self.unit}".strip()


RANGES = {
    "temperature_c": Range("temperature", 5, 150, "C"),
    "pressure_bar": Range("pressure", 1, 1000, "bar"),
    "co2_pressure_bar": Range("CO2 partial pressure", 0.1, 10, "bar"),
    "shear_stress_pa": Range("wall shear stress", 1, 150, "Pa"),
    "ph": Range("pH", 3.5, 6.5, ""),
    "inhibitor_percent": Range("inhibitor efficiency", 0, 100, "%"),
    "glycol_percent": Range("glycol content", 0, 100, "%"),
    "bicarbonate_mg_per_l": Range("bicarbonate", 0, 20_000, "mg/l"),
    "salt_g_per_l": Range("salt", 0, 175, "g/l"),
    "h2s_pressure_bar": Range("H2S partial pressure", 0, 0.5, "bar"),
}
LEAST_CO2_TO_H2S = 20


def in_range(name: str, values: ArrayLike, *, computed_from: str = "") -> FloatArray:
    """Return the values as an array, or raise a ConditionError for the first one out of range."""
    array, valid = np.asarray(values, dtype=float), RANGES[name]
    outside = array[valid.excludes(array)]
    if outside.size:
        subject = f"the {valid.label} computed from {computed_from}" if computed_from else name
        raise ConditionError(
            name, f"{subject} is {outside[0]:.4g}, outside NORSOK M-506's range of {valid}"
        )
    return array


def positive(name: str, values: ArrayLike, *, or_zero: bool = False) -> FloatArray:
    array = np.asarray(values, dtype=float)
    bad = array[~(np.isfinite(array) & ((array >= 0) if or_zero else (array > 0)))]
    if bad.size:
        need = "0 or more" if or_zero else "above 0"
        raise ConditionError(name, f"{name} is {bad[0]:g}; it must be {need}")
    return array


def fraction(name: str, values: ArrayLike) -> FloatArray:
    array = positive(name, values, or_zero=True)
    if np.any(array > 1):
        raise ConditionError(name, f"{name} is {array.max():g}; it must be from 0 to 1")
    return array
