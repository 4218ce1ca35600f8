"""Weighs each option that is safer than the planned one by the gross-disproportion test."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from models.arrays import IntArray
from models.ragged import entries_of, starts_of_sorted
from optimizer.assets.protections import PFH_LIMIT, keeps_every_limit
from optimizer.assets.wording import policy_text
from optimizer.assurance.alarp.least_costs import least_overtime_per_year
from optimizer.assurance.alarp.unlisted import LEAST_AMOUNT, TIE, is_listed, unlisted_policies
from optimizer.candidates.options import Candidates, candidates_of, find_candidates
from optimizer.judge.crew_rules import hours_of_tests
from optimizer.judge.loads import placement
from optimizer.judge.real_age import LEAST_EFFECT_OF_AGE
from optimizer.judge.score import Score
from optimizer.kinds.site_assets import Assets
from portfolios.changes.variants import unchecked_variant
from portfolios.number_formats import percent_text
from portfolios.schema import ASSET_TABLES
from portfolios.schema.settings import Settings


@dataclass(frozen=True)
class Option:
    """Holds a safer policy or proposed measure, and its cost and benefit in the site's currency."""

    description: str
    basis: str  # of the cost and the benefit: "a year" or "present value"
    extra_cost: float
    benefit: float  # in every protection that it helps
    ratio: float
    factor: float  # those protections' disproportion factors, weighted by their benefit
    reasonably_practicable: bool
    extra_hours_per_year: float | None = None
    # For a policy: its job, and what makes up its cost.
    tag: str = ""
    full_interval_months: int | None = None
    partial_interval_months: int | None = None
    overhaul_interval_months: int | None = None
    is_listed: bool = True  # the site accepts its intervals
    is_current: bool = False
    spend_per_year: float | None = None
    extra_overtime_per_year: float | None = None
    missing_hours: float = 0.0  # over the horizon, beyond all overtime
    # What the case's own asset would then have.
    value: float | None = None
    pfh_limit_used: float | None = None
    events_per_year: float | None = None
    own_benefit: float | None = None
    # For a measure.
    working: list[str] = field(default_factory=list)
    undiscounted_ratio: float | None = None
    discounting_decides: bool = False
    flips_at_factor: dict[str, float | None] = field(default_factory=dict)
    marginal: bool = False


def is_practicable(cost: float, weighted_benefit: float) -> bool:
    """Return whether a cost is not grossly disproportionate to the benefit."""
    return bool(cost <= weighted_benefit * (1 + TIE))


def _without_limits_on_choice(planned: Assets) -> Assets:
    """Return the assets with no lock, fixed interval or minimum, and the usual overhauls."""
    site, jobs = planned.site, planned.jobs
    listed = set(site.settings.overhaul_intervals_months)
    unlisted = set(Settings().overhaul_intervals_months) - listed
    is_held = jobs.pinned or (jobs.locked & ~jobs.unused).any() or jobs.min_months.any()
    if not (is_held or (unlisted and jobs.overhauls.is_planned.any())):
        return planned
    unlocked = {
        table.name: site.table(table.name).assign(locked=False, min_interval_months=np.nan)
        for table in ASSET_TABLES
    }
    settings = replace(site.settings, overhaul_intervals_months=tuple(sorted(listed | unlisted)))
    assets = Assets(replace(unchecked_variant(site, **unlocked), settings=settings))
    assets.too_many_on_record = planned.too_many_on_record  # slow to find, and no lock bears on it
    return assets


