"""Further safety measures that a user proposes for an ALARP case."""

from __future__ import annotations

from collections.abc import Iterator

from portfolios.schema.columns import Column, Kind
from portfolios.schema.table import Fault, Table, Tables


def _measure_has_a_hazard(site: Tables) -> Iterator[Fault]:
    tags = site.table("measures")["tag"]
    known = {
        tag
        for name in ("functions", "relief_valves", "pipelines")
        for tag in site.table(name)["tag"].tolist()
    }
    cause = "no function, relief valve or pipeline has this tag"
    yield Fault(
        (tags != "") & ~tags.isin(known), "tag", cause, "Correct the tag, or remove the row."
    )


MEASURES = Table(
    "measures",
    "Further safety measures to weigh in an asset's ALARP case.",
    (
        Column("tag", Kind.TEXT, "The asset whose hazard it reduces.", required=True),
        Column("measure", Kind.TEXT, "What is proposed.", required=True),
        Column(
            "capital_cost", Kind.NUMBER, "Paid at the start.", "money", required=True, at_least=0
        ),
        Column(
            "running_cost_per_year", Kind.NUMBER, "Paid each year.", "money", default=0, at_least=0
        ),
        Column(
            "life_years",
            Kind.NUMBER,
            "How long it serves.",
            "years",
            required=True,
            above=0,
            at_most=200,
        ),
        Column(
            "risk_reduction",
            Kind.NUMBER,
            "Share of the events that it prevents.",
            "fraction",
            required=True,
            above=0,
            at_most=1,
        ),
    ),
    unique=("tag", "measure"),
    rules=(_measure_has_a_hazard,),
)
