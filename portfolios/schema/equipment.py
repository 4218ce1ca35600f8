"""Standby equipment whose failures only an inspection reveals."""

from __future__ import annotations

from portfolios.schema.columns import Column, Kind
from portfolios.schema.common import ASSET_COLUMNS
from portfolios.schema.table import Table

EQUIPMENT = Table(
    "equipment",
    "Standby equipment whose failures only an inspection reveals, a row for each.",
    (
        *ASSET_COLUMNS,
        Column(
            "min_readiness",
            Kind.NUMBER,
            "Least long-run share of time that it is able to work; 0 for no limit.",
            "fraction",
            required=True,
            at_least=0,
            below=1,
        ),
        Column(
            "mean_life_years",
            Kind.NUMBER,
            "Mean time to failure.",
            "years",
            required=True,
            above=0,
            at_most=10_000,
        ),
        Column(
            "life_shape",
            Kind.NUMBER,
            "Weibull shape of its life: 1 for random failures, above 1 for wear.",
            default=1,
            at_least=0.2,
            at_most=20,
        ),
        Column(
            "miss_probability",
            Kind.NUMBER,
            "Probability that an inspection misses a failure.",
            "fraction",
            required=True,
            at_least=0,
            below=1,
        ),
        Column(
            "replacement_hours",
            Kind.NUMBER,
            "Time out of service for a replacement.",
            "hours",
            required=True,
            at_least=0,
        ),
        Column(
            "downtime_cost_per_year",
            Kind.NUMBER,
            "Cost of being down all year.",
            "money",
            default=0,
            at_least=0,
        ),
        Column(
            "replacement_cost",
            Kind.NUMBER,
            "Price of one replacement, labour included. Blank: replacement is never scheduled.",
            "money",
            at_least=0,
        ),
        Column(
            "last_replacement",
            Kind.DATE,
            "When the present unit was installed. Blank: a scheduled replacement is due at once.",
        ),
    ),
)
