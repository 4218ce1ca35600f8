"""The columns that asset tables share."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.arrays import FloatArray
from portfolios.schema.assumed import ASSUMED
from portfolios.schema.columns import Column, Derived, Kind
from portfolios.schema.harm import HARM_VALUES
from portfolios.schema.months import LONGEST_INTERVAL_MONTHS, month_offsets
from portfolios.schema.table import Tables


def interval_column(name: str, help_text: str) -> Column:
    return Column(
        name, Kind.WHOLE, help_text, "months", at_least=1, at_most=LONGEST_INTERVAL_MONTHS
    )


def _costliest_category(site: Tables, _: str) -> str:
    categories = site.settings.categories
    return max(categories, key=lambda name: categories[name].cost * categories[name].disproportion)


def _one_interval_before_next_due(site: Tables, table: str) -> NDArray[np.datetime64]:
    """The first of that month, which errs early. Blank where it would lie after the start."""
    rows, start = site.table(table), site.settings.start
    months = month_offsets(rows["next_due"], start) - rows["current_interval_months"].to_numpy()
    dates = np.datetime64(start, "M") + np.nan_to_num(months).astype(np.int64)
    return np.where(months <= 0, dates, np.datetime64("NaT")).astype("datetime64[s]")


def months_between(last_test: ArrayLike, next_due: ArrayLike) -> FloatArray:
    """To the nearest month; NaN where that is no interval."""
    days = (np.asarray(next_due) - np.asarray(last_test)) / np.timedelta64(1, "D")
    months = np.round(days * 12 / 365.25)
    return np.where((months >= 1) & (months <= LONGEST_INTERVAL_MONTHS), months, np.nan)


def _from_last_test_to_next_due(site: Tables, table: str) -> FloatArray:
    return months_between(site.table(table)["last_test"], site.table(table)["next_due"])


SOURCE = Column("source", Kind.TEXT, "Where its data comes from; printed in its ALARP case.")
DEVICE = Column(
    "device", Kind.TEXT, "Its type. That row of the devices table fills its blank cells."
)

ASSET_COLUMNS = (
    Column("tag", Kind.TEXT, "The asset's name, unique on the site.", required=True),
    Column("description", Kind.TEXT, "Free text, carried into the outputs."),
    Column("unit", Kind.TEXT, "The plant unit, as the shutdowns table names it."),
    Column("crew", Kind.TEXT, "The crew that tests it, as the crews table names it."),
    Column(
        "test_hours", Kind.NUMBER, "Crew hours for a full test.", "hours", required=True, at_least=0
    ),
    Column("test_cost", Kind.NUMBER, "Other cost of a full test.", "money", default=0, at_least=0),
    Column("needs_shutdown", Kind.FLAG, "A full test needs the unit shut down.", default=False),
    Column(
        "last_test",
        Kind.DATE,
        "The last full test. If it is unknown, a test falls within catch_up_months.",
        default=Derived("next_due less today's interval", _one_interval_before_next_due),
    ),
    replace(
        interval_column(
            "current_interval_months", "Today's full-test interval. With none, it is not tested."
        ),
        default=Derived("from last_test to next_due", _from_last_test_to_next_due),
    ),
    interval_column("min_interval_months", "No planned interval, full or partial, is shorter."),
    interval_column("max_interval_months", "The planned full-test interval is no longer."),
    Column("locked", Kind.FLAG, "Keep today's intervals."),
    Column(
        "was_relaxed",
        Kind.FLAG,
        "Today's intervals come from relaxing the test, so its ALARP case needs a justification. "
        "A roll sets this.",
    ),
    Column(
        "outage_cost",
        Kind.NUMBER,
        "Price of a full test outside a shutdown. Blank: not allowed.",
        "money",
        at_least=0,
    ),
    Column(
        "next_due",
        Kind.DATE,
        "When the next full test is due today. It stands in for last_test or for the interval.",
    ),
    Column("maintenance_key", Kind.TEXT, "The job's number in the maintenance system."),
    SOURCE,
    ASSUMED,
)

HAZARD_COLUMNS = (
    Column(
        "category",
        Kind.TEXT,
        "The hazard category, as the settings name it.",
        default=Derived("the costliest category", _costliest_category),
    ),
    Column(
        "escalation_probability",
        Kind.NUMBER,
        "Probability that a failure becomes the event.",
        "fraction",
        default=1,
        at_least=0,
        at_most=1,
    ),
    *(
        Column(
            name,
            Kind.NUMBER,
            "In one event. Any of these replaces the category's cost.",
            at_least=0,
        )
        for name in HARM_VALUES
    ),
)

EQUIPMENT_GROUP = Column("equipment_group", Kind.TEXT, "Like assets, whose records are pooled.")

DEMAND_RATE = Column(
    "demand_rate_per_year", Kind.NUMBER, "Demands a year.", "per year", default=1, at_least=0
)
