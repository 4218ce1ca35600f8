"""Calculate the pH of water under CO2, as NORSOK M-506 does."""

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import FloatArray
from models.pipeline.limits import in_range
from models.pipeline.norsok import ZERO_CELSIUS_K, co2_fugacity

PSI_PER_BAR = 14.503774
BICARBONATE_MG_PER_MOL = 61_020
SALT_G_PER_MOL = 58.44
BISECTIONS = 32  # of pH 2 to 10, leaving 2e-9


def water_ph(
    *,
    temperature_c: ArrayLike,
    pressure_bar: ArrayLike,
    co2_pressure_bar: ArrayLike,
    bicarbonate_mg_per_l: ArrayLike = 0,
    salt_g_per_l: ArrayLike = 0,
    iron_saturated: bool = False,
) -> FloatArray:
    """Return the pH that balances the water's charges. The defaults are pure condensed water.

    Organic acids are not modelled.

    Parameters:
        temperature_c: The temperature, from 5 to 150 C.
        pressure_bar: The total pressure, from 1 to 1,000 bar.
        co2_pressure_bar: The partial pressure of CO2, from 0.1 to 10 bar.
        bicarbonate_mg_per_l: The bicarbonate of formation water, up to 20,000.
        salt_g_per_l: Its salt as NaCl, up to 175.
        iron_saturated: Whether the water is saturated with iron carbonate.

    Returns:
        The pH. Arrays of arguments broadcast, as in NumPy.

    Raises:
        ValueError: An argument is out of its range. The message names it.

    Example:
        >>> f"{water_ph(temperature_c=60, pressure_bar=60, co2_pressure_bar=0.5):.1f}"
        '4.2'
    """
    fugacity = co2_fugacity(
        temperature_c=temperature_c, pressure_bar=pressure_bar, co2_pressure_bar=co2_pressure_bar
    )
    bicarbonate = in_range("bicarbonate_mg_per_l", bicarbonate_mg_per_l) / BICARBONATE_MG_PER_MOL
    ionic = in_range("salt_g_per_l", salt_g_per_l) / SALT_G_PER_MOL
    celsius = np.asarray(temperature_c, dtype=float)
    kelvin, psi = celsius + ZERO_CELSIUS_K, PSI_PER_BAR * np.asarray(pressure_bar, dtype=float)

    first, second = _dissociation_constants(kelvin, psi, ionic)
    carbonic = _henry_constant(kelvin, psi, ionic) * first * fugacity
    water = 10 ** -(29.3868 - 0.0737549 * kelvin + 7.47881e-5 * kelvin**2)
    solubility = 10 ** -(10.13 + 0.0182 * celsius - 2.44 * np.sqrt(ionic) + 0.72 * ionic)
    iron = 2 * solubility / (carbonic * second) if iron_saturated else 0

    ph, step = np.full(np.broadcast(carbonic, bicarbonate).shape, 6.0), 2.0
    for _ in range(BISECTIONS):
        hydrogen = 10**-ph
        cations = iron * hydrogen**2 + hydrogen + bicarbonate
        anions = (carbonic + water) / hydrogen + 2 * carbonic * second / hydrogen**2
        ph, step = ph + np.copysign(step, cations - anions), step / 2
    return np.asarray(ph)


def _henry_constant(kelvin: FloatArray, psi: FloatArray, ionic: FloatArray) -> FloatArray:
    """Return Henry's constant for CO2, in mol per litre and bar."""
    cool = 4.8 + 3934.4 / kelvin - 941290.2 / kelvin**2
    hot = 3.875 + (1713.53 * np.cbrt(1 - kelvin / 647) + 3680.09) / kelvin - 1198506.1 / kelvin**2
    exponent = np.where(kelvin <= 80 + ZERO_CELSIUS_K, cool, hot)
    return np.asarray(55.5084 * np.exp(-exponent) * 10 ** -(1.234e-5 * psi + 0.107 * ionic))


def _dissociation_constants(
    kelvin: FloatArray, psi: FloatArray, ionic: FloatArray
) -> tuple[FloatArray, FloatArray]:
    fahrenheit = 1.8 * (kelvin - ZERO_CELSIUS_K) + 32
    heat = (1, kelvin, 1 / kelvin, np.log10(kelvin), kelvin**-2)
    brine = (psi, np.sqrt(ionic), ionic, ionic**1.5, ionic * fahrenheit)

    def constant(of_heat: tuple[float, ...], of_brine: tuple[float, ...]) -> FloatArray:
        terms = zip(of_heat + of_brine, heat + brine, strict=True)
        return np.asarray(10.0 ** -sum(size * np.asarray(term) for size, term in terms))

    return (
        constant(
            (356.3094, 0.06091964, -21834.37, -126.8339, 1684915),
            (-2.564e-5, -0.491, 0.379, -0.06506, -1.458e-3),
        ),
        constant(
            (107.8871, 0.03252849, -5151.79, -38.92561, 563713.9),
            (-2.118e-5, -1.255, 0.867, -0.174, -1.588e-3),
        ),
    )
