"""Declares the elements table: the voted groups that safety functions are made of."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import HOURS_PER_MONTH
from models.safety_function.architecture import HARDWARE_TYPES
from models.safety_function.groups import HIGHEST_RATE_PER_HOUR, LONGEST_BYPASS_HOURS
from models.safety_function.voting import Voting, channel_fault, lacks_a_factor, parse_voting
from portfolios.schema.assumed import ASSUMED
from portfolios.schema.columns import Column, Derived, Kind, Role, Stress, doubled, halved
from portfolios.schema.common import (
    DEVICE,
    ERROR_FACTOR,
    LAST_OVERHAUL,
    SOURCE,
    amount_column,
    failure_rate_column,
    fraction_column,
    interval_column,
)
from portfolios.schema.human_error import hep_column, unknown_task_rule
from portfolios.schema.problems import Problem
from portfolios.schema.table import Table, Tables, problems_in

VOTE = ["function", "element"]  # rows that share these form one vote


def channel_faults(rows: pd.DataFrame) -> Iterator[Problem]:
    """Yield the faults in one channel's rates and coverages, in any table that gives them."""
    yield from problems_in(
        rows["partial_coverage"] > rows["full_coverage"],
        "partial_coverage",
        "the partial test finds more than the full test does",
        "Both are shares of all undetected failures: keep it at or below full_coverage.",
    )
    for column in (
        "lambda_du_per_hour",
        "lambda_dd_per_hour",
        "lambda_sd_per_hour",
        "lambda_s_per_hour",
    ):
        if column in rows:
            yield from problems_in(
                rows[column] > HIGHEST_RATE_PER_HOUR,
                column,
                f"a rate above {HIGHEST_RATE_PER_HOUR:g} per hour looks like FIT or a yearly rate",
                "Multiply FIT by 1e-9; divide a yearly rate by 8760.",
            )


def _element_has_a_function(site: Tables) -> Iterator[Problem]:
    named = site.elements["function"]
    yield from problems_in(
        (named != "") & ~named.isin(site.functions["tag"]),
        "function",
        "no function has this tag",
        "Correct the tag, or add the function to the functions table.",
    )


def _voting_is_possible(site: Tables) -> Iterator[Problem]:
    elements = site.elements
    texts = elements["voting"]
    redundant, settings = [], site.settings.functions
    for text in texts[texts != ""].unique():
        try:
            voting = parse_voting(text)
        except ValueError as error:
            yield from problems_in(
                texts == text, "voting", str(error), "MooN means that M of N must work."
            )
            continue
        if voting.needed < voting.channels:
            redundant.append(text)
        if lacks_a_factor(voting, settings.beta_scaling, settings.factors_on_beta()):
            yield from problems_in(
                texts == text,
                "voting",
                f"beta_scaling {settings.beta_scaling} has no factor for this voting",
                "Give one in functions.beta_factors.",
            )
    yield from problems_in(
        texts.isin(redundant) & elements["beta"].isna(),
        "beta",
        "a redundant group has no common-cause factor, which usually decides its PFD",
        "Give beta as a fraction, such as 0.05; write 0 only if the channels are independent.",
    )


def _rows_form_votes(site: Tables) -> Iterator[Problem]:
    """Yield the faults of rows that share an element but cannot form one voted group.

    Rows that repeat one another's part and channel are refused as repeats, and not here.
    """
    elements = site.elements
    if not ((elements["part"] != "") | (elements["channel"] != "")).any():
        return
    votes = elements.groupby(VOTE, sort=False)
    mixed = votes["voting"].transform("nunique") > 1
    yield from problems_in(
        mixed,
        "voting",
        "the rows of this element form one vote, but differ in their voting",
        "Give every row the voting of the whole element.",
    )
    yield from problems_in(
        ~mixed & (votes["subsystem"].transform("nunique") > 1) & (elements["voting"] != "1oo1"),
        "subsystem",
        "the rows of this element form one vote, but different tests cover them",
        "Name one subsystem in all of them: the channels of a vote are tested together.",
    )
    causes, channels = np.full(len(elements), "", dtype=object), elements["channel"].to_numpy()
    votings, texts = _valid_votings(elements["voting"]), elements["voting"].where(~mixed).to_numpy()
    for rows in votes.indices.values():
        first = np.asarray(rows)[0]
        if texts[first] in votings:
            causes[first] = channel_fault(votings[texts[first]], channels[rows].tolist())
    yield from problems_in(
        causes != "",
        "channel",
        causes[causes != ""].tolist(),
        "Name each channel in its own rows, and leave it blank for a part that is in every one.",
    )


def _valid_votings(texts: pd.Series[str]) -> dict[str, Voting]:
    votings = {}
    for text in texts.unique():
        with suppress(ValueError):
            votings[text] = parse_voting(text)
    return votings


def _route_1h_has_its_data(site: Tables) -> Iterator[Problem]:
    elements = site.elements
    yield from problems_in(
        (elements["hardware_type"] != "") & elements["lambda_s_per_hour"].isna(),
        "lambda_s_per_hour",
        "a hardware_type asks for route 1H, which needs the rate of safe failures",
        "Give the rate, which may be 0; or clear hardware_type to use the table of IEC 61511-1.",
    )


def _outage_column(name: str, help_text: str, most_hours: float, **rest: Any) -> Column:
    return amount_column(
        name, help_text, "hours", at_most=most_hours, topic="time out of service", **rest
    )


def partial_coverage_column(help_text: str, **rest: Any) -> Column:
    rest |= {"topic": "test coverage", "stresses": halved("A partial test's coverage of {}")}
    return fraction_column("partial_coverage", help_text, **rest)


