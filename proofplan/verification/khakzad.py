"""Verify the pipeline of Khakzad et al.: its M-506 runs, its network and its failure over time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from models.bayes_network import learn_network
from models.pipeline.acidity import water_ph
from models.pipeline.failure import binned_failure_probability, failure_probability
from models.pipeline.norsok import co2_fugacity, corrosion_rate
from models.pipeline.rates import RateBins, fit_weibull
from proofplan.verification.comparison import Comparison, recomputed

_PAPER = "Khakzad et al."
# Temperature, pressure, CO2 pressure, inhibitor, pH, shear stress, rate.
_RUNS = (
    (75, 60, 0.5, 0, 4.3, 2, "4.9"),
    (75, 60, 0.5, 40, 4.3, 2, "3.0"),
    (60, 60, 0.5, 40, 4.2, 2, "3.2"),
    (70, 65, 0.3, 50, 4.4, 1, "1.6"),
    (60, 70, 0.5, 50, 4.2, 4, "2.7"),
    (75, 70, 0.4, 40, 4.3, 4, "2.8"),
)
_PH_OF_TABLE_5 = np.repeat([4.4, 4.3, 4.2, 4.3], [9, 9, 4, 5])
# Each rate bin: as published, and as a separate calculation of the 243 runs, pH computed, gives it.
_RATE_BINS = (("0.05", "0.000"), ("0.28", "0.477"), ("0.48", "0.481"), ("0.20", "0.041"))


def comparisons() -> Iterator[Comparison]:
    yield from _runs()
    yield from _network()
    yield from _failure()


def _runs() -> Iterator[Comparison]:
    for celsius, bar, co2, inhibitor, ph, shear, printed in _RUNS:
        gas: Any = {"temperature_c": celsius, "pressure_bar": bar, "co2_pressure_bar": co2}
        rate = corrosion_rate(**gas, shear_stress_pa=shear, ph=ph, inhibitor_percent=inhibitor)
        case = f"{celsius} C, {bar} bar, CO2 {co2} bar, inhibitor {inhibitor}%"
        wrong = ("3.01", "The other five rates reproduce.") if printed == "3.2" else ("", "")
        yield Comparison(f"{_PAPER}, M-506", f"rate, {case}", printed, float(rate), *wrong)
        yield Comparison(f"{_PAPER}, M-506", f"pH, {case}", str(ph), float(water_ph(**gas)))
    fugacity = co2_fugacity(temperature_c=75, pressure_bar=60, co2_pressure_bar=0.5)
    yield Comparison(f"{_PAPER}, figure 2", "CO2 fugacity", "0.44", float(fugacity))


def _network() -> Iterator[Comparison]:
    lines = ["111", "101", "000", "100", "011", "001", "000", "110", "101", "101", "111", "010"]
    table_4 = {name: [int(line[n]) for line in lines] for n, name in enumerate("xyz")}
    learned = learn_network({"x": [], "y": [], "z": ["x", "y"]}, table_4)
    estimate = learned.marginal("z", {"x": 1, "y": 0})[1]
    yield Comparison(f"{_PAPER}, appendix A", "P(z | x, not y)", "0.75", estimate)

    levels = ((0.3, 0.4, 0.5), (60, 70, 75), (60, 65, 70), (1, 2, 4), (40, 50, 60))
    co2, celsius, bar, shear, inhibitor = (a.ravel() for a in np.meshgrid(*levels, indexing="ij"))
    runs = {"co2": co2, "t": celsius, "p": bar, "ph": _PH_OF_TABLE_5.repeat(9)}
    parents: dict[str, list[str]] = {"co2": [], "t": [], "p": [], "ph": ["co2", "t", "p"]}
    network = learn_network(parents, runs, prior_weight=1)
    row = network.marginal("ph", {"co2": 0.3, "t": 60, "p": 60})
    reason = "Not plain maximum likelihood: nine runs plus a prior of weight 1."
    for printed, computed in (("0.033", row[0]), ("0.933", row[2])):
        yield Comparison(f"{_PAPER}, table 5", "row 1", printed, computed, reason=reason)
    for printed, computed in zip(("0.17", "0.50", "0.33"), network.marginal("ph"), strict=True):
        yield Comparison(f"{_PAPER}, table 3", "pH marginal", printed, computed)

    gas: Any = {"temperature_c": celsius, "pressure_bar": bar, "co2_pressure_bar": co2}
    rates = corrosion_rate(
        **gas, shear_stress_pa=shear, ph=water_ph(**gas), inhibitor_percent=inhibitor
    )
    shares = np.histogram(rates, range(5))[0] / len(rates)
    reason = "M-506 does not reproduce the paper's distribution; it gives no pipe diameter."
    for low, ((printed, ours), share) in enumerate(zip(_RATE_BINS, shares, strict=True)):
        quantity = f"share of rates from {low} to {low + 1} mm a year"
        differs = (
            ("", "Only this one of the four shares agrees.")
            if printed == "0.48"
            else (ours, reason)
        )
        yield Comparison(f"{_PAPER}, table 3", quantity, printed, share, *differs)


def _failure() -> Iterator[Comparison]:
    shape, scale = fit_weibull(RateBins([2, 3, 4], [0.478, 0.196]))
    again = f"{_PAPER}, recomputed"
    for name, printed, exact, fitted in (
        ("shape", "3.5", "3.5225", shape),
        ("scale", "2.6", "2.6427", scale),
    ):
        yield Comparison(f"{_PAPER}, eq. 13", f"Weibull {name}", printed, fitted)
        yield recomputed(again, f"Weibull {name}", exact, fitted)
    line: Any = {"wall_thickness_mm": 12, "depth_exponent": 0.6}
    pof = failure_probability([1, 2, 3, 4], rate_shape=3.5, rate_scale_mm_per_year=2.6, **line)
    yield Comparison(f"{_PAPER}, eq. 14", "failure in 3 years", "0.73", pof[2])
    for year, printed in enumerate(("0.0440", "0.4826", "0.7327", "0.8437"), start=1):
        yield recomputed(again, f"failure by year {year}", printed, pof[year - 1])
    bins = RateBins(range(5), [0.05, 0.28, 0.48, 0.20])
    source, quantity = f"{_PAPER}, eq. 17", "failure in 1 year"
    as_printed = float(binned_failure_probability(1, bins=bins, normalise=False, **line))
    yield Comparison(source, f"{quantity}, masses as printed", "0.07", as_printed)
    normalised = float(binned_failure_probability(1, bins=bins, **line))
    yield recomputed(again, quantity, "0.079", normalised, "The printed masses sum to 1.01.")