class SaferPolicies:
    """Finds the policies that are safer than the planned ones, for some jobs of a plan.

    A lock, a minimum or the site's list of intervals is no ALARP argument, so none limits them.
    With `only_practicable`, the rejected ones are left out, which is far quicker.
    """

    def __init__(self, scored: Score, jobs: IntArray, *, only_practicable: bool = False) -> None:
        assets = _without_limits_on_choice(scored.assets)
        self._only_practicable, self._found = only_practicable, dict[int, list[Safer]]()
        self._sets = [_Weighing(scored, find_candidates(assets, jobs))]
        first, reserves = unlisted_policies(scored, jobs, only_practicable=only_practicable)
        if len(first):
            self._sets.append(_Weighing(scored, candidates_of(assets, first), only_unlisted=True))
        undecided = [job for job in np.unique(reserves.job).tolist() if not self.practicable(job)]
        if undecided:
            others = candidates_of(assets, reserves.take(np.isin(reserves.job, undecided)))
            self._sets.append(_Weighing(scored, others, only_unlisted=True, is_reserve=True))
            self._found.clear()

    def of(self, job: int) -> list["Safer"]:
        """Return a job's safer policies, the longest interval first."""
        if self._only_practicable and not any(each.may_be_practicable(job) for each in self._sets):
            return []
        if job not in self._found:
            found = (each.of(job, only_practicable=self._only_practicable) for each in self._sets)
            distinct = {
                (own.option.description, own.option.extra_cost): own
                for each in found
                for own in each
            }
            self._found[job] = sorted(distinct.values(), key=_gaps_months, reverse=True)
        return self._found[job]

    def practicable(self, job: int) -> list[Option]:
        return [each.option for each in self.of(job) if each.option.reasonably_practicable]

    def practicable_at_real_ages(self, job: int) -> list[Option]:
        """Return the options that are practicable on the risk that known ages give."""
        return [option for each in self._sets for option in each.practicable_at_real_ages(job)]


class Safer(NamedTuple):
    """Holds one safer policy, and what gives the fields of its option in one protection's case."""

    option: Option
    effect_on: Callable[[int], dict[str, float | None]]


def _gaps_months(safer: Safer) -> tuple[float, float, float]:
    option = safer.option
    full = option.full_interval_months or np.inf
    return full, option.partial_interval_months or full, option.overhaul_interval_months or 0


