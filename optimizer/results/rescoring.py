"""Keeps the latest plan's score, so that it is worked out again only after an edit."""

from hashlib import sha256
from typing import NamedTuple
from weakref import WeakKeyDictionary

import pandas as pd

from optimizer.judge.given import SCORED_COLUMNS, score_tables
from optimizer.judge.score import Score
from optimizer.results.plan import Plan
from portfolios.schema.lookups import select_columns


class _Known(NamedTuple):
    tables: list[pd.DataFrame]
    score: Score


# Only the latest, since a score holds every candidate of its site.
_latest: WeakKeyDictionary[Plan, _Known] = WeakKeyDictionary()


def with_score_kept(plan: Plan, scored: Score) -> Plan:
    """Keep `scored` as this plan's score, and return the plan."""
    _latest.clear()
    _latest[plan] = _Known(scored_tables(plan), scored)
    return plan


def score_of_plan(plan: Plan) -> Score:
    """Return the plan's score. Its tables are compared by content, as users edit them in place."""
    known, tables = _latest.get(plan), scored_tables(plan)
    if known and are_the_same(known.tables, tables):
        return known.score
    scored = score_tables(plan.site, *tables)
    with_score_kept(plan, scored)
    return scored


def scored_tables(plan: Plan) -> list[pd.DataFrame]:
    """Return the columns of the intervals and of the schedule that decide a score.

    A schedule that only lists the due months decides nothing, until somebody edits it.
    """
    listed = plan.summary.get("due_dates_digest")
    is_fixed = listed is None or listed != dates_digest(plan.schedule)
    tables = (plan.intervals, plan.schedule) if is_fixed else (plan.intervals,)
    return [select_columns(table, SCORED_COLUMNS) for table in tables]


def dates_digest(schedule: pd.DataFrame) -> str:
    rows = schedule[["tag", "month", "test"]].to_numpy(str).tolist()
    return sha256(repr(sorted(rows)).encode()).hexdigest()


def are_the_same(tables: list[pd.DataFrame], others: list[pd.DataFrame]) -> bool:
    return len(tables) == len(others) and all(map(pd.DataFrame.equals, tables, others))
