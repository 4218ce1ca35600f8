"""Keeps the latest plan's score, so that it is worked out again only after an edit."""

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
    if known and all(map(pd.DataFrame.equals, known.tables, tables)):
        return known.score
    scored = score_tables(plan.site, *tables)
    with_score_kept(plan, scored)
    return scored


def scored_tables(plan: Plan) -> list[pd.DataFrame]:
    """Return the columns of the intervals and of the schedule that decide a score."""
    return [select_columns(table, SCORED_COLUMNS) for table in (plan.intervals, plan.schedule)]
