"""Declares the approvals table: the intervals that may be issued, and who said so."""

from __future__ import annotations

from collections.abc import Iterator

from portfolios.schema.columns import Column, Kind
from portfolios.schema.common import planned_interval_column
from portfolios.schema.pins import interval_row_faults
from portfolios.schema.problems import Problem
from portfolios.schema.table import Table, Tables


def _approval_faults(site: Tables) -> Iterator[Problem]:
    return interval_row_faults(site, site.table("approvals"), "approval")


APPROVALS = Table(
    "approvals",
    "Intervals that may be issued. They change no figure, and do not count in the site's digest.",
    (
        Column("tag", Kind.TEXT, "An asset with a test of its own.", required=True),
        planned_interval_column(
            "full_interval_months", "Its full-test interval. Blank: that test is withdrawn."
        ),
        planned_interval_column(
            "partial_interval_months", "Its partial-test interval. Blank: no such test."
        ),
        planned_interval_column(
            "overhaul_interval_months", "Its overhaul interval. Blank: the current one."
        ),
        Column("approved_by", Kind.TEXT, "Who approved them.", required=True),
        Column("date", Kind.DATE, "When they were approved."),
        Column("reference", Kind.TEXT, "The MOC number."),
        Column("open_points", Kind.TEXT, "What left the asset open, and was accepted."),
        Column(
            "fingerprint",
            Kind.TEXT,
            "Of the inputs that it rests on; it lapses when they change. `approve` fills this in.",
        ),
        Column(
            "failures_known",
            Kind.WHOLE,
            "The failures that were on record; one more ends it. Blank: any from its date on does.",
            at_least=0,
        ),
        planned_interval_column(
            "earlier_full_interval_months",
            "The interval that was relaxed. A lapse goes back to it; `approve` fills this in.",
        ),
        planned_interval_column(
            "earlier_partial_interval_months", "The same, for the partial test."
        ),
        planned_interval_column("earlier_overhaul_interval_months", "The same, for the overhaul."),
        Column("superseded", Kind.FLAG, "It is only a record, and approves nothing."),
    ),
    rules=(_approval_faults,),
)
