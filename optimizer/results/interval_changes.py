"""How each job's intervals differ from today's."""

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray
from optimizer.assets.evaluator import Policies
from optimizer.assets.jobs import Jobs

LONGER, SHORTER, SAME, WITHDRAWN = "longer", "shorter", "same", "withdrawn"
UNKNOWN = "unknown"


def interval_changes(jobs: Jobs, after: Policies) -> "pd.Series[str]":
    """`longer` where any interval grows, since any relaxing needs its own justification."""
    before = jobs.today
    longer, shorter = (_gaps(after) > _gaps(before)).any(0), (_gaps(after) < _gaps(before)).any(0)
    withdrawn = _is_tested(before) & ~_is_tested(after)
    kinds = np.select(
        [jobs.today_is_unknown, withdrawn, longer, shorter],
        [UNKNOWN, WITHDRAWN, LONGER, SHORTER],
        SAME,
    )
    return pd.Series(kinds, dtype=str)


def actions(before: Policies, after: Policies, is_unknown: BoolArray) -> "pd.Series[str]":
    """What the maintenance system must do with each job. One whose interval is only unknown is
    likely to be in that system, and must not be added twice."""
    cases = [after.same_as(before), ~_is_tested(before) & ~is_unknown, ~_is_tested(after)]
    return pd.Series(np.select(cases, ["keep", "add", "withdraw"], "change"), dtype=str)


def more_than_doubled(before: Policies, after: Policies) -> BoolArray:
    """Of the jobs that are still tested."""
    return np.asarray((_gaps(after) > 2 * _gaps(before)).any(0) & _is_tested(after))


def _gaps(policies: Policies) -> FloatArray:
    return np.stack([policies.full_gap_months, policies.any_gap_months, policies.overhaul_months])


def _is_tested(policies: Policies) -> BoolArray:
    return np.isfinite(policies.any_gap_months)
