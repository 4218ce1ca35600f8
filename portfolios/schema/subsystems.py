"""Declares the subsystems table: what a plant tests as one job, for any number of functions."""

from collections.abc import Iterator

import pandas as pd

from portfolios.schema.columns import Column, Kind, Role
from portfolios.schema.common import (
    ASSET_COLUMNS,
    DEVICE,
    EQUIPMENT_GROUP,
    cost_column,
    interval_column,
)
from portfolios.schema.functions import PARTIAL_TEST_COLUMNS, partial_test_faults
from portfolios.schema.months import month_offsets
from portfolios.schema.problems import Problem
from portfolios.schema.table import AssetTable, Tables, problems_in

OVERHAUL_EVENT = "overhaul"  # as the history table records it


def has_planned_overhaul(site: Tables) -> "pd.Series[bool]":
    """Return, for each element, whether its subsystem's overhaul has both a price and hours."""
    rows = site.subsystems
    priced = rows["overhaul_hours"].notna() & rows["overhaul_cost"].notna()
    return site.elements["subsystem"].isin(rows.loc[priced, "tag"])


def _overhaul_faults(site: Tables) -> Iterator[Problem]:
    rows, elements = site.subsystems, site.elements
    given = rows[["overhaul_hours", "overhaul_cost", "current_overhaul_interval_months"]].notna()
    if not given.any(axis=None):
        return
    for column in ("overhaul_hours", "overhaul_cost"):
        yield from problems_in(
            given.any(axis=1) & ~given[column],
            column,
            "an overhaul is planned only with both its hours and its cost",
            "Give both (either may be 0), or clear the overhaul's other cells.",
        )
    records, start = site.history, site.settings.start
    records = records[(records["event"] == OVERHAUL_EVENT) & (records["element"] == "")]
    on_record = records.loc[month_offsets(records["date"], start) <= 0, "tag"]
    dated = elements["subsystem"].isin(on_record) | (
        month_offsets(elements["last_overhaul"], start) <= 0
    )
    dated |= site.settings.commissioned is not None
    yield from problems_in(
        rows["tag"].isin(elements.loc[has_planned_overhaul(site) & ~dated, "subsystem"]),
        "last_overhaul",
        "its overhauls count from the last one, and that date is blank or after the plan's start",
        "Give the date of its last overhaul, or of when it was new. Put later ones in history.",
    )


SUBSYSTEMS = AssetTable(
    "subsystems",
    "What is tested as one job and may serve many functions: a voted group of transmitters, a "
    "logic solver, a valve. Its voting and failure data fill the blank cells of its elements.",
    (
        *ASSET_COLUMNS,
        EQUIPMENT_GROUP,
        *PARTIAL_TEST_COLUMNS,
        DEVICE,
        cost_column(
            "overhaul_hours",
            "Crew hours to make it as good as new. With overhaul_cost, its overhauls are planned.",
            "hours",
        ),
        cost_column("overhaul_cost", "Other cost of an overhaul."),
        interval_column(
            "current_overhaul_interval_months",
            "Today's overhaul interval. Blank: the shortest life of its elements.",
        ),
        Column(
            "overhaul_while_running",
            Kind.FLAG,
            "An overhaul may fall in any month. Otherwise it needs one of the unit's shutdowns, "
            "if any is listed or its full test needs one.",
            role=Role.PLANNING,
        ),
    ),
    rules=(lambda site: partial_test_faults(site.subsystems), _overhaul_faults),
    kind="subsystem",
    measure="PFDavg",
)
