"""Values printed by Khakzad et al., and independent recalculations of them."""

import pytest

from models.pipeline.acidity import water_ph
from models.pipeline.failure import binned_failure_probability
from models.pipeline.norsok import corrosion_rate
from models.pipeline.rates import RateBins, fit_weibull


@pytest.mark.parametrize(
    ("celsius", "bar", "co2", "inhibitor", "shear", "ph", "rate"),
    [
        (75, 60, 0.5, 40, 2, 4.3, 3.0),
        (70, 65, 0.3, 50, 1, 4.4, 1.6),
        (60, 70, 0.5, 50, 4, 4.2, 2.7),
        (75, 70, 0.4, 40, 4, 4.3, 2.8),
    ],
)
def test_printed_runs(celsius, bar, co2, inhibitor, shear, ph, rate):
    gas = {"temperature_c": celsius, "pressure_bar": bar, "co2_pressure_bar": co2}
    assert water_ph(**gas) == pytest.approx(ph, abs=0.05)
    found = corrosion_rate(**gas, shear_stress_pa=shear, ph=ph, inhibitor_percent=inhibitor)
    assert found == pytest.approx(rate, abs=0.05)


def test_the_fit_and_the_second_approach():
    assert fit_weibull(RateBins([2, 3, 4], [0.478, 0.196])) == pytest.approx(
        (3.5225, 2.6427), abs=5e-5
    )
    bins = RateBins(range(5), [0.05, 0.28, 0.48, 0.2])
    assert binned_failure_probability(
        1, wall_thickness_mm=12, bins=bins, normalise=False
    ) == pytest.approx(0.07)