def _least_coverage(rows: pd.DataFrame) -> pd.Series[float]:
    """Return the least that a full test can find, which is what a partial test finds."""
    return rows["partial_coverage"].fillna(0).where(rows["lambda_du_per_hour"].notna())


def _where_detected(value: float) -> Callable[[pd.DataFrame], pd.Series[float]]:
    """Return a cautious end that applies only to the rows that have detected failures."""
    return lambda rows: (rows["lambda_dd_per_hour"] > 0).map({True: value})


def full_coverage_column(help_text: str, **rest: Any) -> Column:
    stress = Stress(
        "A full test's coverage of {}",
        "the test missed twice as many failures, and at least 10% of them",
        lambda values: np.clip(2 * values - 1, 0, 0.9),
    )
    return fraction_column(
        "full_coverage",
        help_text,
        topic="test coverage",
        stresses=(stress,),
        cautious_end=_least_coverage,
        **rest,
    )


_COMMON_CAUSE = "common-cause factor"

ELEMENTS = Table(
    "elements",
    "Each function's voted groups, in series: all must work. Rows that share a function and an "
    "element form one vote.",
    (
        Column("function", Kind.TEXT, "The function's tag.", required=True),
        Column(
            "element",
            Kind.TEXT,
            "The group's name within its function. Blank: its subsystem's.",
            required=True,
            topic="structure",
        ),
        Column("part", Kind.TEXT, "A device in a channel of several. Parts add in series."),
        Column("channel", Kind.TEXT, "The one channel that holds this row. Blank: every one."),
        Column("voting", Kind.VOTING, "MooN, where M of N must work; or 1oo2D.", required=True),
        failure_rate_column(
            "lambda_du_per_hour", "Dangerous undetected rate of one channel.", required=True
        ),
        fraction_column(
            "beta",
            "Common-cause share of undetected failures. Needed where M < N.",
            topic=_COMMON_CAUSE,
            stresses=doubled("A common-cause factor of {}", 1),
        ),
        partial_coverage_column("Share of undetected failures a partial test finds.", default=0),
        full_coverage_column("Share of undetected failures a full test finds.", default=1),
        amount_column(
            "lambda_dd_per_hour",
            "Dangerous detected rate of one channel.",
            "per hour",
            default=0,
            role=Role.DETECTED_RATE,
            topic="failure rate",
        ),
        fraction_column(
            "beta_d",
            "Common-cause share of detected failures.",
            default=0,
            topic=_COMMON_CAUSE,
            cautious_end=_where_detected(1),
        ),
        _outage_column(
            "mttr_hours",
            "Mean time to restore after a detected failure.",
            8760,
            default=0,
            cautious_end=_where_detected(HOURS_PER_MONTH),
        ),
        _outage_column(
            "mrt_hours",
            "Mean time to repair a failure that a test finds.",
            8760,
            default=Derived("mttr_hours", lambda site, _: site.elements["mttr_hours"].fillna(0)),
        ),
        amount_column(
            "lambda_sd_per_hour",
            "1oo2D only: safe detected rate of one channel. Blank: 0.",
            "per hour",
        ),
        fraction_column(
            "switchover_success", "1oo2D only: K, that the switch-over works. Blank: 0.98."
        ),
        interval_column(
            "stated_interval_months",
            "For a rate made from a PFDavg: its interval. A shorter one earns no credit.",
        ),
        Column(
            "subsystem", Kind.TEXT, "The subsystem whose tests cover it. Blank: the function's own."
        ),
        Column(
            "trips_on_detected_failure",
            Kind.FLAG,
            "A detected dangerous failure votes to trip. No: it only raises an alarm.",
            default=True,
        ),
        amount_column(
            "lambda_s_per_hour",
            "Safe rate of one channel, for spurious trips and route 1H.",
            "per hour",
        ),
        fraction_column(
            "beta_s", "Common-cause share of safe failures. Blank: beta.", role=Role.INFORMATION
        ),
        Column(
            "hardware_type",
            Kind.CHOICE,
            "A is simple and B complex, for route 1H. Blank: the table of IEC 61511-1 is used.",
            choices=HARDWARE_TYPES,
        ),
        Column(
            "systematic_capability",
            Kind.WHOLE,
            "The highest SIL that its design is fit for. Blank: not assessed.",
            at_least=1,
            at_most=4,
        ),
        _outage_column(
            "bypass_hours",
            "How long each test defeats the group while the plant runs. Blank: 0.",
            LONGEST_BYPASS_HOURS,
        ),
        _outage_column(
            "partial_bypass_hours",
            "The same for a partial test. Blank: bypass_hours.",
            LONGEST_BYPASS_HOURS,
        ),
        hep_column(
            "hep_left_failed",
            "Probability that a test leaves a channel failed, or the name of an assessed task. "
            "Blank: 0.",
        ),
        fraction_column(
            "beta_left_failed",
            "Share of those errors made on every channel. Blank: 1.",
            topic=_COMMON_CAUSE,
        ),
        interval_column(
            "life_months",
            "Its life to overhaul or replacement. Blank: mission_months.",
            topic="life",
        ),
        interval_column("useful_life_months", "The age up to which its failure rates hold."),
        LAST_OVERHAUL,
        ERROR_FACTOR,
        DEVICE,
        SOURCE,
        ASSUMED,
    ),
    unique=(*VOTE, "part", "channel"),
    rules=(
        _element_has_a_function,
        _voting_is_possible,
        _rows_form_votes,
        _route_1h_has_its_data,
        unknown_task_rule("elements", "hep_left_failed"),
        lambda site: channel_faults(site.elements),
    ),
)
