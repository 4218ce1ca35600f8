"""Says how each job's intervals differ from today's."""

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import Policies

LONGER, SHORTER, SAME, WITHDRAWN = "longer", "shorter", "same", "withdrawn"
UNKNOWN = "unknown"


def interval_changes(jobs: Jobs, after: Policies) -> "pd.Series[str]":
    """Return the `change` of each job.

    It is `longer` if any one interval grows, since every relaxation needs its own justification.
    """
    before = jobs.today
    longer, shorter = (_gaps(after) > _gaps(before)).any(0), (_gaps(after) < _gaps(before)).any(0)
    withdrawn = _is_tested(before) & ~_is_tested(after)
    kinds = np.select(
        [jobs.today_is_unknown, withdrawn, longer, shorter],
        [UNKNOWN, WITHDRAWN, LONGER, SHORTER],
        SAME,
    )
    return pd.Series(kinds, dtype=str)


def is_no_longer(policies: Policies, others: Policies) -> BoolArray:
    """Return, for each pair, whether the first policy leaves no longer gap of any kind."""
    return np.asarray((_gaps(policies) <= _gaps(others)).all(0))


def is_relaxed(jobs: Jobs, after: Policies) -> BoolArray:
    """Return, for each job, whether any gap grows, or may: its current interval is unknown."""
    return ~is_no_longer(after, jobs.today) | (jobs.today_is_unknown & _is_tested(after))


def actions(before: Policies, after: Policies, is_unknown: BoolArray) -> "pd.Series[str]":
    """Return what the maintenance system must do with each job.

    A job whose interval is only unknown is probably in that system, and must not be added twice.
    """
    cases = [after.same_as(before), ~_is_tested(before) & ~is_unknown, ~_is_tested(after)]
    return pd.Series(np.select(cases, ["keep", "add", "withdraw"], "change"), dtype=str)


def more_than_doubled(before: Policies, after: Policies) -> BoolArray:
    """Return, for each job, whether it is still tested and any interval more than doubles."""
    return np.asarray((_gaps(after) > 2 * _gaps(before)).any(0) & _is_tested(after))


def _gaps(policies: Policies) -> FloatArray:
    """Return three rows of months: between full tests, between any tests and between overhauls."""
    return np.stack([policies.full_gap_months, policies.any_gap_months, policies.overhaul_months])


def _is_tested(policies: Policies) -> BoolArray:
    return np.isfinite(policies.any_gap_months)
