"""Declares the tables that a sheet may hold, and the columns that one group of a SIF may have."""

import re
from dataclasses import replace

from portfolios.cells.reader import fold
from portfolios.checking.devices import INPUT_TABLES
from portfolios.checking.settings import declared
from portfolios.headers import vocabulary
from portfolios.schema.columns import Column, Kind
from portfolios.schema.settings.alarp import Category
from portfolios.schema.table import Table

CATEGORIES = Table(
    "categories",
    "Hazard categories, as a table in place of the setting.",
    (
        Column("category", Kind.TEXT, "The category's name.", required=True),
        *(
            replace(item.metadata["column"], name=name, required=True)
            for name, (item, _) in declared(Category).items()
        ),
    ),
)
SHEET_TABLES = {**INPUT_TABLES, CATEGORIES.name: CATEGORIES}

# The columns that describe a test, which a group has if it is tested apart from its SIF.
TEST_COLUMNS = (
    "crew",
    "test_hours",
    "test_cost",
    "needs_shutdown",
    "outage_cost",
    "last_test",
    "next_due",
    "current_interval_months",
    "min_interval_months",
    "max_interval_months",
    "locked",
    "partial_test_hours",
    "current_partial_interval_months",
    "last_partial_test",
    "maintenance_key",
    "partial_maintenance_key",
)
# A group has failure data if it has one of these.
RATE_SOURCES = ("lambda_du_per_hour", "device", "stated_pfd")

STATED_PFD = Column(
    "stated_pfd", Kind.NUMBER, "PFDavg at today's interval.", "fraction", at_least=0, below=1
)
GROUP = Table(
    "group",
    "One group of each function, in the wide layout.",
    (
        *(c for c in INPUT_TABLES["elements"].columns if c.name not in ("function", "subsystem")),
        STATED_PFD,
        *(c for c in INPUT_TABLES["functions"].columns if c.name in TEST_COLUMNS),
    ),
)


def table_named(name: str) -> str | None:
    """Return the table, or "settings", that a sheet or file of this name holds."""

    def key(text: str) -> str:
        return fold(re.sub(r"^\d+\W", "", text.strip())).removesuffix("s")

    for table in (*SHEET_TABLES, "settings"):
        if key(name) in map(key, (table, *vocabulary.TABLE_ALIASES.get(table, ()))):
            return table
    return None
