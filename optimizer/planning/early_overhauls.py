"""Offer overhauls in any earlier month, at the price of the life that they give up."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from models.arrays import BoolArray, IntArray
from models.ragged import distinct_rows
from optimizer.assets.protections import HORIZON
from optimizer.candidates.options import Candidates
from optimizer.candidates.overhauls import Bookings, Programme, every_programme
from optimizer.candidates.worst_dates import worst_horizon_use
from optimizer.kinds.site_assets import Assets
from optimizer.planning.choices import Choices
from optimizer.planning.replanning.earlier_plan import EarlierPlan
from optimizer.planning.selection import Selection

# Beyond each job's chosen policy, its cheapest others get every month until this many options are
# added. More let the search change a policy and its month together, and slow it in proportion.
MOST_ADDED_OPTIONS = 10_000


def with_early_overhauls(
    choices: Choices, chosen: Selection, of_jobs: BoolArray, most_added: int = MOST_ADDED_OPTIONS
) -> tuple[Choices, Selection]:
    """Return the choices with every first month for these jobs' likely policies.

    Also return the selection in the numbers of those choices.
    """
    jobs, candidates = choices.assets.jobs, choices.candidates
    policies, cost = candidates.policies, candidates.assessment.cost_per_year
    is_chosen = np.isin(np.arange(len(policies)), chosen.option)
    offered = (choices.usable | is_chosen) & (of_jobs & jobs.overhauls.is_planned)[policies.job]
    if not len(options := np.flatnonzero(offered)):
        return choices, chosen
    fits = choices.limits.options_that_fit(choices.limits.used_by(chosen.option))
    order = np.lexsort((cost[options], ~fits[options], ~is_chosen[options], policies.job[options]))
    options = _one_for_each_policy(candidates, options[order])
    job = policies.job[options]
    rank = np.arange(len(options)) - np.searchsorted(job, job)
    due = jobs.overhauls.last[job] + policies.overhaul_months[options]
    months = np.where(due < jobs.settings.horizon_months, due.clip(min=0), 0)
    ranks = max((np.bincount(rank, months).cumsum() <= most_added).sum(), 1)
    wider, number = _with_programmes(
        choices, options[rank < ranks], lambda job, interval: every_programme(jobs, job, interval)
    )
    return wider, replace(chosen, option=number[chosen.option])


def with_earlier_plans_overhauls(choices: Choices, earlier: EarlierPlan) -> Choices:
    """Return the choices with the earlier plan's first overhauls, however early those were."""
    jobs, policies = choices.assets.jobs, choices.candidates.policies
    is_booked = np.isin(policies.job, earlier.overhauls.job)
    is_same = policies.overhaul_months == earlier.policies.overhaul_months[policies.job]
    if not len(options := np.flatnonzero(choices.usable & is_booked & is_same)):
        return choices

    def as_booked(job: int, interval: int) -> list[Programme]:
        first = (int(earlier.overhauls.of(job).min()),)
        return [each for each in every_programme(jobs, job, interval) if each.months[:1] == first]

    options = _one_for_each_policy(choices.candidates, options)
    return _with_programmes(choices, options, as_booked)[0]


def _one_for_each_policy(candidates: Candidates, options: IntArray) -> IntArray:
    """Return the first of each set of these options that differ only in their overhauls' months."""
    own = candidates.policies.take(options)
    columns = own.job, own.full_months, own.partial_months, own.overhaul_months
    alike = distinct_rows(np.column_stack([*columns, candidates.family[options]]))[1]
    return options[np.sort(np.unique(alike, return_index=True)[1])]


def _with_programmes(
    choices: Choices, options: IntArray, programmes: Callable[[int, int], list[Programme]]
) -> tuple[Choices, IntArray]:
    """Copy each option for each of its `programmes(job, interval)` that it is not yet offered.

    Return those choices, and the new number of every old option.
    """
    jobs, candidates = choices.assets.jobs, choices.candidates
    policies, bookings = candidates.policies, candidates.bookings
    cases, case = distinct_rows(np.column_stack([policies.job, policies.overhaul_months])[options])
    added: list[tuple[int, Programme]] = []
    rows = []
    for job, interval in cases.tolist():
        own = np.arange(*candidates.starts[job : job + 2])
        own = candidates.booking[own[policies.overhaul_months[own] == interval]]
        # Months that were added for some other policy of the job do not count.
        booking, uses = np.unique(own, return_counts=True)
        known = bookings.first_months[booking[uses == uses.max()]].tolist()
        new = [
            each
            for each in programmes(job, interval)
            if each.months and each.months[0] not in known
        ]
        rows.append(len(bookings.hours) + len(added) + np.arange(len(new)))
        added += [(job, each) for each in new]
    count = len(policies)
    if not added:
        return choices, np.arange(count)
    bookings += Bookings.of(jobs, added)
    own_rows = [rows[each] for each in case.tolist()]
    source = np.append(np.arange(count), options.repeat(list(map(len, own_rows))))
    order = np.argsort(source, kind="stable")
    source, booking = source[order], np.concatenate([candidates.booking, *own_rows])[order]
    wider = _rebooked(choices.assets, replace(candidates.take(source), bookings=bookings), booking)
    number = np.argsort(order)[:count]
    return choices.with_options(wider, choices.usable[source], number[choices.safest]), number


def _rebooked(assets: Assets, candidates: Candidates, booking: IntArray) -> Candidates:
    """Return the candidates with other months for their overhauls, and all that those change."""
    bookings, policies, found = candidates.bookings, candidates.policies, candidates.assessment
    early = bookings.months_given_up[booking] - bookings.months_given_up[candidates.booking]
    dearer = found.dearer_by(assets.jobs.early_overhaul_spend_per_year(policies, early))
    used, is_new = candidates.limit_used.copy(), booking != candidates.booking
    if assets.is_aged.any():
        worst = worst_horizon_use(
            assets, policies.take(is_new), bookings.is_booked, booking[is_new]
        )
        entries = is_new[found.policy]
        used[entries, HORIZON] = np.maximum(found.outcomes.limit_used[entries, HORIZON], worst)
    return replace(candidates, assessment=dearer, limit_used=used, booking=booking)
