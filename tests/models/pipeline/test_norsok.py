"""M-506 against independent physics, and the faults seen in other tools."""

import math
from itertools import pairwise

import numpy as np
import pytest

from models.pipeline.acidity import water_ph
from models.pipeline.limits import ConditionError
from models.pipeline.norsok import TABLE, co2_fugacity, corrosion_rate
from models.pipeline.shear import mixed_flow, wall_shear_stress, water_viscosity_cp

GAS = {"temperature_c": 60, "pressure_bar": 60, "co2_pressure_bar": 0.5}


def rate(**changes):
    return corrosion_rate(**GAS | {"shear_stress_pa": 2, "ph": 4.2} | changes)


@pytest.mark.parametrize("temperature", TABLE)
def test_the_pieces_of_the_ph_factor_meet(temperature):
    for (_, below), (start, above) in pairwise(TABLE[temperature][1].items()):
        assert below(start) == pytest.approx(above(start), abs=0.004)


@pytest.mark.parametrize(("temperature", "exponent"), [(5, 0.36), (15, 0.36), (20, 0.62)])
def test_cold_water_has_its_own_fugacity_exponent(temperature, exponent):
    low, high = rate(temperature_c=temperature, shear_stress_pa=19, co2_pressure_bar=[1, 2])
    assert high / low == pytest.approx(2**exponent)


def test_shear_has_no_effect_at_5_c():
    assert np.ptp(rate(temperature_c=5, shear_stress_pa=[1, 150])) == 0


def test_rates_are_interpolated_between_tabulated_temperatures():
    # At 1 bar and the reference shear only Kt x g is left, to within the fugacity's 0.1%.
    at_80, at_90 = 9.949 * 331.68 * math.exp(-1.2618 * 5), 6.25 * 21254 * math.exp(-2.1811 * 5)
    found = rate(temperature_c=82, pressure_bar=1, co2_pressure_bar=1, shear_stress_pa=19, ph=5)
    assert found == pytest.approx(0.8 * at_80 + 0.2 * at_90, rel=0.002)


def test_the_fugacity_coefficient_is_base_ten_and_stops_at_250_bar():
    found = co2_fugacity(temperature_c=76.85, pressure_bar=[100, 250, 900], co2_pressure_bar=2)
    assert found == pytest.approx(2 * 10 ** np.array([-0.09, -0.225, -0.225]))


def test_only_the_stronger_of_glycol_and_inhibitor_counts():
    protected = rate(inhibitor_percent=[50, 50, 0], glycol_percent=[30, 70, 96])
    assert protected / rate() == pytest.approx([0.5, 0.3**1.6, 0.008])


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("temperature_c", value) for value in (4.9, 151, math.nan)],
        *[("ph", value) for value in (3.4, 6.6)],
        *[("co2_pressure_bar", value) for value in (0.09, 11)],
        *[("shear_stress_pa", value) for value in (0.9, 151)],
        *[("h2s_pressure_bar", value) for value in (0.03, 0.6)],
        ("pressure_bar", 1001),
        ("inhibitor_percent", 101),
        ("glycol_percent", -1),
    ],
)
def test_conditions_out_of_range_are_refused_by_name(name, value):
    with pytest.raises(ConditionError, match=f"^{name} is .*M-506") as refusal:
        rate(**{name: value})
    assert refusal.value.name == name


def test_co2_cannot_exceed_the_total_pressure():
    with pytest.raises(ConditionError, match="above the total"):
        rate(pressure_bar=2, co2_pressure_bar=3)


def test_the_ph_of_soda_water_follows_from_textbook_constants():
    # At 25 C, CO2 dissolves at 0.034 mol/(l bar) and its first pKa is 6.35.
    gas = {"temperature_c": 25, "pressure_bar": 1, "co2_pressure_bar": 1}
    assert water_ph(**gas) == pytest.approx((6.35 - math.log10(0.034)) / 2, abs=0.02)
    buffered = water_ph(**gas, bicarbonate_mg_per_l=610.2)
    assert buffered == pytest.approx(6.35 + math.log10(0.01 / 0.034), abs=0.02)


def test_shear_is_near_blasius_in_a_smooth_pipe():
    shear = wall_shear_stress(
        velocity_m_per_s=1,
        inner_diameter_mm=50,
        density_kg_per_m3=1000,
        viscosity_cp=1,
        roughness_um=0,
    )
    assert shear == pytest.approx(500 * 0.0791 * 50_000**-0.25, rel=0.05)


def flow(**changes):
    line = {"temperature_c": 15.55, "pressure_bar": 10.13, "inner_diameter_mm": 100}
    return mixed_flow(**line | {"liquid_m3_per_day": 864} | changes)


def test_water_alone_keeps_its_own_properties():
    water = flow()
    assert water.velocity_m_per_s == pytest.approx(0.01 / (math.pi * 0.05**2))
    assert water.density_kg_per_m3 == 1024
    assert water.viscosity_cp == pytest.approx(water_viscosity_cp(15.55))
    assert water_viscosity_cp(20) == pytest.approx(1.002, rel=0.01)


def test_gas_is_counted_at_its_actual_volume():
    mixed = flow(gas_standard_m3_per_day=8640, compressibility=1, gas_specific_gravity=1)
    assert mixed.velocity_m_per_s == pytest.approx(2 * flow().velocity_m_per_s)
    # Air weighs 1.22 kg/m3 at one atmosphere and this temperature.
    assert mixed.density_kg_per_m3 == pytest.approx((1024 + 12.2) / 2, abs=0.05)


def test_an_emulsion_is_thickest_at_inversion_from_either_side():
    found = flow(water_cut=[0, 0.5 - 1e-9, 0.5]).viscosity_cp
    assert found == pytest.approx([1.1, 1.1 * 7.06, 1.1 * 7.06])
