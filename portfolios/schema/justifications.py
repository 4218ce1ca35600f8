"""Declares the justifications table: a site's own reasons for relaxing or removing a test."""

from portfolios.schema.columns import Column, Kind
from portfolios.schema.table import Table

JUSTIFICATIONS = Table(
    "justifications",
    "Why a test may be relaxed or withdrawn. An ALARP case for such a test needs one.",
    (
        Column(
            "applies_to",
            Kind.TEXT,
            "A tag, a pattern such as PSV-1*, or unit:NAME, class:NAME or crew:NAME.",
            required=True,
        ),
        Column("justification", Kind.TEXT, "The argument, in your own words.", required=True),
        Column("author", Kind.TEXT, "Who answers for it. Without this, it does not count."),
        Column("date", Kind.DATE, "When it was written. Without this, it does not count."),
        Column("reference", Kind.TEXT, "The document or the change request that holds it."),
    ),
)
