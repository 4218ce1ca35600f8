"""Declares the deferrals table: single tests that have been put off, each with its approval."""

from __future__ import annotations

from collections.abc import Iterator

from portfolios.schema.columns import Column, Kind
from portfolios.schema.pins import untested_tag_faults
from portfolios.schema.problems import Problem
from portfolios.schema.table import Table, Tables, problems_in

FULL, PARTIAL = "full", "partial"


def _deferral_faults(site: Tables) -> Iterator[Problem]:
    rows = site.table("deferrals")
    yield from untested_tag_faults(site, rows, "deferral")
    yield from problems_in(
        (rows["deferred_to"] != "") & (rows["deferred_to"] <= rows["due"]),
        "deferred_to",
        "it is not later than the month in which the test was due",
        "Correct one of the two months.",
    )


DEFERRALS = Table(
    "deferrals",
    "Single tests that have been put off. Every plan and every answer counts them.",
    (
        Column("tag", Kind.TEXT, "An asset with a test of its own.", required=True),
        Column("test", Kind.CHOICE, "The test. Blank: full.", choices=(FULL, PARTIAL)),
        Column("due", Kind.MONTH, "The month in which it was due.", required=True),
        Column("deferred_to", Kind.MONTH, "The month in which it will be done.", required=True),
        Column(
            "last_test",
            Kind.MONTH,
            "The test before it. Any later one ends the deferral. Blank: any from `due` on does.",
        ),
        Column("reason", Kind.TEXT, "Why the test cannot be done in time."),
        Column("measures", Kind.TEXT, "What is done meanwhile to keep the risk down."),
        Column("approved_by", Kind.TEXT, "Who approved it."),
        Column("date", Kind.DATE, "When it was approved."),
        Column("reference", Kind.TEXT, "The MOC number."),
    ),
    rules=(_deferral_faults,),
)
