"""Keep the first months of an earlier plan as they were, since that work is already issued."""

from dataclasses import replace

import numpy as np

from models.arrays import BoolArray, IntArray
from optimizer.judge.deferral_rules import with_deferrals
from optimizer.planning.choices import Choices
from optimizer.planning.replanning.earlier_plan import EarlierPlan


def with_frozen_months(choices: Choices, earlier: EarlierPlan) -> Choices:
    """Return the choices that have just the earlier tests and overhauls in the frozen months.

    A missed test is still added, and a job that must change to keep a limit still may.
    """
    months, candidates = earlier.frozen_months, choices.candidates
    book, job = candidates.book, candidates.policies.job
    tests = with_deferrals(earlier.jobs, earlier.policies, earlier.tests).within(months)
    issued = np.zeros((2, len(choices.assets.jobs), months), dtype=bool)
    issued[tests.is_full.astype(int), tests.job, tests.month] = True
    every = np.stack([book.partial[:, :months], book.full[:, :months]])
    runs = np.concatenate([every, issued], axis=1)
    both, fulls = _numbered(np.hstack(list(runs))), _numbered(runs[1])
    held = np.flatnonzero(choices.usable & (earlier.known & ~earlier.missed_full)[job])
    only_fulls, own = earlier.missed_any[job[held]], len(book.full) + job[held]
    keeps = np.ones(len(job), dtype=bool)

    def kept(members: IntArray, by_fulls: int, pattern: int) -> IntArray:
        return np.asarray(members[(fulls if by_fulls else both)[members] == pattern])

    cases = np.column_stack([only_fulls, np.where(only_fulls, fulls[own], both[own])])
    narrowed, keeps[held] = candidates.narrowed(held, cases, kept)
    if candidates.booking.any():
        booked, overhauls = np.zeros_like(issued[0]), earlier.overhauls.within(months)
        booked[overhauls.job, overhauls.month] = True
        offered = candidates.bookings.is_booked[candidates.booking[held], :months]
        keeps[held] &= (offered == booked[job[held]]).all(axis=1)
    safest = _safest(choices, earlier, keeps)
    usable = choices.usable & (keeps | ~keeps[safest][job])
    return replace(choices.with_candidates(narrowed), usable=usable, safest=safest)


def _numbered(runs: BoolArray) -> IntArray:
    """Return a number for each row, which equal runs of tests share."""
    return np.unique(np.packbits(runs, axis=1), axis=0, return_inverse=True)[1].ravel()


def _safest(choices: Choices, earlier: EarlierPlan, keeps: BoolArray) -> IntArray:
    """Return a choice that keeps every limit, and the issued work wherever that is simple."""
    candidates, parts, limits = choices.candidates, choices.assets.parts, choices.limits
    offered = choices.usable & keeps
    limit_use = candidates.assessment.total(candidates.limit_used.max(axis=1))
    same = offered & earlier.same_policy(candidates.policies)
    # First the safest that keeps the work, and then the earlier plan's own.
    tiers = [candidates.cheapest(each, limit_use) for each in (offered, same) if each.any()]
    best = choices.safest
    for tier in tiers:
        free = ~keeps[best] & offered[tier]
        while True:
            trial = np.where(free, tier, best)
            broken = np.asarray((limits.totals(trial) > limits.most_used).any(axis=1))
            if not (at_fault := free[parts.job] & broken[parts.protection]).any():
                break
            free[parts.job[at_fault]] = False
        best = trial
    return best
