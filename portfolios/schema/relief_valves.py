"""Declares the relief_valves table, which lists pressure relief valves."""

from models.relief_valve.wear import STEEPEST_SHAPE
from portfolios.schema.columns import Role, doubled
from portfolios.schema.common import (
    ASSET_COLUMNS,
    DEMAND_RATE,
    DEVICE,
    EQUIPMENT_GROUP,
    ERROR_FACTOR,
    HAZARD_COLUMNS,
    LAST_OVERHAUL,
    amount_column,
    failure_rate_column,
    interval_column,
    target_column,
)
from portfolios.schema.human_error import hep_column, unknown_task_rule
from portfolios.schema.table import AssetTable

_USUAL_HEP = 0.1  # Lee et al. take this as the upper error probability of a complex task

RELIEF_VALVES = AssetTable(
    "relief_valves",
    "Pressure relief valves, a row for each.",
    (
        *ASSET_COLUMNS,
        target_column(
            "target_pfd", "Limit on the long-run PFDavg.", "A PFDavg target", default=0.04
        ),
        *HAZARD_COLUMNS,
        DEMAND_RATE,
        EQUIPMENT_GROUP,
        failure_rate_column(
            "lambda_fto_per_hour",
            "Rate of hidden failures to open. With a life_shape, one over the mean life.",
            required=True,
            at_most=0.01,
        ),
        hep_column(
            "hep_isolation",
            "Probability that an isolation, or a reinstatement, causes a leak, or the name of an "
            "assessed task.",
            default=_USUAL_HEP,
            stresses=doubled("A chance of {} that an isolation leaks", 0.99),
        ),
        hep_column(
            "hep_test",
            "Probability that a test misses a failure, and that a repair fails, or the name of an "
            "assessed task.",
            default=_USUAL_HEP,
            role=Role.MISS_PROBABILITY,
            topic="test coverage",
            stresses=doubled("A chance of {} that a test misses a failure", 0.99),
        ),
        amount_column("leak_cost", "Expected harm of one leak.", "money", default=0),
        amount_column(
            "life_shape",
            "Weibull shape of its life. Above 1 it wears. Blank: 1, a constant rate.",
            at_least=1,
            at_most=STEEPEST_SHAPE,
            topic="life",
        ),
        interval_column(
            "life_months",
            "Its life to overhaul or replacement; 1 if every test renews it. "
            "Blank: mission_months.",
            topic="life",
        ),
        interval_column("useful_life_months", "The age up to which its failure data holds."),
        LAST_OVERHAUL,
        ERROR_FACTOR,
        DEVICE,
    ),
    rules=(
        unknown_task_rule("relief_valves", "hep_isolation"),
        unknown_task_rule("relief_valves", "hep_test"),
    ),
    kind="relief valve",
    measure="PFDavg",
    example={"tag": "PSV-1", "test_hours": 10, "lambda_fto_per_hour": 8e-7},
    reading="pop_pressure",
    recommended_longest_months=60,
)