class _Weighing:
    """Weighs some candidates against the plan. A reserve shows none that is rejected."""

    def __init__(
        self,
        scored: Score,
        candidates: Candidates,
        *,
        only_unlisted: bool = False,
        is_reserve: bool = False,
    ) -> None:
        self._scored, own = scored, scored.assets.jobs
        self.candidates, self._is_reserve = candidates, is_reserve
        policies, today = candidates.policies, own.today.take(candidates.policies.job)
        self._is_listed, self._is_current = is_listed(own, policies), policies.same_as(today)
        found, job = scored.priced(policies, candidates.assessment), candidates.policies.job
        self._trial = scored.trial_of(candidates.assessment)
        now = scored.by_part_with_hazards.take(found.part)
        self._saved = now.risk_per_year - found.outcomes.risk_per_year
        self.benefit = found.total(self._saved)
        self.weighted_benefit = found.total(
            now.weighted_risk_per_year - found.outcomes.weighted_risk_per_year
        )
        self.extra_spend = found.spend_per_year - scored.assessment.spend_per_year[job]
        most = np.maximum(scored.standing.limit_used, 1).take(self._trial.protection, axis=0)
        keeps_limits = found.holds(keeps_every_limit(self._trial.whole.limit_used <= most))
        keeps_limits &= scored.hazards.strain(job, found).keeps_limits
        self._safer = candidates.allowed & keeps_limits & (self.benefit > LEAST_AMOUNT)
        self._safer &= ~(self._is_listed & only_unlisted)
        self._may_be_practicable = self._safer & (
            self.extra_spend <= self.weighted_benefit * (1 + TIE)
        )
        near = np.flatnonzero(self._may_be_practicable)
        least_cost = self.extra_spend[near] + least_overtime_per_year(scored, policies.take(near))
        self._may_be_practicable[near] = least_cost <= self.weighted_benefit[near] * (1 + 2 * TIE)
        self._may_have_practicable = set(job[self._may_be_practicable].tolist())
        self._starts = starts_of_sorted(job, len(scored.assets.jobs))
        self._test_starts = starts_of_sorted(scored.schedule.job, len(scored.assets.jobs))

    def may_be_practicable(self, job: int) -> bool:
        return job in self._may_have_practicable

    def practicable_at_real_ages(self, job: int) -> list[Option]:
        if not (benefits := self._benefits_at_real_ages.get(job)):
            return []
        options = np.array(list(benefits))
        placed = zip(benefits, *self._overtime_and_missing_hours(job, options), strict=True)
        found = {n: self._option(job, n, premium, missing) for n, premium, missing in placed}
        return [each for n, each in found.items() if is_practicable(each.extra_cost, benefits[n])]

    @cached_property
    def _benefits_at_real_ages(self) -> dict[int, dict[int, float]]:
        """Return, by job and option, the weighted benefits that age raises above their spend.

        An option's saving in events grows as its saving in the mean PFD does.
        """
        scored, assets, policies = self._scored, self._scored.assets, self.candidates.policies
        is_aged = assets.wears_from_a_known_age[assets.parts.protection]
        jobs = np.unique(assets.parts.job[is_aged])
        if not len(options := np.flatnonzero(self._safer & np.isin(policies.job, jobs))):
            return {}
        own = policies.take(options)
        found = scored.priced(own, self.candidates.assessment.take(options))
        now, then = scored.by_part_with_hazards.take(found.part), found.outcomes
        means = np.zeros(len(assets.parts))
        means[assets.parts.of_jobs(jobs)[1]] = assets.horizon_means(scored.policies.take(jobs))
        over_a_life = now.summed_value - then.summed_value
        from_its_age = means[found.part] - assets.horizon_means(own)
        grows = is_aged[found.part] & (over_a_life > 0)
        grows &= from_its_age > over_a_life * LEAST_EFFECT_OF_AGE
        hazards, protection = assets.protections.hazards, assets.parts.protection[found.part]
        leaks = hazards.risk(0.0, protection, now.leaks_per_year - then.leaks_per_year)
        saved = now.weighted_risk_per_year - then.weighted_risk_per_year
        saved -= hazards.weighted(leaks, protection)
        extra = found.total(grows * saved * (from_its_age / np.where(grows, over_a_life, 1) - 1))
        benefits = self.weighted_benefit[options] + extra
        by_job: dict[int, dict[int, float]] = {}
        for n in np.flatnonzero((extra > 0) & (self.extra_spend[options] <= benefits)).tolist():
            by_job.setdefault(int(own.job[n]), {})[int(options[n])] = float(benefits[n])
        return by_job

    def of(self, job: int, *, only_practicable: bool) -> list[Safer]:
        only_practicable |= self._is_reserve
        if only_practicable and not self.may_be_practicable(job):
            return []
        options = np.arange(*self._starts[job : job + 2])
        options = options[(self._may_be_practicable if only_practicable else self._safer)[options]]
        if not len(options):
            return []
        placed = zip(options.tolist(), *self._overtime_and_missing_hours(job, options), strict=True)
        has_overhauls = self._scored.assets.jobs.overhauls.is_planned[job]
        found = {
            option: self._option(job, option, premium, missing)
            for option, premium, missing in placed
            if has_overhauls or not only_practicable or self._is_practicable(option, premium)
        }
        if has_overhauls:
            found = self._worth_showing(job, found)
        return [
            Safer(each, partial(self._effect_on, n))
            for n, each in found.items()
            if each.reasonably_practicable or not only_practicable
        ]

    def _worth_showing(self, job: int, found: dict[int, Option]) -> dict[int, Option]:
        """Return the pairings of tests and overhauls that a case should show.

        Every pairing is weighed on its best dates. Those that change only one of the two are kept,
        and so is the one that comes nearest to being practicable.
        """
        ranked = sorted(found, key=lambda n: (found[n].missing_hours, found[n].extra_cost))
        best_dates = {found[n].description: n for n in reversed(ranked)}.values()
        nearest = min(best_dates, key=lambda n: found[n].ratio / found[n].factor)
        now, own = self._scored.policies.take(np.array([job])), self.candidates.policies
        kept = {
            n
            for n in best_dates
            if n == nearest
            or found[n].is_current
            or own.overhaul_months[n] == now.overhaul_months[0]
            or (own.full_months[n], own.partial_months[n])
            == (now.full_months[0], now.partial_months[0])
        }
        return {n: each for n, each in found.items() if n in kept}

    def _effect_on(self, option: int, protection: int) -> dict[str, float | None]:
        """Return the fields of an `Option` that belong to one protection's case."""
        first, end = self.candidates.entry_starts[option : option + 2]
        entry = first + int(np.searchsorted(self._trial.protection[first:end], protection))
        whole, own = self._trial.whole, self._scored.assets.protections
        events = float(own.hazards.events(whole.failures_per_year[entry], protection))
        return {
            "value": min(float(whole.summed_value[entry]), 1),
            "pfh_limit_used": float(whole.limit_used[entry, PFH_LIMIT]),
            "events_per_year": None if own.is_layer[protection] else events,
            "own_benefit": float(self._saved[entry]),
        }

    def _overtime_and_missing_hours(
        self, job: int, options: IntArray
    ) -> tuple[list[float], list[float]]:
        """Return the yearly overtime cost and the hours lacking, on each option's best calendar."""
        scored, book, jobs = self._scored, self.candidates.book, self._scored.assets.jobs
        load = scored.load_hours[jobs.crew[job]]
        tests = scored.schedule.take(np.arange(*self._test_starts[job : job + 2])).within(len(load))
        own = np.bincount(tests.month, hours_of_tests(jobs, tests), len(load)).astype(float)
        own[scored.counted_overhauls.of(job)] += jobs.overhauls.hours[job]
        families = self.candidates.family[options]
        position, member = entries_of(book.family_starts, families)
        booked = self.candidates.bookings.hours[
            self.candidates.booking[options[position]] if jobs.overhauls.is_planned[job] else 0
        ]
        premium, missing = placement(jobs, job, load, own, book, book.members[member], booked)
        first = position.searchsorted(np.arange(len(options)))
        best = np.lexsort((premium, missing, position))[first]
        # Overtime that other dates would save is no merit of the option.
        return np.maximum(premium[best], 0).tolist(), missing[best].round(6).tolist()

    def _is_practicable(self, option: int, premium: float) -> bool:
        return is_practicable(self.extra_spend[option] + premium, self.weighted_benefit[option])

    def _option(self, job: int, option: int, premium: float, missing_hours: float) -> Option:
        candidates, found = self.candidates, self.candidates.assessment
        full = int(candidates.policies.full_months[option])
        between = int(candidates.policies.partial_months[option])
        share = candidates.outage_share[option]
        cost, benefit = float(self.extra_spend[option]) + premium, float(self.benefit[option])
        return Option(
            policy_text(candidates.policies, option)
            + (f", {percent_text(share)} in outages" if share else ""),
            "a year",
            cost,
            benefit,
            cost / benefit,
            float(self.weighted_benefit[option]) / benefit,
            self._is_practicable(option, premium),
            float(found.hours_per_year[option] - self._scored.assessment.hours_per_year[job]),
            tag=self._scored.assets.jobs.tags[job],
            full_interval_months=full or None,
            partial_interval_months=between or None,
            overhaul_interval_months=int(candidates.policies.overhaul_months[option]) or None,
            is_listed=bool(self._is_listed[option]),
            is_current=bool(self._is_current[option]),
            spend_per_year=float(found.spend_per_year[option]),
            extra_overtime_per_year=premium,
            missing_hours=missing_hours,
        )
