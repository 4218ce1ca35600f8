"""Crews and shutdowns."""

from portfolios.schema.columns import Column, Derived, Kind
from portfolios.schema.table import Table

CREWS = Table(
    "crews",
    "The crews and their hours. With no such table, hours are unlimited.",
    (
        Column("crew", Kind.TEXT, "The crew's name.", required=True),
        Column(
            "hours_per_month",
            Kind.NUMBER,
            "Hours a month for testing, at the normal rate.",
            "hours",
            required=True,
            at_least=0,
        ),
        Column(
            "rate_per_hour", Kind.NUMBER, "Cost of an hour.", "money", required=True, at_least=0
        ),
        Column(
            "overtime_hours_per_month",
            Kind.NUMBER,
            "Overtime allowed in a month.",
            "hours",
            default=0,
            at_least=0,
        ),
        Column(
            "overtime_rate_per_hour",
            Kind.NUMBER,
            "Cost of an overtime hour, no less than the normal rate.",
            "money",
            default=Derived("the normal rate", lambda site, _: site.crews["rate_per_hour"]),
            at_least=0,
        ),
    ),
    unique=("crew",),
)

SHUTDOWNS = Table(
    "shutdowns",
    "Each unit's shutdown months, with a row for each crew that gains hours then.",
    (
        Column("unit", Kind.TEXT, "The unit that shuts down.", required=True),
        Column("month", Kind.MONTH, "When; it may lie outside the horizon.", required=True),
        Column("crew", Kind.TEXT, "The crew that gains the extra hours."),
        Column("extra_hours", Kind.NUMBER, "Added to that crew's month.", "hours", at_least=0),
    ),
)
