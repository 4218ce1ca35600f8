"""Find the options that a plan may take, and the targets that join several jobs' choices."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from scipy import sparse

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import starts_of_sorted
from optimizer.assets.protections import TARGET, TOLERABILITY, sum_by
from optimizer.candidates.limits import (
    SUM_ROUNDING,
    Limits,
    least_used,
    nearest_limits,
    wanted_limits,
)
from optimizer.candidates.options import Candidates, find_candidates
from optimizer.judge.option_criteria import OptionCriteria, option_criteria
from optimizer.kinds.site_assets import Assets
from optimizer.planning.deferred_gaps import keeping_deferrals
from optimizer.planning.ordering import in_order_met, ranks_of

# Where limits conflict: keeping a target outweighs tolerability, that outweighs any nearness to a
# limit that is out of reach, and that outweighs a margin.
_MISS_PRICES = (2e4, 2e4, 2e4, 1e4)
_EXCESS_PRICE, _MARGIN_PRICE = 1.0, 1e-4


@dataclass(frozen=True)
class Choices:
    """These are a site's candidates, with the limits that a plan of them must keep."""

    limits: Limits
    usable: BoolArray  # allowed, and keeps every limit if the other jobs do their best
    safest: IntArray  # an option for each job; together they keep every limit
    # Limit by candidate, for the limits that usable ones can break.
    shared_use: sparse.csc_array | None

    @property
    def assets(self) -> Assets:
        return self.limits.assets

    @property
    def candidates(self) -> Candidates:
        return self.limits.candidates

    @property
    def criteria(self) -> OptionCriteria | None:
        """Return the hazards' limits and the two sums, if the site has any."""
        return option_criteria(self.assets, self.candidates)

    def with_candidates(self, candidates: Candidates) -> "Choices":
        """Return the same options on other calendars."""
        return replace(self, limits=replace(self.limits, candidates=candidates))

    def with_options(
        self, candidates: Candidates, usable: BoolArray, safest: IntArray
    ) -> "Choices":
        """Return choices of other options under the same limits, less any that break those."""
        limits = replace(self.limits, candidates=candidates)
        usable = usable & limits.options_that_fit(least_used(self.assets, candidates, usable))
        usable[safest] = True
        return Choices(limits, usable, safest, _shared_use(limits, usable, safest))


def find_choices(assets: Assets) -> Choices:
    """Return every job's options, with the limits that a plan of them must keep.

    A limit that none keeps is moved out to the nearest that can be reached.
    """
    candidates = keeping_deferrals(assets, find_candidates(assets))
    least = least_used(assets, candidates, candidates.allowed)
    reached = sum_by(assets.parts.protection, least, len(assets.protections))
    most_used = nearest_limits(assets, reached)
    # Coming near a target comes first: a line that is sure to fail counts fewer events the less
    # often it is inspected.
    most_used[reached[:, TARGET] > 1, TOLERABILITY] = np.inf
    limits = Limits(assets, candidates, most_used)
    utilisation = limits.utilisation(least)
    usable = candidates.allowed & limits.options_within_limits(utilisation)
    limit_use = candidates.assessment.total(reduce(np.add, utilisation.T))
    safest = candidates.cheapest(candidates.allowed, limit_use + 1e9 * ~usable)
    if (broken := (limits.totals(safest) > limits.most_used).any(axis=1)).any():
        limits, safest = _settle_conflicts(limits, safest, np.asarray(broken))
        usable = candidates.allowed & limits.options_that_fit(least)
    usable[safest] = True
    return Choices(limits, usable, safest, _shared_use(limits, usable, safest))


