"""Declares the crews and shutdowns tables."""

from portfolios.schema.columns import Column, Derived, Kind
from portfolios.schema.common import amount_column, cost_column
from portfolios.schema.table import Table

CREWS = Table(
    "crews",
    "The crews and their hours. With no such table, hours are unlimited.",
    (
        Column("crew", Kind.TEXT, "The crew's name.", required=True),
        amount_column(
            "hours_per_month",
            "Hours a month for testing, at the normal rate.",
            "hours",
            required=True,
        ),
        cost_column("rate_per_hour", "Cost of an hour.", required=True),
        amount_column(
            "overtime_hours_per_month", "Overtime allowed in a month.", "hours", default=0
        ),
        cost_column(
            "overtime_rate_per_hour",
            "Cost of an overtime hour, no less than the normal rate.",
            default=Derived("the normal rate", lambda site, _: site.crews["rate_per_hour"]),
        ),
    ),
    unique=("crew",),
)

SHUTDOWNS = Table(
    "shutdowns",
    "Each unit's shutdown months, with a row for each crew that gains hours then.",
    (
        Column(
            "unit", Kind.TEXT, "The unit that shuts down, or several: Kiln, Mill.", required=True
        ),
        Column("month", Kind.MONTH, "When; it may lie outside the horizon.", required=True),
        Column("crew", Kind.TEXT, "The crew that gains the extra hours."),
        Column("extra_hours", Kind.NUMBER, "Added to that crew's month.", "hours", at_least=0),
        amount_column(
            "duration_hours",
            "How long the unit is down. No longer test or overhaul goes in it. Blank: long enough.",
            "hours",
        ),
    ),
)
