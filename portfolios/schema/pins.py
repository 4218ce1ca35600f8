"""Declares the pins table: fixed intervals that the user has chosen and every plan must keep."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from portfolios.schema.columns import Column, Kind
from portfolios.schema.common import interval_column
from portfolios.schema.functions import tested_rows
from portfolios.schema.kinds import ASSET_TABLES
from portfolios.schema.problems import Problem
from portfolios.schema.table import Table, Tables, problems_in


def untested_tag_faults(site: Tables, rows: pd.DataFrame, what: str) -> Iterator[Problem]:
    """Yield a problem for each row whose tag is not that of an asset with a test of its own."""
    homes = [each.name for each in ASSET_TABLES]
    tested = [tag for name in homes for tag in site.table(name)["tag"][tested_rows(site, name)]]
    yield from problems_in(
        (rows["tag"] != "") & ~rows["tag"].isin(tested),
        "tag",
        "no asset with a test of its own has this tag",
        f"Correct the tag, or remove the {what}.",
    )


def interval_row_faults(site: Tables, rows: pd.DataFrame, what: str) -> Iterator[Problem]:
    """Yield the problems of rows that each give an asset a full and a partial interval."""
    yield from untested_tag_faults(site, rows, what)
    yield from problems_in(
        rows["partial_interval_months"] >= rows["full_interval_months"],
        "partial_interval_months",
        "the partial interval is not shorter than the full one",
        "Shorten it or clear it.",
    )


def _pin_faults(site: Tables) -> Iterator[Problem]:
    return interval_row_faults(site, site.table("pins"), "pin")


PINS = Table(
    "pins",
    "Intervals that you have chosen. Every plan, scenario, frontier and roll keeps them.",
    (
        Column("tag", Kind.TEXT, "An asset with a test of its own.", required=True),
        interval_column("full_interval_months", "Its full-test interval.", required=True),
        interval_column(
            "partial_interval_months", "Its partial-test interval. Blank: no such test."
        ),
    ),
    unique=("tag",),
    rules=(_pin_faults,),
)
