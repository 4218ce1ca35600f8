"""Run NORSOK M-506 for each combination of a line's operating conditions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import FloatArray
from models.pipeline.acidity import water_ph
from models.pipeline.limits import ConditionError, in_range
from models.pipeline.norsok import corrosion_rate
from models.pipeline.shear import (
    ROUGHNESS_UM,
    WATER_DENSITY_KG_PER_M3,
    wall_shear_stress,
    water_viscosity_cp,
)

Levels = float | Sequence[float]

RATE = "rate_mm_per_year"
VARYING = (
    "temperature_c",
    "pressure_bar",
    "co2_pressure_bar",
    "velocity_m_per_s",
    "shear_stress_pa",
    "inhibitor_percent",
)
MOST_LEVELS = 5  # the network's largest table grows with the product of six counts of states


@dataclass(frozen=True, kw_only=True)
class OperatingConditions:
    """Holds the conditions in a line, for `assess_corrosion`.

    The first six take one value or several equally likely ones, independent of each other. Give the
    flow as `velocity_m_per_s` with `inner_diameter_mm`, or as `shear_stress_pa`. Ranges are checked
    when the conditions are used.

    Attributes:
        temperature_c: The temperature, from 5 to 150 C.
        pressure_bar: The total pressure, from 1 to 1,000 bar.
        co2_pressure_bar: The partial pressure of CO2, from 0.1 to 10 bar.
        velocity_m_per_s: The fluid's mean velocity.
        shear_stress_pa: The wall shear stress, from 1 to 150 Pa, in place of the velocity.
        inhibitor_percent: The inhibitor's efficiency.
        inner_diameter_mm: The pipe's bore.
        density_kg_per_m3: The fluid's density. The default is water's.
        viscosity_cp: Its viscosity, in centipoise. None is water's at the temperature.
        roughness_um: The wall's roughness, in micrometres.
        ph: The water's pH, from 3.5 to 6.5. With None, it is calculated from the next three.
        bicarbonate_mg_per_l: The water's bicarbonate.
        salt_g_per_l: Its salt, as NaCl.
        iron_saturated: Whether it is saturated with iron carbonate.
        glycol_percent: The glycol content.
        h2s_pressure_bar: The partial pressure of H2S. It is only checked, not modelled.

    Example:
        >>> line = OperatingConditions(
        ...     temperature_c=[40, 60], pressure_bar=60, co2_pressure_bar=0.4, shear_stress_pa=5
        ... )
    """

    temperature_c: Levels
    pressure_bar: Levels
    co2_pressure_bar: Levels
    velocity_m_per_s: Levels | None = None
    shear_stress_pa: Levels | None = None
    inhibitor_percent: Levels = 0
    inner_diameter_mm: float | None = None
    density_kg_per_m3: float = WATER_DENSITY_KG_PER_M3
    viscosity_cp: float | None = None
    roughness_um: float = ROUGHNESS_UM
    ph: float | None = None
    bicarbonate_mg_per_l: float = 0
    salt_g_per_l: float = 0
    iron_saturated: bool = False
    glycol_percent: float = 0
    h2s_pressure_bar: float = 0

    def levels(self) -> dict[str, FloatArray]:
        """Return the values of each varying condition that was given.

        Returns:
            An array for each of the first six fields that is not None, by its name.

        Raises:
            ValueError: A condition has no value, or too many.

        Example:
            >>> line = OperatingConditions(
            ...     temperature_c=[40, 60], pressure_bar=60, co2_pressure_bar=0.4, shear_stress_pa=5
            ... )
            >>> line.levels()["temperature_c"].tolist()
            [40.0, 60.0]
        """
        given = {name: getattr(self, name) for name in VARYING}
        levels = {n: np.ravel(v).astype(float) for n, v in given.items() if v is not None}
        for name, values in levels.items():
            if not 1 <= len(values) <= MOST_LEVELS:
                raise ConditionError(name, f"{name} takes from 1 to {MOST_LEVELS} values")
        return levels

    def cautions(self) -> list[str]:
        """Return what M-506 accepts in these conditions but may get wrong.

        Returns:
            A sentence for each caution that applies.

        Example:
            >>> line = OperatingConditions(
            ...     temperature_c=[40, 60], pressure_bar=60, co2_pressure_bar=0.4, shear_stress_pa=5
            ... )
            >>> line.cautions()
            ['below 0.5 bar of CO2, M-506 can under-predict if organic acids exceed 100 ppm']
        """
        checks = {
            "below 0.5 bar of CO2, M-506 can under-predict if organic acids exceed 100 ppm": (
                np.min(self.co2_pressure_bar) < 0.5
            ),
            "the 2017 edition of M-506 does not apply above 0.05 bar of H2S": (
                self.h2s_pressure_bar > 0.05
            ),
        }
        return [caution for caution, applies in checks.items() if applies]


def corrosion_runs(conditions: OperatingConditions) -> dict[str, FloatArray]:
    """Return the conditions, pH, shear and rate as columns, with a row for each combination."""
    levels = conditions.levels()
    grid = dict(zip(levels, np.meshgrid(*levels.values(), indexing="ij"), strict=True))
    runs = {name: values.ravel() for name, values in grid.items()}
    gas = {name: runs[name] for name in ("temperature_c", "pressure_bar", "co2_pressure_bar")}
    runs["shear_stress_pa"] = _shear(conditions, runs)
    if conditions.ph is None:
        ph = water_ph(
            **gas,
            bicarbonate_mg_per_l=conditions.bicarbonate_mg_per_l,
            salt_g_per_l=conditions.salt_g_per_l,
            iron_saturated=conditions.iron_saturated,
        )
        runs["ph"] = in_range("ph", ph, computed_from="the gas and the water")
    else:
        runs["ph"] = np.full_like(runs["temperature_c"], conditions.ph)
    runs[RATE] = corrosion_rate(
        **gas,
        shear_stress_pa=runs["shear_stress_pa"],
        ph=runs["ph"],
        inhibitor_percent=runs["inhibitor_percent"],
        glycol_percent=conditions.glycol_percent,
        h2s_pressure_bar=conditions.h2s_pressure_bar,
    )
    return runs


def _shear(conditions: OperatingConditions, runs: dict[str, FloatArray]) -> FloatArray:
    if ("shear_stress_pa" in runs) == ("velocity_m_per_s" in runs):
        raise ConditionError(
            "velocity_m_per_s", "exactly one of velocity_m_per_s and shear_stress_pa is needed"
        )
    if "shear_stress_pa" in runs:
        return runs["shear_stress_pa"]
    if conditions.inner_diameter_mm is None:
        raise ConditionError("inner_diameter_mm", "velocity_m_per_s needs inner_diameter_mm")
    viscosity = conditions.viscosity_cp
    shear = wall_shear_stress(
        velocity_m_per_s=runs["velocity_m_per_s"],
        inner_diameter_mm=conditions.inner_diameter_mm,
        density_kg_per_m3=conditions.density_kg_per_m3,
        viscosity_cp=water_viscosity_cp(runs["temperature_c"]) if viscosity is None else viscosity,
        roughness_um=conditions.roughness_um,
    )
    return in_range("shear_stress_pa", shear, computed_from="velocity_m_per_s")
