"""Verify architecture, unlike channels, bypass, lives, spurious trips and valves that wear."""

from collections.abc import Iterator
from typing import Any

from models.arrays import HOURS_PER_YEAR
from models.relief_valve.markov import ReliefValve
from models.safety_function.single import Element, FunctionAssessment, assess_function
from portfolios.number_formats import percent_text
from proofplan.verification.comparison import Basis, Comparison

# The least fault tolerance for SIL 1 to 4, as GM International's SIL manual gives it.
_TABLE_6 = {"low": (0.1, "0012"), "high": (10, "0112")}
# By safe failure fraction: the highest SIL at a fault tolerance of 0, 1 and 2, as the PRISM SIL
# engine project transcribes it.
_ROUTE_1H = {
    "A": {0.5: "123", 0.6: "234", 0.9: "344", 0.99: "344"},
    "B": {0.5: "012", 0.6: "123", 0.9: "234", 0.99: "344"},
}
# Shape, age in years, and that year's PFDavg, for a mean life of 25 years.
_WEAR = (
    (1, 0, "1.97360e-2"),
    (2, 0, "4.18721e-4"),
    (2, 10, "1.28727e-2"),
    (2, 20, "2.51201e-2"),
    (2, 25, "3.11676e-2"),
    (3, 25, "4.26113e-2"),
    (3, 35, "8.06697e-2"),
    (4, 30, "9.05076e-2"),
)
_TRIPS_PER_HOUR = (
    ("1oo2", 0.1, "9.50000e-6"),
    ("2oo2", 0, "1.19957e-9"),
    ("2oo3", 0, "3.59784e-9"),
    ("2oo2", 0.1, "5.00972e-7"),
    ("2oo3", 0.1, "5.02914e-7"),
)


def comparisons() -> Iterator[Comparison]:
    yield from _fault_tolerance()
    for quantity, rows, value in _pfd_cases():
        yield _recomputed("Quadrature", f"PFDavg, {quantity}", value, _assess(rows).pfd_avg)
    for shape, years, value in _WEAR:
        valve = ReliefValve(
            lambda_fto_per_hour=1 / 219_000, hep_isolation=0, hep_test=0, life_shape=shape
        )
        quantity = f"PFDavg, a valve of Weibull shape {shape} aged {years} years"
        yield _recomputed("Quadrature", quantity, value, valve.pfd_at_age(12 * years, 12))
    for voting, beta, value in _TRIPS_PER_HOUR:
        found = _assess([_row(voting, beta=beta, lambda_s_per_hour=5e-6, mttr_hours=24)])
        trips = (found.spurious_trips_per_year or 0) / HOURS_PER_YEAR
        quantity = f"spurious trips an hour, {voting}, beta {beta:g}"
        yield _recomputed("Markov model", quantity, value, trips)
    for what, value in (("trips", "3.38012e-9"), ("only alarms", "3.38012e-8")):
        data = {"lambda_dd_per_hour": 4.5e-6, "mttr_hours": 8, "mrt_hours": 0}
        group = _row("2oo3", 5e-7, trips_on_detected_failure=what == "trips", **data)
        pfh = assess_function(group, full_interval_months=6).pfh_per_hour
        quantity = f"PFH, 2oo3, where a detected failure {what}"
        yield _recomputed("Markov model", quantity, value, pfh, 0.005)._replace(
            reason="Annex B is of first order, and errs high by under 0.5%."
        )


def _fault_tolerance() -> Iterator[Comparison]:
    for mode, (demands, row) in _TABLE_6.items():
        allowed = [_assess([_row(f"1oo{n}")], demands).architecture_sil for n in (1, 2, 3)]
        for sil, printed in enumerate(row, 1):
            least = sum(each < sil for each in allowed)
            quantity = f"least fault tolerance, SIL {sil}, {mode} demand"
            yield Comparison(
                "IEC 61511-1, table 6", quantity, printed, least, basis=Basis.TRANSCRIBED
            )
    for kind, table in _ROUTE_1H.items():
        for fraction, row in table.items():
            for spare, printed in enumerate(row):
                data = {"hardware_type": kind, "lambda_s_per_hour": fraction * 1e-6}
                group = _row(f"1oo{spare + 1}", (1 - fraction) * 1e-6, **data)
                yield Comparison(
                    "IEC 61508-2, route 1H",
                    f"highest SIL, type {kind}, SFF {percent_text(fraction)}, "
                    f"fault tolerance {spare}",
                    printed,
                    _assess([group]).architecture_sil,
                    basis=Basis.TRANSCRIBED,
                )


def _pfd_cases() -> list[tuple[str, list[Element], str]]:
    def unlike(voting: str, *rates: float, beta: float = 0) -> list[Element]:
        return [_row(voting, rate, channel=f"{rate:g}", beta=beta) for rate in rates]

    apart = _row("1oo2", hep_left_failed=0.01, beta_left_failed=0)
    return [
        ("1oo2 of unlike channels", unlike("1oo2", 1e-6, 4e-6), "1.00654e-4"),
        ("1oo2 of unlike channels, beta 0.1", unlike("1oo2", 1e-6, 4e-6, beta=0.1), "9.51986e-4"),
        ("2oo3 of unlike channels", unlike("2oo3", 1e-6, 2e-6, 4e-6), "3.49338e-4"),
        ("1oo2 of two parts", [_row("1oo2", part=name) for name in "ab"], "3.98685e-4"),
        ("1oo1, 8 hours in bypass", [_row(bypass_hours=8)], "9.60645e-3"),
        ("1oo2, 8 hours in bypass", [_row("1oo2", bypass_hours=8)], "1.01395e-3"),
        ("1oo1, left failed", [_row(hep_left_failed=0.01)], "1.86220e-2"),
        ("1oo2, each left failed apart", [apart], "3.71413e-4"),
        ("1oo2, both left failed", [_row("1oo2", hep_left_failed=0.01)], "1.01000e-2"),
        ("coverage 0.9, life 10 years", [_row(full_coverage=0.9, life_months=120)], "1.64812e-2"),
        ("coverage 0.9, life 20 years", [_row(full_coverage=0.9, life_months=240)], "2.50218e-2"),
    ]


def _row(voting: str = "1oo1", rate: float = 2e-6, **columns: Any) -> Element:
    columns.setdefault("beta", 0)
    return Element("group", voting=voting, lambda_du_per_hour=rate, **columns)


def _assess(rows: list[Element], demands_per_year: float | None = None) -> FunctionAssessment:
    return assess_function(rows, full_interval_months=12, demand_rate_per_year=demands_per_year)


def _recomputed(
    source: str, quantity: str, value: str, computed: float, share: float = 1e-5
) -> Comparison:
    tolerance = share * float(value)
    return Comparison(
        source, quantity, value, computed, tolerance=tolerance, basis=Basis.RECOMPUTED
    )
