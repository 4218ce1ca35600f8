"""Calculate the wall shear stress in a straight pipe, as NORSOK M-506 does."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import FloatArray
from models.pipeline.limits import fraction, in_range, positive
from models.pipeline.norsok import ZERO_CELSIUS_K

ROUGHNESS_UM = 50.0
WATER_DENSITY_KG_PER_M3 = 1024.0
SECONDS_PER_DAY = 86_400
INVERSION_WATER_CUT = 0.5
PEAK_RELATIVE_VISCOSITY = 7.06


def wall_shear_stress(
    *,
    velocity_m_per_s: ArrayLike,
    inner_diameter_mm: ArrayLike,
    density_kg_per_m3: ArrayLike,
    viscosity_cp: ArrayLike,
    roughness_um: ArrayLike = ROUGHNESS_UM,
) -> FloatArray:
    """Return the shear stress on a straight pipe's wall, in turbulent flow.

    Bends and fittings see more.

    Parameters:
        velocity_m_per_s: The fluid's mean velocity.
        inner_diameter_mm: The pipe's bore.
        density_kg_per_m3: The fluid's density.
        viscosity_cp: Its viscosity, in centipoise.
        roughness_um: The wall's roughness, in micrometres.

    Returns:
        The shear stress in Pa.

    Raises:
        ValueError: An argument is negative, or is 0 and is not the roughness.

    Example:
        >>> shear = wall_shear_stress(
        ...     velocity_m_per_s=2, inner_diameter_mm=200, density_kg_per_m3=1000, viscosity_cp=1
        ... )
        >>> f"{shear:.3f}"
        '8.097'
    """
    velocity = positive("velocity_m_per_s", velocity_m_per_s)
    diameter_m = positive("inner_diameter_mm", inner_diameter_mm) / 1000
    density = positive("density_kg_per_m3", density_kg_per_m3)
    reynolds = density * velocity * diameter_m / (positive("viscosity_cp", viscosity_cp) / 1000)
    relative_roughness = positive("roughness_um", roughness_um, or_zero=True) / 1e6 / diameter_m
    fanning = 0.001375 * (1 + (20_000 * relative_roughness + 1e6 / reynolds) ** 0.33)
    return np.asarray(0.5 * density * fanning * velocity**2)


def water_viscosity_cp(temperature_c: ArrayLike) -> FloatArray:
    kelvin = in_range("temperature_c", temperature_c) + ZERO_CELSIUS_K
    return np.asarray(1000 * (kelvin - 225.4) ** -1.637)


@dataclass(frozen=True)
class MixedFlow:
    """A mixed flow is oil, water and gas taken as one fluid."""

    velocity_m_per_s: FloatArray
    density_kg_per_m3: FloatArray
    viscosity_cp: FloatArray


def mixed_flow(
    *,
    temperature_c: ArrayLike,
    pressure_bar: ArrayLike,
    inner_diameter_mm: ArrayLike,
    liquid_m3_per_day: ArrayLike,
    gas_standard_m3_per_day: ArrayLike = 0,
    water_cut: ArrayLike = 1,
    oil_density_kg_per_m3: float = 850,
    oil_viscosity_cp: float = 1.1,
    gas_viscosity_cp: float = 0.03,
    gas_specific_gravity: float = 0.8,
    compressibility: float = 0.9,
) -> MixedFlow:
    """Take oil, water and gas as one fluid, weighted by their actual volume flow.

    Parameters:
        temperature_c: The temperature, from 5 to 150 C.
        pressure_bar: The total pressure, from 1 to 1,000 bar.
        inner_diameter_mm: The pipe's bore.
        liquid_m3_per_day: The flow of oil and water together.
        gas_standard_m3_per_day: The flow of gas, at standard conditions.
        water_cut: The fraction of the liquid that is water.
        oil_density_kg_per_m3: The oil's density.
        oil_viscosity_cp: The oil's viscosity, in centipoise.
        gas_viscosity_cp: The gas's viscosity, in centipoise.
        gas_specific_gravity: The gas's density over that of air.
        compressibility: The gas's compressibility factor, Z.

    Returns:
        The mixture's `velocity_m_per_s`, `density_kg_per_m3` and `viscosity_cp`, for
        `wall_shear_stress`.

    Raises:
        ValueError: An argument is out of its range. The message names it.

    Example:
        >>> flow = mixed_flow(
        ...     temperature_c=60, pressure_bar=60, inner_diameter_mm=200, liquid_m3_per_day=5000
        ... )
        >>> f"{flow.velocity_m_per_s:.2f}"
        '1.84'
    """
    celsius, bar = in_range("temperature_c", temperature_c), in_range("pressure_bar", pressure_bar)
    cut, z = fraction("water_cut", water_cut), positive("compressibility", compressibility)
    liquid = positive("liquid_m3_per_day", liquid_m3_per_day)
    gas = positive("gas_standard_m3_per_day", gas_standard_m3_per_day, or_zero=True)
    flow = liquid + gas * z * (celsius + ZERO_CELSIUS_K) / 288.7 * 1.013 / bar
    area_m2 = np.pi / 4 * (positive("inner_diameter_mm", inner_diameter_mm) / 1000) ** 2

    gravity = positive("gas_specific_gravity", gas_specific_gravity)
    gas_density = 2.7 * 14.5 * 16.018 * bar * gravity / (z * (460 + 1.8 * celsius + 32))
    oil_density = positive("oil_density_kg_per_m3", oil_density_kg_per_m3)
    liquid_density = cut * WATER_DENSITY_KG_PER_M3 + (1 - cut) * oil_density
    liquid_viscosity = _emulsion_viscosity(
        cut, positive("oil_viscosity_cp", oil_viscosity_cp), water_viscosity_cp(celsius)
    )
    wet = liquid / flow
    return MixedFlow(
        flow / SECONDS_PER_DAY / area_m2,
        wet * liquid_density + (1 - wet) * gas_density,
        wet * liquid_viscosity + (1 - wet) * positive("gas_viscosity_cp", gas_viscosity_cp),
    )


def _emulsion_viscosity(cut: FloatArray, oil_cp: FloatArray, water_cp: FloatArray) -> FloatArray:
    oil_carries = cut < INVERSION_WATER_CUT
    carrier_cp = np.where(oil_carries, oil_cp, water_cp)
    to_inversion = np.where(
        oil_carries, cut / INVERSION_WATER_CUT, (1 - cut) / (1 - INVERSION_WATER_CUT)
    )
    crowding = to_inversion * (1 - (PEAK_RELATIVE_VISCOSITY * oil_cp / carrier_cp) ** -0.4)
    return np.asarray(carrier_cp * (1 - crowding) ** -2.5)
