"""Offer more dates to the crews whose work is crowded, for a second solve."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of, first_least, starts_of_sorted
from optimizer.planning.choices import Choices
from optimizer.planning.early_overhauls import with_early_overhauls
from optimizer.planning.early_tests import with_early_tests
from optimizer.planning.selection import Selection
from optimizer.planning.site_limits import SiteLimit
from optimizer.solver.control import Control

# Early tests are tried if they could remove this share of a crew's missing hours. Lower spends a
# second solve on crews that are simply too small.
LEAST_AVOIDABLE_SHARE = 0.2
LIKELY_POLICIES = 3  # the cheapest of each job that get early tests, beside the chosen one


def solved_on_enough_dates(
    choices: Choices,
    solve: Callable[[Choices], tuple[Choices, Selection]],
    control: Control,
    limit: SiteLimit | None = None,
    *,
    only_for_hours: bool = False,
) -> tuple[Choices, Selection]:
    """Solve, and solve again if more dates could help. Return the better, as `solve` does."""

    def rank(each: Selection) -> tuple[float, bool, float]:
        figure = getattr(each.score, limit.minimised if limit else "cost_per_year")
        hours = round(float(each.score.shortfall_hours.sum()), 6)
        return hours, bool(limit and not limit.is_kept(each.score)), figure * (not only_for_hours)

    used, chosen = solve(choices)
    least_saving = np.inf if only_for_hours else control.gap * chosen.score.cost_per_year + 1e-6
    if (
        control.should_stop()
        or (wider := _with_more_dates(choices, chosen, least_saving)) is choices
    ):
        return used, chosen
    used_again, again = solve(wider)
    if rank(again) < rank(chosen):
        return used_again, again
    capped_bound = min(chosen.capped_bound, again.capped_bound)
    return used, replace(chosen, bound=min(chosen.bound, again.bound), capped_bound=capped_bound)


def _with_more_dates(choices: Choices, chosen: Selection, least_saving: float) -> Choices:
    """Return the choices with early tests and overhauls where they could help, or as they are.

    Early overhauls are offered where a crew lacks hours, or its hours cost more than
    `least_saving` a year. Early tests have no price, so they are offered for such a cost only to a
    crew whose work is levelled anyway. A re-plan may have them there, and must not beat the bound.
    """
    jobs, candidates, scored = choices.assets.jobs, choices.candidates, chosen.score
    lacks_hours, crews = scored.shortfall_hours.any(axis=1), len(jobs.crews.names)
    # Where most jobs have no last test, they are all due together.
    is_levelled = np.bincount(jobs.crew, np.where(np.isinf(jobs.last_any), 1, -1), crews) > 0
    is_levelled |= jobs.settings.practice.level_work
    if not (lacks_hours.any() or is_levelled.any() or jobs.overhauls.is_planned.any()):
        return choices
    cost = candidates.assessment.cost_per_year
    fits = choices.usable & choices.limits.options_that_fit(choices.limits.used_by(chosen.option))
    fits[chosen.option] = True
    loss = np.bincount(jobs.crew, cost[chosen.option] - cost[candidates.cheapest(fits)], crews)
    loss += jobs.crews.premium_per_year * scored.overtime_hours.sum(axis=1)
    is_dear = np.isfinite(jobs.crews.normal_hours).any(axis=1) & (loss > least_saving)
    could_gain = _could_lack_less(choices, chosen, fits) | (is_levelled & is_dear)
    if could_gain.any():
        options = _likely_options(
            choices, chosen, fits & could_gain[jobs.crew[candidates.policies.job]]
        )
        like = _with_first_test_near(choices, options, chosen.calendar)
        latest = _with_first_test_near(choices, options, None)
        choices = with_early_tests(choices, options, like, latest)
    return with_early_overhauls(choices, chosen, (lacks_hours | is_dear)[jobs.crew])[0]


def _could_lack_less(choices: Choices, chosen: Selection, offered: BoolArray) -> BoolArray:
    """Mark the crews that lack more hours than they would if their work were free to come early.

    Such a crew would lack only the most by which its least work, when due, runs ahead of its hours.
    """
    jobs, book, scored = choices.assets.jobs, choices.candidates.book, chosen.score
    missing = scored.shortfall_hours.sum(axis=1)
    if not missing.any():
        return np.zeros(len(missing), dtype=bool)
    lightest = choices.candidates.cheapest(offered, choices.candidates.assessment.hours_per_year)
    latest = _with_first_test_near(choices, lightest, None)
    load = scored.load_hours.copy()
    for tests, hours in ((book.full, jobs.test_hours), (book.partial, jobs.partial_hours)):
        np.add.at(load, jobs.crew, hours[:, None] * (1.0 * tests[latest] - tests[chosen.calendar]))
    ahead = (load - jobs.crews.normal_hours - jobs.crews.overtime_hours[:, None]).cumsum(axis=1)
    return np.asarray(ahead.max(axis=1).clip(min=0) < missing * (1 - LEAST_AVOIDABLE_SHARE))


def _likely_options(choices: Choices, chosen: Selection, offered: BoolArray) -> IntArray:
    """Return the options with each job's chosen test intervals, or one of its cheapest few."""
    candidates, policies = choices.candidates, choices.candidates.policies
    options, likely = np.flatnonzero(offered), np.zeros(len(offered), dtype=bool)
    option = chosen.option
    for _ in range(LIKELY_POLICIES + 1):
        own = option[policies.job]
        likely |= (policies.full_months == policies.full_months[own]) & (
            policies.partial_months == policies.partial_months[own]
        )
        option = candidates.cheapest(offered & ~likely)
    return options[likely[options]]


def _with_first_test_near(choices: Choices, options: IntArray, like: IntArray | None) -> IntArray:
    """Return each option's calendar whose first full test is nearest to that of its job's `like`.

    With none given, it is the calendar whose first full test comes last.
    """
    candidates, book = choices.candidates, choices.candidates.book
    position, member = entries_of(book.family_starts, candidates.family[options])
    first, calendar = book.first_tests(full=True), book.members[member]
    wanted: FloatArray | int = book.full.shape[1]
    if like is not None:
        wanted = first[like[candidates.policies.job[options]]][position]
    return calendar[first_least(np.abs(first[calendar] - wanted), starts_of_sorted(position, 0))]
