"""Declares the equipment table: standby equipment whose failures only an inspection reveals."""

from dataclasses import replace

from portfolios.schema.columns import Column, Kind, Role, doubled, halved
from portfolios.schema.common import (
    ASSET_COLUMNS,
    ERROR_FACTOR,
    amount_column,
    cost_column,
    fraction_column,
)
from portfolios.schema.table import AssetTable

EQUIPMENT = AssetTable(
    "equipment",
    "Standby equipment whose failures only an inspection reveals, a row for each.",
    (
        # It is out of service during a test, so the test's hours enter its readiness.
        *(
            replace(each, role=Role.OTHER, topic="time out of service")
            if each.name == "test_hours"
            else each
            for each in ASSET_COLUMNS
        ),
        fraction_column(
            "min_readiness",
            "Least long-run share of time that it is able to work; 0 for no limit.",
            required=True,
            below=1,
            role=Role.TARGET,
            topic="target",
        ),
        amount_column(
            "mean_life_years",
            "Mean time to failure.",
            "years",
            required=True,
            above=0,
            at_most=10_000,
            role=Role.MEAN_LIFE,
            topic="life",
            stresses=halved("A mean life of {} years"),
        ),
        amount_column(
            "life_shape",
            "Weibull shape of its life: 1 for random failures, above 1 for wear.",
            default=1,
            at_least=0.2,
            at_most=20,
            topic="life",
        ),
        fraction_column(
            "miss_probability",
            "Probability that an inspection misses a failure.",
            required=True,
            below=1,
            role=Role.MISS_PROBABILITY,
            topic="test coverage",
            stresses=doubled("A chance of {} that an inspection misses a failure", 0.99),
        ),
        amount_column(
            "replacement_hours", "Time out of service for a replacement.", "hours", required=True
        ),
        cost_column("downtime_cost_per_year", "Cost of being down all year.", default=0),
        cost_column(
            "replacement_cost",
            "Price of one replacement, labour included. Blank: replacement is never scheduled.",
        ),
        Column(
            "last_replacement",
            Kind.DATE,
            "When the present unit was installed. Blank: a scheduled replacement is due at once.",
        ),
        ERROR_FACTOR,
    ),
    kind="equipment",
    measure="readiness",
    example={"tag": "EQ-1", "description": "fire pump", "test_hours": 3, "min_readiness": 0.9}
    | {"mean_life_years": 15, "miss_probability": 0.1, "replacement_hours": 24},
    is_inspected=True,
)
