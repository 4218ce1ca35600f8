"""Declares the history table: the tests and demands on record, and what each record means."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from models.arrays import BoolArray
from portfolios.schema.columns import Column, Kind
from portfolios.schema.common import fraction_column, label_column
from portfolios.schema.kinds import ASSET_TABLES
from portfolios.schema.problems import Problem, listed
from portfolios.schema.remarks import speaks_of_a_failure
from portfolios.schema.subsystems import OVERHAUL_EVENT
from portfolios.schema.table import Table, Tables, problems_in

EVENTS = ("test", "partial test", "demand", OVERHAUL_EVENT, "other")
FULL_TEST, PARTIAL_TEST, DEMAND, OVERHAUL, OTHER = EVENTS
TESTS = (FULL_TEST, PARTIAL_TEST)
PASS, FAIL, UNKNOWN = "pass", "fail", "unknown"
SAFE_FAILURE = "safe failure"
RECORD_KEY = ("tag", "date", "event", "element")  # rows that share these are one record
ELEMENT_NAMES = ("element", "subsystem", "part", "channel")  # any of which a record may use
MOST_PLUGGED = 0.25  # API 581 part 5 counts a test as failed if the piping is more plugged
_REPAIR_DAYS = 31
HOW_TO_ANSWER = "Write fail as the result if it was found so, or no under dangerous if it was not."


def outcomes(site: Tables) -> pd.Series[str]:
    """Return each record's outcome: pass, fail (which is dangerous), safe failure or unknown.

    A reading that shows a failure overrules what is written, and a remark puts a pass in question.
    """
    history = site.history
    result = history["result"].to_numpy(object)
    is_unknown = (result == "") | (result == UNKNOWN)
    first_that_holds = (
        (_readings_show_a_failure(site), FAIL),
        ((result == FAIL) & (history["dangerous"].to_numpy(object) == "no"), SAFE_FAILURE),
        (questioned(site), UNKNOWN),
        (is_unknown & (pop_ratios(history).notna() | history["measured_wall_mm"].notna()), PASS),
        (is_unknown, UNKNOWN),
    )
    holds = [np.asarray(each) for each, _ in first_that_holds]
    found = np.select(holds, [name for _, name in first_that_holds], result)
    return pd.Series(found, history.index, dtype="str", name="result")


def pop_ratios(history: pd.DataFrame) -> pd.Series[float]:
    """Return each record's pop pressure over its set pressure. 0 means that it did not lift."""
    return history["pop_pressure"] / history["set_pressure"]


def _readings_show_a_failure(site: Tables) -> BoolArray:
    """Return which records show a valve that cannot relieve, or a wall down to its minimum."""
    history, lines, ratio = site.history, site.pipelines, pop_ratios(site.history)
    least = dict(zip(lines["tag"].tolist()[::-1], lines["min_wall_mm"].tolist()[::-1], strict=True))
    return np.asarray(
        (history["measured_wall_mm"] <= [least.get(tag, np.nan) for tag in history["tag"].tolist()])
        | (ratio > site.settings.evidence.highest_pop_ratio + 1e-9)
        | (ratio == 0)
        | (history["plugged"] > MOST_PLUGGED)
    )


def questioned(site: Tables) -> pd.Series[bool]:
    """Return which records have a remark that speaks of a failure, though none is on record.

    The remark on a check after a repair, or just after a failure, speaks of that failure.
    """
    history = site.history
    asks = (history["remarks"] != "") & (history["result"] != FAIL)
    asks &= ~history["as_left"] & (history["dangerous"] != "no")
    cases = list(zip(history["remarks"][asks], history["plugged"][asks].notna(), strict=True))
    speaks = {case: speaks_of_a_failure(case[0], blockage_is_measured=case[1]) for case in {*cases}}
    rows = history.loc[history.index[asks][[speaks[case] for case in cases]], ["tag", "date"]]
    if len(rows):
        failed = history.loc[(history["result"] == FAIL) | _readings_show_a_failure(site)]
        pairs = rows.reset_index(names="record").merge(failed[["tag", "date"]], on="tag")
        days_after = (pairs["date_x"] - pairs["date_y"]).dt.days
        rows = rows.drop(pairs["record"][days_after.between(0, _REPAIR_DAYS)].unique())
    return pd.Series(history.index.isin(rows.index), history.index)


def remark_warnings(tags: pd.Series[str]) -> Iterator[Problem]:
    """Yield the question on these assets' remarks, if there are any."""
    if len(tags):
        text = (
            f"A remark speaks of a failure, but the result does not: {listed(tags.unique())}. "
            f"Such a record is no pass. {HOW_TO_ANSWER}"
        )
        yield Problem.note("warning", "history", "remarks", text)


def elements_named(site: Tables) -> pd.DataFrame:
    """Return a table that pairs each `record` with each `row` of elements that it names."""
    history, elements = site.history, site.elements
    records = zip(history.index, history["tag"].tolist(), history["element"].tolist(), strict=True)
    named = [(record, tag, name.casefold()) for record, tag, name in records if name]
    rows: dict[tuple[str, str], list[int]] = {(tag, name): [] for _, tag, name in named}
    for owner, column in product(("function", "subsystem"), ELEMENT_NAMES) if named else ():
        names = map(str.casefold, elements[column].tolist())
        for row, tag, name in zip(elements.index, elements[owner].tolist(), names, strict=True):
            if (tag, name) in rows:
                rows[tag, name].append(row)
    pairs = dict.fromkeys((record, row) for record, tag, name in named for row in rows[tag, name])
    return pd.DataFrame(np.array(list(pairs), dtype=int).reshape(-1, 2), columns=["record", "row"])


