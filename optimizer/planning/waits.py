"""Offer only the choices that keep an asset within its limits while it waits for its first work."""

from dataclasses import replace

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of, row_minima
from optimizer.assets.protections import keeps_every_limit
from optimizer.candidates.options import Candidates
from optimizer.judge.first_gaps import Openings
from optimizer.kinds.site_assets import Assets
from optimizer.planning.choices import Choices


def keeping_own_waits(choices: Choices) -> Choices:
    """Return the choices without those whose first gap exceeds a limit, where others do not.

    This is for the jobs that cover their protections alone. `first_tests.py` sees to the rest.
    """
    assets, candidates = choices.assets, choices.candidates
    book, job = candidates.book, candidates.policies.job
    options = np.flatnonzero(choices.usable & covers_alone(assets)[job])

    def latest(full: bool) -> FloatArray:
        of_family = -row_minima(-book.first_tests(full)[book.members], book.family_starts)
        return np.asarray(of_family[candidates.family[options]])

    options = options[_exceed_a_limit(assets, candidates, options, latest(True), latest(False))]
    if not len(options):
        return choices
    position, member = entries_of(book.family_starts, candidates.family[options])
    calendar = book.members[member]
    firsts = book.first_tests(full=True)[calendar], book.first_tests(full=False)[calendar]
    is_kept = ~_exceed_a_limit(assets, candidates, options[position], *firsts)
    sizes = np.bincount(position[is_kept], minlength=len(options))
    barred = np.zeros(len(job), dtype=bool)
    barred[options[sizes == 0]] = True
    barred &= (np.bincount(job, choices.usable & ~barred) > 0)[job]
    narrowed = candidates.with_families(options[sizes > 0], calendar[is_kept], sizes[sizes > 0])
    usable = choices.usable & ~barred
    safest = np.where(barred[choices.safest], candidates.cheapest(usable), choices.safest)
    return replace(choices.with_candidates(barring(narrowed, barred)), usable=usable, safest=safest)


def covers_alone(assets: Assets) -> BoolArray:
    """Mark the jobs that share none of their protections with another job."""
    parts = assets.parts
    is_shared = np.diff(parts.starts)[parts.protection] > 1
    return np.asarray(np.bincount(parts.job, is_shared, parts.job_count) == 0)


def barring(candidates: Candidates, options: BoolArray) -> Candidates:
    """Return the candidates with these options ruled out by a wait, so that a reason can say so."""
    allowed, held = candidates.allowed & ~options, candidates.held_by_wait | options
    return replace(candidates, allowed=allowed, held_by_wait=held)


def openings_of(
    assets: Assets,
    candidates: Candidates,
    options: IntArray,
    first_full: FloatArray,
    first_any: FloatArray,
) -> Openings:
    """Return these options with their first tests in these months, where the horizon means none."""
    horizon = assets.site.settings.horizon_months
    later = Openings.when_due(assets, candidates.policies.take(options), horizon)
    first_overhaul = candidates.bookings.first_months[candidates.booking[options]]
    return replace(
        later,
        first_full=np.where(first_full < horizon, first_full, later.first_full),
        first_any=np.where(first_any < horizon, first_any, later.first_any),
        first_overhaul=np.where(first_overhaul < horizon, first_overhaul, later.first_overhaul),
    )


def _exceed_a_limit(
    assets: Assets,
    candidates: Candidates,
    options: IntArray,
    first_full: FloatArray,
    first_any: FloatArray,
) -> BoolArray:
    """Mark the options that keep a protection's limits in the long run, but not while it waits."""
    every = openings_of(assets, candidates, options, first_full, first_any)
    exceeds = every.is_long | every.overhaul_is_long
    if not len(long := np.flatnonzero(exceeds)):
        return exceeds
    openings = openings_of(assets, candidates, options[long], first_full[long], first_any[long])
    policy, _, outcomes = openings.outcomes()
    later = candidates.limit_used[entries_of(candidates.entry_starts, options[long])[1]]
    is_missed = keeps_every_limit(later <= 1) & ~outcomes.within_limits
    exceeds[long] = np.bincount(policy, is_missed, len(long)) > 0
    return exceeds
