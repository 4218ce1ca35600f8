"""Pressure relief valves."""

from portfolios.schema.columns import Column, Kind
from portfolios.schema.common import (
    ASSET_COLUMNS,
    DEMAND_RATE,
    DEVICE,
    EQUIPMENT_GROUP,
    HAZARD_COLUMNS,
)
from portfolios.schema.human_error import unknown_task_rule
from portfolios.schema.table import Table


def _hep_column(name: str, error: str) -> Column:
    # Lee et al. take 0.1 as the upper error probability of a complex task.
    return Column(
        name,
        Kind.NUMBER_OR_NAME,
        f"Probability that {error}, or the name of an assessed task.",
        "fraction",
        default=0.1,
        at_least=0,
        at_most=1,
    )


RELIEF_VALVES = Table(
    "relief_valves",
    "Pressure relief valves, a row for each.",
    (
        *ASSET_COLUMNS,
        Column(
            "target_pfd",
            Kind.NUMBER,
            "Limit on the long-run PFDavg.",
            "fraction",
            default=0.04,
            above=0,
            at_most=1,
        ),
        *HAZARD_COLUMNS,
        DEMAND_RATE,
        EQUIPMENT_GROUP,
        Column(
            "lambda_fto_per_hour",
            Kind.NUMBER,
            "Rate of hidden failures to open.",
            "per hour",
            required=True,
            at_least=0,
            at_most=0.01,
        ),
        _hep_column("hep_isolation", "an isolation, or a reinstatement, causes a leak"),
        _hep_column("hep_test", "a test misses a failure, and that a repair fails"),
        Column(
            "leak_cost", Kind.NUMBER, "Expected harm of one leak.", "money", default=0, at_least=0
        ),
        DEVICE,
    ),
    rules=(
        unknown_task_rule("relief_valves", "hep_isolation"),
        unknown_task_rule("relief_valves", "hep_test"),
    ),
)
