"""Test results and demands recorded on the plant."""

from __future__ import annotations

from collections.abc import Iterator

from portfolios.schema.columns import Column, Kind
from portfolios.schema.table import Fault, Table, Tables


def _record_has_an_asset(site: Tables) -> Iterator[Fault]:
    tags = site.table("history")["tag"]
    homes = ("functions", "subsystems", "relief_valves", "pipelines", "equipment")
    known = tags.isin([tag for name in homes for tag in site.table(name)["tag"].tolist()])
    yield Fault(
        (tags != "") & ~known,
        "tag",
        "no asset or subsystem has this tag",
        "Correct the tag, or remove the row.",
    )


HISTORY = Table(
    "history",
    "Test results and real demands, a row for each.",
    (
        Column("tag", Kind.TEXT, "The asset or subsystem.", required=True),
        Column("date", Kind.DATE, "When it happened.", required=True),
        Column("event", Kind.CHOICE, "What happened.", required=True, choices=("test", "demand")),
        Column("result", Kind.CHOICE, "How it was found.", required=True, choices=("pass", "fail")),
        Column("output_confirmed", Kind.FLAG, "For a demand: records show that the output acted."),
        Column(
            "trip_point_confirmed",
            Kind.FLAG,
            "For a demand: an independent measurement confirms the trip point.",
        ),
    ),
    rules=(_record_has_an_asset,),
)
