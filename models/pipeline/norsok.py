"""Calculate the CO2 corrosion rate of carbon steel by NORSOK M-506 (rev. 2, 2005)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import FloatArray
from models.pipeline.limits import LEAST_CO2_TO_H2S, ConditionError, in_range

ZERO_CELSIUS_K = 273.15

Curve = Callable[[FloatArray], FloatArray]


def _polynomial(*rising_powers: float) -> Curve:
    return lambda ph: np.asarray(np.polyval(rising_powers[::-1], ph), dtype=float)


def _exponential(size: float, slope: float) -> Curve:
    return lambda ph: size * np.exp(slope * ph)


_COOL_ACID = _polynomial(2.0676, -0.2309)
_COOL = {3.5: _COOL_ACID, 4.6: _polynomial(5.1885, -1.2353, 0.0708)}

# Temperature in C: the constant Kt, and the pH factor's pieces by the pH at which each starts.
TABLE: dict[int, tuple[float, dict[float, Curve]]] = {
    5: (0.42, {3.5: _COOL_ACID, 4.6: _polynomial(4.342, -1.051, 0.0708)}),
    15: (1.59, {3.5: _COOL_ACID, 4.6: _polynomial(4.986, -1.191, 0.0708)}),
    20: (4.762, _COOL),
    40: (8.927, _COOL),
    60: (
        10.695,
        {3.5: _polynomial(1.836, -0.1818), 4.6: _polynomial(15.444, -6.1291, 0.8204, -0.0371)},
    ),
    80: (9.949, {3.5: _polynomial(2.6727, -0.3636), 4.6: _exponential(331.68, -1.2618)}),
    90: (
        6.250,
        {
            3.5: _polynomial(3.1355, -0.4673),
            4.57: _exponential(21254, -2.1811),
            5.62: _polynomial(0.4014, -0.0538),
        },
    ),
    120: (
        7.770,
        {
            3.5: _polynomial(1.5375, -0.125),
            4.3: _polynomial(5.9757, -1.157),
            5.0: _polynomial(0.546125, -0.071225),
        },
    ),
    150: (
        5.203,
        {3.5: _polynomial(1), 3.8: _polynomial(17.634, -7.0945, 0.715), 5.0: _polynomial(0.037)},
    ),
}


def co2_fugacity(
    *, temperature_c: ArrayLike, pressure_bar: ArrayLike, co2_pressure_bar: ArrayLike
) -> FloatArray:
    """Return the fugacity of CO2, in bar. Pressures are absolute.

    >>> f"{co2_fugacity(temperature_c=75, pressure_bar=60, co2_pressure_bar=0.5):.2f}"
    '0.44'
    """
    kelvin = in_range("temperature_c", temperature_c) + ZERO_CELSIUS_K
    total = in_range("pressure_bar", pressure_bar)
    co2 = in_range("co2_pressure_bar", co2_pressure_bar)
    if np.any(co2 > total):
        raise ConditionError("co2_pressure_bar", "co2_pressure_bar is above the total pressure_bar")
    return np.asarray(co2 * 10 ** (np.minimum(total, 250) * (0.0031 - 1.4 / kelvin)))


def corrosion_rate(
    *,
    temperature_c: ArrayLike,
    pressure_bar: ArrayLike,
    co2_pressure_bar: ArrayLike,
    shear_stress_pa: ArrayLike,
    ph: ArrayLike,
    inhibitor_percent: ArrayLike = 0,
    glycol_percent: ArrayLike = 0,
    h2s_pressure_bar: ArrayLike = 0,
) -> FloatArray:
    """Return the rate of CO2 corrosion of carbon steel, by NORSOK M-506.

    Parameters:
        temperature_c: The temperature, from 5 to 150 C.
        pressure_bar: The total pressure, from 1 to 1,000 bar.
        co2_pressure_bar: The partial pressure of CO2, from 0.1 to 10 bar.
        shear_stress_pa: The wall shear stress, from 1 to 150 Pa.
        ph: The water's pH, from 3.5 to 6.5.
        inhibitor_percent: The inhibitor's efficiency.
        glycol_percent: The glycol content. Of inhibitor and glycol only the stronger effect counts.
        h2s_pressure_bar: The partial pressure of H2S. It is only checked, not modelled: at most 0.5
            bar, and 1/20 of the CO2.

    Returns:
        The rate in mm a year. Arrays of arguments broadcast, as in NumPy.

    Raises:
        ValueError: An argument is outside the standard's range. The message names it.

    Example:
        >>> rate = corrosion_rate(
        ...     temperature_c=75, pressure_bar=60, co2_pressure_bar=0.5, shear_stress_pa=2, ph=4.3
        ... )
        >>> f"{rate:.1f}"
        '4.9'
    """
    fugacity = co2_fugacity(
        temperature_c=temperature_c, pressure_bar=pressure_bar, co2_pressure_bar=co2_pressure_bar
    )
    shear, acidity = in_range("shear_stress_pa", shear_stress_pa), in_range("ph", ph)
    h2s = in_range("h2s_pressure_bar", h2s_pressure_bar)
    if np.any(LEAST_CO2_TO_H2S * h2s > np.asarray(co2_pressure_bar, dtype=float)):
        raise ConditionError(
            "h2s_pressure_bar",
            f"h2s_pressure_bar is more than 1/{LEAST_CO2_TO_H2S} of the CO2 partial pressure, "
            "where NORSOK M-506 does not apply",
        )
    shear_term = (shear / 19) ** (0.146 + 0.0324 * np.log10(fugacity))
    temperatures = np.asarray(temperature_c, dtype=float)
    rate = np.zeros(np.broadcast(shear_term, acidity).shape)
    # Rates, not constants, are interpolated between the tabulated temperatures.
    for tabulated, (constant, pieces) in TABLE.items():
        weight = np.interp(temperatures, list(TABLE), [t == tabulated for t in TABLE])
        if np.any(weight):
            gas_term = fugacity ** (0.62 if tabulated >= 20 else 0.36)
            flow_term = shear_term if tabulated > 5 else 1
            rate += weight * constant * gas_term * flow_term * _ph_factor(pieces, acidity)
    return np.asarray(rate * _protection_factor(inhibitor_percent, glycol_percent))


def _ph_factor(pieces: dict[float, Curve], ph: FloatArray) -> FloatArray:
    factor = np.zeros_like(ph)
    for start, curve in pieces.items():
        factor = np.where(ph >= start, curve(ph), factor)
    return factor


def _protection_factor(inhibitor_percent: ArrayLike, glycol_percent: ArrayLike) -> FloatArray:
    glycol = in_range("glycol_percent", glycol_percent)
    by_glycol = np.where(glycol < 95, (1 - glycol / 100) ** 1.6, 0.008)
    return np.minimum(by_glycol, 1 - in_range("inhibitor_percent", inhibitor_percent) / 100)
