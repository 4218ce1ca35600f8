"""Pressure relief valves."""

from models.relief_valve.wear import STEEPEST_SHAPE
from portfolios.schema.columns import Column, Kind
from portfolios.schema.common import (
    ASSET_COLUMNS,
    DEMAND_RATE,
    DEVICE,
    EQUIPMENT_GROUP,
    HAZARD_COLUMNS,
    interval_column,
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
            "Rate of hidden failures to open. With a life_shape, one over the mean life.",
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
        Column(
            "life_shape",
            Kind.NUMBER,
            "Weibull shape of its life. Above 1 it wears. Blank: 1, a constant rate.",
            at_least=1,
            at_most=STEEPEST_SHAPE,
        ),
        interval_column(
            "life_months",
            "Its life to overhaul or replacement; 1 if every test "
            "renews it. Blank: mission_months.",
        ),
        interval_column("useful_life_months", "The age up to which its failure data holds."),
        Column("last_overhaul", Kind.DATE, "When it was new, or last made as good as new."),
        DEVICE,
    ),
    rules=(
        unknown_task_rule("relief_valves", "hep_isolation"),
        unknown_task_rule("relief_valves", "hep_test"),
    ),
)
