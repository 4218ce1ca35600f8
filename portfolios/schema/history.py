"""Test results and demands recorded on the plant."""

from portfolios.columns import Column, Kind, Table

HISTORY = Table(
    "history",
    "Test results and real demands, a row for each.",
    (
        Column("tag", Kind.TEXT, "The function or relief valve.", required=True),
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
)
