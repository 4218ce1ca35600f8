"""Declares the measures table: further safety measures that a user proposes for an ALARP case."""

from collections.abc import Iterator

from portfolios.schema.columns import Column, Kind
from portfolios.schema.common import amount_column, fraction_column
from portfolios.schema.kinds import HAZARD_TABLES, kinds_text
from portfolios.schema.problems import Problem
from portfolios.schema.table import Table, Tables, problems_in


def _measure_has_a_hazard(site: Tables) -> Iterator[Problem]:
    tags = site.table("measures")["tag"]
    known = {tag for each in HAZARD_TABLES for tag in site.table(each.name)["tag"].tolist()}
    cause = f"no {kinds_text(HAZARD_TABLES)} has this tag"
    yield from problems_in(
        (tags != "") & ~tags.isin(known), "tag", cause, "Correct the tag, or remove the row."
    )


MEASURES = Table(
    "measures",
    "Further safety measures to weigh in an asset's ALARP case.",
    (
        Column("tag", Kind.TEXT, "The asset whose hazard it reduces.", required=True),
        Column("measure", Kind.TEXT, "What is proposed.", required=True),
        amount_column("capital_cost", "Paid at the start.", "money", required=True),
        amount_column("running_cost_per_year", "Paid each year.", "money", default=0),
        amount_column(
            "life_years", "How long it serves.", "years", required=True, above=0, at_most=200
        ),
        fraction_column(
            "risk_reduction", "Share of the events that it prevents.", required=True, above=0
        ),
    ),
    unique=("tag", "measure"),
    rules=(_measure_has_a_hazard,),
)
