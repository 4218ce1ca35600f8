"""Verify Wood's examples and rules, and the exact PFDavg of voted groups."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from models.arrays import HOURS_PER_YEAR
from models.safety_function.single import Element, assess_function
from optimizer.results.evaluation import evaluate
from portfolios.site import build_site
from proofplan.verification.comparison import Comparison, recomputed

_START = "2027-01"
_TRIP: dict[str, Any] = {
    "class": "SIL E",
    "category": "3",
    "demand_rate_per_year": 0.5,
    "lambda_du_per_hour": 1e-7,
    "test_hours": 1,
    "last_test": "2026-12-01",
}
_OF_THE_GROUP = ("lambda_du_per_hour", "voting", "beta")
# How a function differs from that trip, and whether the paper accepts its testing.
_REGIMES: tuple[tuple[str, str, dict[str, Any], bool], ...] = (
    ("table 2", "SIL E, category 2, never tested", {"category": "2"}, True),
    ("table 2", "SIL E, category 2/3, never tested", {"category": "2/3"}, False),
    ("table 2", "M/L, category 3, never tested", {"class": "M/L"}, True),
    ("test interval", "SIL E tested every 48 months", {"current_interval_months": 48}, True),
    ("test interval", "SIL E tested every 60 months", {"current_interval_months": 60}, False),
    ("high demand rate", "2 demands a year, never tested", {"demand_rate_per_year": 2}, False),
    ("high demand rate", "3 demands a year, never tested", {"demand_rate_per_year": 3}, True),
)
# How the function and its recent demand differ, and whether the paper counts that as a test.
_DEMANDS: tuple[tuple[str, dict[str, Any], dict[str, Any], bool], ...] = (
    ("output and trip point confirmed", {}, {}, True),
    ("output not confirmed", {}, {"output_confirmed": False}, False),
    ("analogue trip point not confirmed", {}, {"trip_point_confirmed": False}, False),
    (
        "switch's trip point not confirmed",
        {"sensor": "switch"},
        {"trip_point_confirmed": False},
        True,
    ),
    ("two inputs", {"voting": "1oo2", "beta": 0.1}, {}, False),
)


def wood_examples() -> Iterator[Comparison]:
    """Compare eq. 1, with a partial test every two years and replacement after twenty."""
    fork = Element("fork", lambda_du_per_hour=2.2e-4 / HOURS_PER_YEAR, partial_coverage=0.52)
    unit = Element("unit", lambda_du_per_hour=9.4e-4 / HOURS_PER_YEAR, partial_coverage=1)
    meter = Element("meter", lambda_du_per_hour=126e-9, partial_coverage=0.82)
    for source, quantity, elements, method, printed in (
        ("Wood, example 1", "tuning fork", [fork], "iec", "1.2e-3"),
        ("Wood, example 1", "conditioning unit", [unit], "iec", "9.4e-4"),
        ("Wood, example 1", "sensor circuit", [fork, unit], "iec", "0.002"),
        ("Wood, example 2", "vortex meter", [meter], "iec", "0.003"),
        ("Wood, example 1, recomputed", "sensor circuit, exact", [fork, unit], "exact", "2.108e-3"),
        ("Wood, example 2, recomputed", "vortex meter, exact", [meter], "exact", "2.887e-3"),
    ):
        result = assess_function(
            elements, full_interval_months=None, partial_interval_months=24, method=method
        )
        row = recomputed if method == "exact" else Comparison
        yield row(source, f"PFDavg, {quantity}", printed, result.pfd_avg)


def exact_groups() -> Iterator[Comparison]:
    for voting, rate, beta, printed in (
        ("1oo2", 5e-6, 0.1, "2.688e-3"),
        ("3oo4", 1e-6, 0, "1.511e-4"),
    ):
        group = Element(voting=voting, lambda_du_per_hour=rate, beta=beta)
        quantity = f"exact PFDavg, {voting}, {rate:g}/h, beta {beta:g}, 12 months"
        computed = assess_function(group, full_interval_months=12).pfd_avg
        yield recomputed("repyability package", quantity, printed, computed)


def good_practice() -> Iterator[Comparison]:
    """Compare the paper's rules with the verdicts of `evaluate` on functions built to try them."""
    trips = [_TRIP | changes | {"tag": case} for _, case, changes, _ in _REGIMES]
    accepted = _evaluated({"functions": trips})["meets_target"]
    for rule, case, _, expected in _REGIMES:
        quantity = f"evaluate accepts (1: yes) {case}"
        yield Comparison(f"Wood, {rule}", quantity, str(int(expected)), accepted[case])

    late = _TRIP | {"last_test": "2024-06-01", "current_interval_months": 24, "sensor": "analogue"}
    demand = {"date": "2026-07-01", "event": "demand", "result": "pass"}
    demand_proven = demand | {"output_confirmed": True, "trip_point_confirmed": True}
    functions, elements = [], []
    for case, changes, _, _ in _DEMANDS:
        function = late | changes | {"tag": case}
        group = {name: function.pop(name) for name in _OF_THE_GROUP if name in function}
        functions.append(function)
        elements.append({"function": case, "element": "sensor", "voting": "1oo1"} | group)
    tables = {
        "functions": functions,
        "elements": elements,
        "history": [demand_proven | changes | {"tag": case} for case, _, changes, _ in _DEMANDS],
    }
    overdue = _evaluated(tables)["overdue"]
    for case, _, _, expected in _DEMANDS:
        quantity = f"a demand counts as a test (1: yes), {case}"
        yield Comparison(
            "Wood, credit for demands", quantity, str(int(expected)), not overdue[case]
        )


def _evaluated(tables: Mapping[str, list[dict[str, Any]]]) -> pd.DataFrame:
    return evaluate(build_site(tables, {"start": _START})).intervals.set_index("tag")


def comparisons() -> Iterator[Comparison]:
    yield from wood_examples()
    yield from good_practice()
    yield from exact_groups()
