"""Published and independently calculated figures, beside what this model gives for them."""

from collections.abc import Iterator

from models.arrays import HOURS_PER_YEAR
from models.safety_function.single import Element, assess_function
from models.safety_function.wood import TABLE_2
from proofplan.verification.comparison import Comparison

# IEC 61508-6:2010, as transcribed by the PRISM SIL engine project. Beta_d is half of beta, and
# MTTR and MRT are 8 hours. Columns: table, voting, dangerous rate per hour, diagnostic coverage,
# beta, months between tests, test coverage, PFDavg.
_ANNEX_B_CELLS = (
    ("B.2", "1oo1", 5e-8, 0.0, 0, 6, 1, "1.1e-4"),
    ("B.2", "1oo1", 2.5e-6, 0.9, 0, 6, 1, "5.7e-4"),
    ("B.2", "1oo2", 5e-8, 0.0, 0.1, 6, 1, "1.1e-5"),
    ("B.2", "1oo2", 2.5e-6, 0.6, 0.02, 6, 1, "5.0e-5"),
    ("B.2", "1oo2", 5e-8, 0.9, 0.02, 6, 1, "2.2e-7"),
    ("B.2", "1oo2", 2.5e-6, 0.9, 0.2, 6, 1, "1.1e-4"),
    ("B.2", "1oo2", 5e-8, 0.99, 0.2, 6, 1, "2.6e-7"),
    ("B.2", "2oo2", 5e-6, 0.6, 0, 6, 1, "8.8e-3"),
    ("B.2", "2oo3", 2.5e-7, 0.0, 0.02, 6, 1, "1.2e-5"),
    ("B.2", "2oo3", 5e-6, 0.0, 0.2, 6, 1, "2.5e-3"),
    ("B.2", "2oo3", 2.5e-7, 0.6, 0.2, 6, 1, "4.4e-5"),
    ("B.2", "2oo3", 5e-6, 0.9, 0.1, 6, 1, "1.2e-4"),
    ("B.2", "2oo3", 2.5e-7, 0.99, 0.1, 6, 1, "6.5e-7"),
    ("B.2", "1oo3", 5e-6, 0.0, 0.02, 6, 1, "2.2e-4"),
    ("B.2", "1oo3", 2.5e-7, 0.99, 0.02, 6, 1, "1.3e-7"),
    ("B.3", "1oo1", 2.5e-5, 0.6, 0, 12, 1, "4.4e-2"),
    ("B.3", "1oo2", 5e-7, 0.0, 0.02, 12, 1, "5.0e-5"),
    ("B.3", "1oo2", 2.5e-5, 0.0, 0.2, 12, 1, "3.2e-2"),
    ("B.3", "1oo2", 5e-7, 0.6, 0.2, 12, 1, "1.8e-4"),
    ("B.3", "1oo2", 2.5e-5, 0.9, 0.1, 12, 1, "1.3e-3"),
    ("B.3", "1oo2", 5e-7, 0.99, 0.1, 12, 1, "2.4e-6"),
    ("B.3", "2oo2", 5e-8, 0.6, 0, 12, 1, "1.8e-4"),
    ("B.3", "2oo2", 2.5e-6, 0.99, 0, 12, 1, "2.6e-4"),
    ("B.3", "2oo3", 5e-8, 0.0, 0.2, 12, 1, "4.4e-5"),
    ("B.3", "2oo3", 2.5e-6, 0.6, 0.1, 12, 1, "5.1e-4"),
    ("B.3", "2oo3", 5e-8, 0.9, 0.1, 12, 1, "2.2e-6"),
    ("B.3", "2oo3", 2.5e-6, 0.99, 0.02, 12, 1, "2.5e-6"),
    ("B.3", "1oo3", 5e-8, 0.0, 0.02, 12, 1, "4.4e-6"),
    ("B.3", "1oo3", 2.5e-6, 0.9, 0.02, 12, 1, "2.2e-5"),
    ("B.9", "1oo2", 5e-6, 0, 0.1, 12, 1, "2.7e-3"),
    ("B.9", "1oo2", 5e-6, 0, 0.1, 12, 0.9, "6.0e-3"),
    ("B.9", "1oo2", 5e-6, 0.6, 0.1, 12, 1, "9.7e-4"),
    ("B.9", "1oo2", 5e-6, 0.6, 0.1, 12, 0.9, "2.0e-3"),
    ("B.9", "1oo2", 5e-6, 0.9, 0.1, 12, 1, "2.3e-4"),
    ("B.9", "1oo2", 5e-6, 0.9, 0.1, 12, 0.9, "4.4e-4"),
    ("B.9", "1oo2", 5e-6, 0.99, 0.1, 12, 1, "2.4e-5"),
    ("B.9", "1oo2", 5e-6, 0.99, 0.1, 12, 0.9, "4.4e-5"),
)


def wood_examples() -> Iterator[Comparison]:
    """Eq. 1 with a partial test every two years and replacement after twenty."""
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
        yield Comparison(source, f"PFDavg, {quantity}", printed, result.pfd_avg)


def exact_groups() -> Iterator[Comparison]:
    for voting, rate, beta, printed in (
        ("1oo2", 5e-6, 0.1, "2.688e-3"),
        ("3oo4", 1e-6, 0, "1.511e-4"),
    ):
        group = Element(voting=voting, lambda_du_per_hour=rate, beta=beta)
        quantity = f"exact PFDavg, {voting}, {rate:g}/h, beta {beta:g}, 12 months"
        computed = assess_function(group, full_interval_months=12).pfd_avg
        yield Comparison("repyability package", quantity, printed, computed)


def annex_b_cells() -> Iterator[Comparison]:
    for table, voting, rate, detected, beta, months, coverage, printed in _ANNEX_B_CELLS:
        group = Element(
            voting=voting,
            lambda_du_per_hour=rate * (1 - detected),
            lambda_dd_per_hour=rate * detected,
            beta=beta,
            beta_d=beta / 2,
            full_coverage=coverage,
            mttr_hours=8,
        )
        result = assess_function(
            group, full_interval_months=months, mission_months=120, method="iec"
        )
        quantity = f"PFDavg, {voting}, {rate:g}/h, DC {detected:g}, beta {beta:g}, PTC {coverage:g}"
        yield Comparison(f"IEC 61508-6, table {table}", quantity, printed, result.pfd_avg)


def comparisons() -> Iterator[Comparison]:
    yield from wood_examples()
    for category, printed in {
        "1": "0",
        "2": "0",
        "2/3": "1",
        "3": "1",
        "3/4": "1",
        "4": "1",
    }.items():
        sil_e, operational = TABLE_2[category]
        quantity = f"tested (1: yes), category {category}"
        yield Comparison("Wood, table 2", f"SIL E {quantity}", printed, sil_e)
        yield Comparison("Wood, table 2", f"M/L {quantity}", "0", operational)
    yield from exact_groups()
    yield from annex_b_cells()