def _shared_use(limits: Limits, usable: BoolArray, safest: IntArray) -> sparse.csc_array | None:
    """Return each option's use of the shared limits, or None if no choice can break one.

    Each row is scaled so that 0 is every job at its least and 1 is the limit.
    """
    assets, candidates = limits.assets, limits.candidates
    protection, count = assets.parts.protection, len(assets.protections)
    if len(protection) == count:  # each has one part
        return None
    least = least_used(assets, candidates, usable)
    negated = replace(candidates, limit_used=-candidates.limit_used)
    most = -sum_by(protection, least_used(assets, negated, usable), count)
    breakable = (most > limits.most_used) & (np.diff(assets.parts.starts) > 1)[:, None]
    if not breakable.any():
        return None
    order = np.argsort(ranks_of(assets.jobs.tags)[assets.parts.job], kind="stable")
    floor = sum_by(protection[order], least[order], count)
    # Never less than the safest choice needs, however the two sums are rounded.
    needed = sum_by(protection[order], (limits.used_by(safest) - least)[order], count)
    room = np.maximum(limits.most_used - floor, needed * (1 + SUM_ROUNDING / 1000)) + 1e-300
    part = candidates.assessment.part
    share = (candidates.limit_used - least[part]) / room[protection[part]]
    place = ranks_of(assets.protections.tags)[breakable.nonzero()[0]]
    return _as_rows(limits, share, breakable, usable)[
        np.argsort(place, kind="stable")
    ].sorted_indices()


def _as_rows(
    limits: Limits, share: FloatArray, wanted: BoolArray, offered: BoolArray
) -> sparse.csc_array:
    """Return the entries' shares of the `wanted` limits, as a matrix of limit by candidate."""
    found = limits.candidates.assessment
    protection = limits.assets.parts.protection[found.part]
    entry, limit = np.nonzero(wanted[protection] & offered[found.policy, None] & (share > 0))
    row = np.cumsum(wanted).reshape(wanted.shape)[protection[entry], limit] - 1
    shape = (int(wanted.sum()), len(offered))
    return sparse.csc_array((share[entry, limit], (row, found.policy[entry])), shape)


def _settle_conflicts(
    limits: Limits, safest: IntArray, broken: BoolArray
) -> tuple[Limits, IntArray]:
    """Return the limits and the choice that give up least, as HiGHS finds them.

    They are needed where what is best for one limit is worse for another.
    """
    from optimizer.solver.integer_model import conflict_model

    assets, candidates, parts = limits.assets, limits.candidates, limits.assets.parts
    involved = broken
    while True:
        jobs = np.unique(parts.job[involved[parts.protection]])
        wider = np.bincount(parts.protection[parts.of_jobs(jobs)[1]], minlength=len(broken)) > 0
        if (wider == involved).all():
            break
        involved = wider

    offered = candidates.allowed & np.isin(candidates.policies.job, jobs)
    options, protection = np.flatnonzero(offered), parts.protection[candidates.assessment.part]
    hard, wanted = np.maximum(limits.most_used, 1), wanted_limits(assets)
    targets = np.broadcast_to(involved[:, None], hard.shape)
    margins = targets & (limits.most_used < 1)
    of_targets = _as_rows(limits, candidates.limit_used / hard[protection], targets, offered)
    of_margins = _as_rows(limits, candidates.limit_used / wanted[protection], margins, offered)
    use = sparse.vstack([of_targets, of_margins])
    miss_price, extra = ((hard == 1) * _MISS_PRICES)[targets], np.zeros(margins.sum())
    # HiGHS chooses among equal answers by their order, so rows and jobs are sorted by tag.
    place = ranks_of(assets.protections.tags)[np.append(targets.nonzero()[0], margins.nonzero()[0])]
    rows, job_place = np.argsort(place, kind="stable"), ranks_of(assets.jobs.tags)
    options = options[np.argsort(job_place[candidates.policies.job[options]], kind="stable")]
    jobs, position = in_order_met(candidates.policies.job[options])
    model = conflict_model(
        starts_of_sorted(position, 0),
        sparse.csr_array(sparse.csc_array(use)[:, options])[rows],
        np.append(miss_price, extra + _MARGIN_PRICE)[rows],
        np.append(np.full(len(miss_price), _EXCESS_PRICE), extra)[rows],
    )
    start = np.flatnonzero(np.isin(options, safest))
    found = model.solve(start, {"mip_max_nodes": 2000}, lambda: False)
    choice = safest.copy()
    if found.choice is not None:
        choice[jobs] = options[found.choice]
    reached = limits.totals(choice)
    is_kept = reached <= limits.most_used
    most_used = np.where(is_kept, limits.most_used, nearest_limits(assets, reached))
    return replace(limits, most_used=most_used), choice
