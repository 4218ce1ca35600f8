"""Turns a plan's tables, perhaps edited by hand, into the arrays that are scored."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from models.arrays import BoolArray, IntArray
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.candidates.book import Schedule
from optimizer.candidates.overhauls import Overhauls
from optimizer.judge.score import Score, score
from optimizer.kinds.functions.credit import keeping_credits
from optimizer.kinds.site_assets import Assets
from portfolios.schema.months import LONGEST_INTERVAL_MONTHS, month_offsets
from portfolios.schema.problems import InputError, Problem, nearest
from portfolios.site import Site

_INTERVALS = ("full_interval_months", "partial_interval_months")
OVERHAUL, OVERHAUL_INTERVAL = "overhaul", "overhaul_interval_months"
SCORED_COLUMNS = ("tag", *_INTERVALS, OVERHAUL_INTERVAL, "last_test", "month", "test")
_NO_TEST_OF_ITS_OWN = (
    "This function has no test of its own",
    "Change its subsystems' rows instead",
)


def score_tables(
    site: Site, intervals: pd.DataFrame, schedule: pd.DataFrame | None = None
) -> Score:
    """Score a plan's tables on a site. With no schedule, each test falls when it is due."""
    assets = Assets(keeping_credits(site, intervals))
    policies = policies_from_table(assets, intervals)
    if schedule is None:
        return score(assets, policies)
    tests = schedule_from_table(assets, schedule)
    return score(assets, policies, tests, overhauls_from_table(assets, schedule))


def policies_from_table(assets: Assets, intervals: pd.DataFrame) -> Policies:
    """Return one policy for each job, in order. The table must hold each job once, and only assets.

    A subsystem whose overhauls are planned, and that is given no interval for them, keeps its
    current one.
    """
    _require(intervals, "plan", ("tag", *_INTERVALS))
    jobs, tags = assets.jobs, pd.Index(intervals["tag"])
    job, is_asset = jobs.tags.get_indexer(tags), np.asarray(tags.isin(assets.rows.tags))
    repeated = intervals["tag"].duplicated().to_numpy()
    problems = [
        *_unknown_tags(assets, intervals, "plan", ~is_asset),
        *_problems(intervals, "plan", "tag", repeated, "The tag is there twice", "Remove one"),
    ]
    problems += [
        Problem("plan", None, "tag", tag, "The plan has no row for this asset", "Plan it again")
        for tag in jobs.tags.difference(tags)
    ]
    months = np.full((3, len(jobs)), NO_TEST, dtype=np.int64)
    months[2] = jobs.today.overhaul_months
    for own, column in zip(months, (*_INTERVALS, OVERHAUL_INTERVAL), strict=True):
        if column not in intervals:
            continue
        given = pd.to_numeric(intervals[column], errors="coerce").to_numpy(float, na_value=np.nan)
        blank = (intervals[column].isna() | (intervals[column].astype(object) == "")).to_numpy()
        whole = (given == np.round(given)) & (given >= 1) & (given <= 2 * LONGEST_INTERVAL_MONTHS)
        remedy = "Give whole months, or leave it blank for no such test"
        problems += _problems(intervals, "plan", column, ~blank & ~whole, "Not an interval", remedy)
        untested = whole & is_asset & (job < 0)
        problems += _problems(intervals, "plan", column, untested, *_NO_TEST_OF_ITS_OWN)
        own[job[whole]] = given[whole]
    if problems:
        raise InputError(problems)
    return Policies(np.arange(len(jobs)), *months)


def policies_in_force(assets: Assets, intervals: pd.DataFrame) -> tuple[Policies, BoolArray]:
    """Return a plan's policies on a site that has changed since, and which jobs the plan has.

    A job that the plan lacks keeps its current intervals.
    """
    jobs = assets.jobs
    known = np.asarray(jobs.tags.isin(intervals["tag"]))
    new = pd.DataFrame({"tag": jobs.tags[~known]})
    table = pd.concat([intervals[intervals["tag"].isin(jobs.tags)], new])
    return jobs.today.replaced(policies_from_table(assets, table).take(known)), known


def schedule_from_table(assets: Assets, schedule: pd.DataFrame) -> Schedule:
    """Return the tests in a schedule's table, without its overhauls."""
    _require(schedule, "schedule", ("tag", "month", "test"))
    job = assets.jobs.tags.get_indexer(pd.Index(schedule["tag"])).astype(np.int64)
    is_asset = schedule["tag"].isin(assets.rows.tags).to_numpy()
    dates = pd.to_datetime(schedule["month"], format="ISO8601", errors="coerce", cache=False)
    not_a_test = ~schedule["test"].isin(["full", "partial", OVERHAUL]).to_numpy()
    problems = [
        *_unknown_tags(assets, schedule, "schedule", ~is_asset),
        *_problems(schedule, "schedule", "tag", is_asset & (job < 0), *_NO_TEST_OF_ITS_OWN),
        *_problems(
            schedule, "schedule", "month", dates.isna().to_numpy(), "Not a month", "Write 2027-01"
        ),
        *_problems(
            schedule, "schedule", "test", not_a_test, "Not a test", "Use full, partial or overhaul"
        ),
    ]
    if problems:
        raise InputError(problems)
    month: IntArray = month_offsets(dates, assets.site.settings.start).astype(np.int64)
    tests = Schedule(job, month, (schedule["test"] == "full").to_numpy(bool))
    return tests.take((schedule["test"] != OVERHAUL).to_numpy(bool))


def overhauls_from_table(assets: Assets, schedule: pd.DataFrame) -> Overhauls:
    """Return the overhauls in a table that `schedule_from_table` has checked."""
    rows = schedule[schedule["test"] == OVERHAUL]
    dates = pd.to_datetime(rows["month"], format="ISO8601")
    return Overhauls(
        assets.jobs.tags.get_indexer(pd.Index(rows["tag"])).astype(np.int64),
        month_offsets(dates, assets.site.settings.start).astype(np.int64),
    )


def _require(table: pd.DataFrame, name: str, columns: tuple[str, ...]) -> None:
    missing = [column for column in columns if column not in table]
    if missing:
        raise InputError(
            Problem(name, None, column, "", "The column is missing", "Add it") for column in missing
        )


def _unknown_tags(
    assets: Assets, table: pd.DataFrame, name: str, unknown: BoolArray
) -> Iterator[Problem]:
    for count, position in enumerate(np.flatnonzero(unknown).tolist()):
        tag = str(table["tag"].iloc[position])
        like = nearest(tag, assets.rows.tags) if count < 10 else None
        remedy = f"Did you mean {like}?" if like else "Remove the row, or plan the site again"
        yield Problem(name, position + 2, "tag", tag, "The site has no such asset", remedy)


def _problems(
    table: pd.DataFrame, name: str, column: str, bad: BoolArray, cause: str, remedy: str
) -> Iterator[Problem]:
    """Yield a problem for each bad row, numbered as in the file, where the header is row 1."""
    for position in np.flatnonzero(bad).tolist():
        yield Problem(name, position + 2, column, str(table[column].iloc[position]), cause, remedy)
