"""The columns that asset tables share."""

from __future__ import annotations

from portfolios.schema.columns import Column, Derived, Kind
from portfolios.schema.months import LONGEST_INTERVAL_MONTHS
from portfolios.schema.table import Tables

# Each count of harm, and the ALARP setting that values it.
HARM_VALUES = {
    "deaths": "value_of_fatality",
    "permanent_injuries": "value_of_permanent_injury",
    "serious_injuries": "value_of_serious_injury",
    "slight_injuries": "value_of_slight_injury",
}


def interval_column(name: str, help_text: str) -> Column:
    return Column(
        name, Kind.WHOLE, help_text, "months", at_least=1, at_most=LONGEST_INTERVAL_MONTHS
    )


def _costliest_category(site: Tables) -> str:
    categories = site.settings.categories
    return max(categories, key=lambda name: categories[name].cost * categories[name].disproportion)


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
    Column("last_test", Kind.DATE, "The last full test. Blank: the asset counts as overdue."),
    interval_column("current_interval_months", "Today's full-test interval. Blank: not tested."),
    interval_column("min_interval_months", "No planned interval, full or partial, is shorter."),
    interval_column("max_interval_months", "The planned full-test interval is no longer."),
    Column("locked", Kind.FLAG, "Keep today's intervals."),
    Column(
        "outage_cost",
        Kind.NUMBER,
        "Price of a full test outside a shutdown. Blank: not allowed.",
        "money",
        at_least=0,
    ),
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
