"""A plan's score, worked out again only if its intervals or dates have changed."""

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


def remembered(plan: Plan, scored: Score) -> Plan:
    _latest.clear()
    _latest[plan] = _Known(scored_tables(plan), scored)
    return plan


def score_of_plan(plan: Plan) -> Score:
    """A plan's tables can be edited in place, so they are compared by content."""
    known, tables = _latest.get(plan), scored_tables(plan)
    if known and all(map(pd.DataFrame.equals, known.tables, tables)):
        return known.score
    scored = score_tables(plan.site, *tables)
    remembered(plan, scored)
    return scored


def scored_tables(plan: Plan) -> list[pd.DataFrame]:
    return [select_columns(table, SCORED_COLUMNS) for table in (plan.intervals, plan.schedule)]
