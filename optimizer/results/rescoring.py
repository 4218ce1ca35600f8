"""A plan's score, worked out again only if its intervals or dates have changed."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import pandas as pd

from optimizer.results.plan import Plan
from optimizer.scoring.given import score_tables
from optimizer.scoring.score import Score


class _Known(NamedTuple):
    intervals: pd.DataFrame
    schedule: pd.DataFrame
    score: Score


# Only the latest, since a score holds every candidate of its site.
_latest: WeakKeyDictionary[Plan, _Known] = WeakKeyDictionary()


def remembered(plan: Plan, scored: Score) -> Plan:
    _latest.clear()
    _latest[plan] = _Known(plan.intervals.copy(deep=False), plan.schedule.copy(deep=False), scored)
    return plan


def score_of_plan(plan: Plan) -> Score:
    """A plan's tables can be edited in place, so they are compared by content."""
    known = _latest.get(plan)
    if known and known.intervals.equals(plan.intervals) and known.schedule.equals(plan.schedule):
        return known.score
    scored = score_tables(plan.site, plan.intervals, plan.schedule)
    remembered(plan, scored)
    return scored