def _record_has_an_asset(site: Tables) -> Iterator[Problem]:
    history = site.history
    tags = history["tag"]
    known = tags.isin(
        [tag for each in ASSET_TABLES for tag in site.table(each.name)["tag"].tolist()]
    )
    yield from problems_in(
        (tags != "") & ~known,
        "tag",
        "no asset or subsystem has this tag",
        "Correct the tag, or remove the row.",
    )
    has_elements = tags.isin(site.elements[["function", "subsystem"]].to_numpy().ravel())
    yield from problems_in(
        has_elements
        & (history["element"] != "")
        & ~history.index.isin(elements_named(site)["record"]),
        "element",
        "the asset has no element, subsystem, part or channel of this name",
        "Name it as the elements table does; or clear the cell, and a failure counts against all.",
    )
    readings = {each.reading: each.reading for each in ASSET_TABLES if each.reading}
    for column, reading in (readings | {"plugged": "pop_pressure"}).items():
        homes = [each for each in ASSET_TABLES if each.reading == reading]
        measured = [tag for each in homes for tag in site.table(each.name)["tag"].tolist()]
        yield from problems_in(
            known & history[column].notna() & ~tags.isin(measured),
            column,
            f"only a {' or '.join(each.kind for each in homes)} has this reading",
            "Correct the tag, or move the reading to remarks.",
        )


def _record_makes_sense(site: Tables) -> Iterator[Problem]:
    history = site.history
    is_no_failure = (history["result"] != FAIL) & (outcomes(site) != FAIL)
    yield from problems_in(
        history["pop_pressure"].notna() & history["set_pressure"].isna(),
        "set_pressure",
        "a pop pressure is judged against the set pressure, which is blank",
        "Give both, in one unit.",
    )
    yield from problems_in(
        (history["dangerous"] == "yes") & is_no_failure,
        "dangerous",
        "a dangerous failure is recorded, but the result is not fail",
        "Write fail as the result, which is how it was found; or clear this cell.",
    )
    has_mode = ~history["failure_mode"].str.casefold().isin(
        ["", "-", "none", "n/a", "na", "ok", "nff"]
    )
    yield from problems_in(
        has_mode & is_no_failure,
        "result",
        "the record names a failure, but its result is not fail",
        "The result is how it was found, before any repair. Write fail; or clear the failure.",
    )
    walls = site.pipelines.drop_duplicates("tag").set_index("tag")["wall_thickness_mm"]
    yield from problems_in(
        history["measured_wall_mm"] > 1.5 * history["tag"].map(walls).astype(float),
        "measured_wall_mm",
        "the reading is far thicker than the line's wall",
        "Give it in mm, or correct the line's wall_thickness_mm.",
    )


HISTORY = Table(
    "history",
    "Tests, real demands and overhauls, a row for each. The latest test is the asset's last one.",
    (
        Column("tag", Kind.TEXT, "The asset or subsystem.", required=True),
        Column("date", Kind.DATE, "When it happened.", required=True),
        Column(
            "event",
            Kind.CHOICE,
            "What happened. A test is a full one; other is a failure found in any other way.",
            required=True,
            choices=EVENTS,
        ),
        Column(
            "result",
            Kind.CHOICE,
            "How it was found, before any repair. Blank: unknown, which is no pass.",
            choices=(PASS, FAIL, UNKNOWN),
        ),
        Column(
            "as_left",
            Kind.FLAG,
            "It is a check after a repair or an adjustment, which says nothing about the interval.",
        ),
        Column("output_confirmed", Kind.FLAG, "For a demand: records show that the output acted."),
        Column(
            "trip_point_confirmed",
            Kind.FLAG,
            "For a demand: an independent measurement confirms the trip point.",
        ),
        Column(
            "element",
            Kind.TEXT,
            "The element, part or channel that failed, or the point at which a wall was measured. "
            "Blank: a failure counts against each.",
        ),
        Column("failure_mode", Kind.TEXT, "How it failed, in words or as a code such as FTC."),
        Column(
            "dangerous",
            Kind.CHOICE,
            "Whether the failure defeated it. Blank: yes.",
            choices=("yes", "no"),
        ),
        Column(
            "pop_pressure", Kind.NUMBER, "Where a relief valve lifted. 0: it did not.", at_least=0
        ),
        Column("set_pressure", Kind.NUMBER, "Its set pressure, in the same unit.", above=0),
        fraction_column(
            "plugged", "The share of a relief valve's inlet or outlet that was blocked."
        ),
        Column("measured_wall_mm", Kind.NUMBER, "A pipeline's least wall.", "mm", at_least=0),
        label_column("reference", "The work order, or other proof."),
        label_column("done_by", "Who did the work."),
        label_column(
            "remarks", "Free text. A failure that it speaks of must be in the result too."
        ),
    ),
    rules=(_record_has_an_asset, _record_makes_sense),
)
