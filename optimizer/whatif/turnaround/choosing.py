"""Chooses one option for each of some jobs, at the least cost that keeps every limit."""

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import first_least, starts_of_sorted
from optimizer.assets.protections import Outcomes, sum_by
from optimizer.whatif.turnaround.slip import Entries, Slip

_MOST_NODES = 2000  # such models close at the root; this bounds the wait on one that does not
_SOLVER_SLACK = 1e-8  # so that the solver's tolerance cannot carry a choice past a limit


def cheapest_options(
    slip: Slip,
    base: Outcomes,
    job: IntArray,
    cost: FloatArray,
    entries: Entries,
    out_of_reach: BoolArray,
) -> tuple[IntArray | None, BoolArray]:
    """Return the chosen options, and which protections cannot be kept within their limits.

    The options are None if the limits conflict. `job` is sorted. `base` has the outcome of each
    part that no option covers. A protection that is out of reach sets no limit on the choice.
    """
    parts, count = slip.assets.parts, len(slip.assets.protections)
    protection = parts.protection[entries.part]
    used = _limits_and_practice(entries.outcomes)
    least = _limits_and_practice(base)
    least[entries.part] = np.inf
    np.minimum.at(least, entries.part, used)
    floor = sum_by(parts.protection, least, count)
    limits = np.column_stack([slip.search.limits, np.full(count, 0.5)])
    lost = (
        np.asarray((floor > limits).any(axis=1)) & np.isin(np.arange(count), protection)
    ) | out_of_reach
    room = np.where(lost[:, None], np.inf, np.maximum(limits - floor - _SOLVER_SLACK, 1e-300))
    share = (used - least[entries.part]) / room[protection]
    offered = np.bincount(entries.policy, (share > 1).any(axis=1), len(job)) == 0
    starts = starts_of_sorted(np.unique(job, return_inverse=True)[1], 0)
    choice = first_least(np.where(offered, cost, np.inf), starts)
    if not offered[choice].all():
        return None, lost
    taken = np.isin(entries.policy, choice)
    if (sum_by(protection[taken], share[taken], count) <= 1).all():
        return choice, lost
    return _solved(job, cost, offered, entries.policy, protection, share), lost


def _limits_and_practice(outcomes: Outcomes) -> FloatArray:
    """Return the share used of each limit, with breaches of good practice as a last column."""
    return np.column_stack([outcomes.limit_used, outcomes.practice_faults])


def _solved(
    job: IntArray,
    cost: FloatArray,
    offered: BoolArray,
    policy: IntArray,
    protection: IntArray,
    share: FloatArray,
) -> IntArray | None:
    """Return the cheapest options by integer programming, or None if none keep every limit."""
    from scipy.sparse import csr_array

    from optimizer.solver.integer_model import target_model

    options = np.flatnonzero(offered)
    entry, limit = np.nonzero((share > 0) & offered[policy, None])
    row = np.unique(protection[entry] * share.shape[1] + limit, return_inverse=True)[1]
    places = (row, np.searchsorted(options, policy[entry]))
    use = csr_array((share[entry, limit], places), (row.max() + 1, len(options)))
    starts = starts_of_sorted(np.unique(job[options], return_inverse=True)[1], 0)
    model = target_model(cost[options], starts, use)
    found = model.solve(None, {"mip_max_nodes": _MOST_NODES}, lambda: False)
    return None if found.choice is None else options[found.choice]
