"""Declares the columns that one group of a SIF may have: its failure data and its test."""

from portfolios.checking.devices import INPUT_TABLES
from portfolios.schema.columns import Column, Kind
from portfolios.schema.table import Table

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
