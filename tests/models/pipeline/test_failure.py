import numpy as np
import pytest
from scipy.stats import weibull_min

from models.pipeline.failure import binned_failure_probability, failure_probability
from models.pipeline.rates import RateBins, fit_weibull

YEARS = np.array([0, 0.5, 1, 2, 4])
RATE = {"rate_shape": 3.5, "rate_scale_mm_per_year": 2.6}
BINS = RateBins([0, 1, 2, 4], [0.2, 0.5, 0.3])
LINES = 200_000


@pytest.mark.parametrize(("depth", "exponent"), [(0, 0.6), (1.5, 1)])
def test_both_approaches_agree_with_simulated_lines(depth, exponent):
    random = np.random.default_rng(1)
    line = {"wall_thickness_mm": 12, "measured_depth_mm": depth, "depth_exponent": exponent}
    picked = random.choice(3, LINES, p=BINS.probabilities)
    for rates, found in (
        (2.6 * random.weibull(3.5, LINES), failure_probability(YEARS, **line, **RATE)),
        (
            random.uniform(BINS.edges[picked], BINS.edges[picked + 1]),
            binned_failure_probability(YEARS, **line, bins=BINS),
        ),
    ):
        failed = depth + rates[:, None] * YEARS**exponent >= 3.6
        assert found == pytest.approx(failed.mean(axis=0), abs=4 * 0.5 / LINES**0.5)


def test_a_line_past_the_failure_depth_has_failed_from_the_start():
    line = {"wall_thickness_mm": 12, "measured_depth_mm": 3.6}
    assert failure_probability(YEARS, **line, **RATE) == pytest.approx(1)
    assert binned_failure_probability(YEARS, **line, bins=BINS) == pytest.approx(1)


@pytest.mark.parametrize(("shape", "scale"), [(0.9, 0.3), (2, 1.5), (6, 2.4)])
def test_the_fit_recovers_the_weibull_behind_the_bins(shape, scale):
    edges = np.arange(5)
    masses = np.diff(weibull_min.cdf(edges, shape, scale=scale))
    assert fit_weibull(RateBins(edges, masses)) == pytest.approx((shape, scale), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("years", -1),
        ("wall_thickness_mm", 0),
        ("rate_shape", np.nan),
        ("depth_exponent", 1.5),
        ("measured_depth_mm", 12),
    ],
)
def test_bad_input_is_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} is"):
        failure_probability(**{"years": 1, "wall_thickness_mm": 12, **RATE, name: value})


def test_bins_that_are_not_a_distribution_are_refused():
    with pytest.raises(ValueError, match="edges must rise"):
        RateBins([0, 2, 1], [0.5, 0.5])
    with pytest.raises(ValueError, match=r"sum to 1\.2"):
        RateBins([0, 1, 2], [0.6, 0.6])
    with pytest.raises(ValueError, match=r"sum to 0\.5"):
        binned_failure_probability(1, wall_thickness_mm=12, bins=RateBins([0, 1], [0.5]))
    with pytest.raises(ValueError, match="at least two bins"):
        fit_weibull(RateBins([0, 1, 2], [0, 1]))
