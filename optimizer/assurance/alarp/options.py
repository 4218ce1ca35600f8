"""Safer options than the planned one, each weighed by the gross-disproportion test."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from models.arrays import IntArray
from models.cost_benefit import present_value
from models.ragged import entries_of, starts_of_sorted
from models.working import TIMES
from optimizer.assets.protections import PFH_LIMIT, keeps_every_limit
from optimizer.assets.wording import policy_text
from optimizer.candidates.options import find_candidates
from optimizer.judge.crew_rules import hours_of_tests
from optimizer.judge.loads import placement
from optimizer.judge.score import Score
from optimizer.kinds.site_assets import Assets
from portfolios.changes.variants import unchecked_variant
from portfolios.number_formats import equation_text, percent_text, whole_text
from portfolios.schema import ASSET_TABLES

_LEAST_AMOUNT = 1e-6
_TIE = 1e-9  # a cost this near to the limit is on it, and a tie goes to the safety measure


@dataclass(frozen=True)
class Option:
    """One safer policy or proposed measure, with its cost and benefit in the site's currency."""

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
    spend_per_year: float | None = None
    extra_overtime_per_year: float | None = None
    missing_hours: float = 0.0  # over the horizon, beyond all overtime
    # What the case's own asset would then have.
    value: float | None = None
    pfh_limit_used: float | None = None
    events_per_year: float | None = None
    own_benefit: float | None = None
    working: list[str] = field(default_factory=list)  # for a measure
    flips_at_factor: dict[str, float | None] = field(default_factory=dict)
    marginal: bool = False


def is_practicable(cost: float, weighted_benefit: float) -> bool:
    """Return whether a cost is not grossly disproportionate to the benefit."""
    return bool(cost <= weighted_benefit * (1 + _TIE))


class SaferPolicies:
    """The policies that are safer than the planned ones, for some jobs of a plan.

    Locks, fixed intervals and minimum intervals are no ALARP argument, so they are lifted.
    """

    def __init__(self, scored: Score, jobs: IntArray) -> None:
        site, own, self._scored = scored.assets.site, scored.assets.jobs, scored
        assets = scored.assets
        if own.pinned or (own.locked & ~own.unused).any() or own.min_months.any():
            unlocked = {
                table.name: site.table(table.name).assign(locked=False, min_interval_months=np.nan)
                for table in ASSET_TABLES
            }
            assets = Assets(unchecked_variant(site, **unlocked))
            assets.failures = scored.assets.failures  # these are slow to find, and ignore locks
        self.candidates = candidates = find_candidates(assets, jobs)
        found, job = candidates.assessment, candidates.policies.job
        self._trial, now = scored.trial_of(found), scored.by_part.take(found.part)
        self._saved = now.risk_per_year - found.outcomes.risk_per_year
        self.benefit = found.total(self._saved)
        self.weighted_benefit = found.total(
            now.weighted_risk_per_year - found.outcomes.weighted_risk_per_year
        )
        self.extra_spend = found.spend_per_year - scored.assessment.spend_per_year[job]
        most = np.maximum(scored.standing.limit_used, 1).take(self._trial.protection, axis=0)
        keeps_limits = found.holds(keeps_every_limit(self._trial.whole.limit_used <= most))
        self._safer = candidates.allowed & keeps_limits & (self.benefit > _LEAST_AMOUNT)
        self._may_be_practicable = self._safer & (
            self.extra_spend <= self.weighted_benefit * (1 + _TIE)
        )
        self.jobs_with_practicable_options = set(job[self._may_be_practicable].tolist())
        self._starts = starts_of_sorted(job, len(scored.assets.jobs))
        self._test_starts = starts_of_sorted(scored.schedule.job, len(scored.assets.jobs))

    def of(self, job: int, *, only_practicable: bool = False) -> dict[int, Option]:
        """Return a job's safer options by their candidate numbers, the longest interval first."""
        if only_practicable and job not in self.jobs_with_practicable_options:
            return {}
        options = np.arange(*self._starts[job : job + 2])
        options = options[(self._may_be_practicable if only_practicable else self._safer)[options]]
        if not len(options):
            return {}
        if len(options) > 1:
            own = self.candidates.policies.take(options)
            gaps = own.overhaul_months, own.any_gap_months, own.full_gap_months
            options = options[np.lexsort(-np.array(gaps))]
        placed = zip(options.tolist(), *self._overtime_and_missing_hours(job, options), strict=True)
        has_overhauls = self._scored.assets.jobs.overhauls.is_planned[job]
        found = {
            option: self._option(job, option, premium, missing)
            for option, premium, missing in placed
            if has_overhauls or not only_practicable or self._is_practicable(option, premium)
        }
        if has_overhauls:
            found = self._worth_showing(job, found)
        return {
            n: each
            for n, each in found.items()
            if each.reasonably_practicable or not only_practicable
        }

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
            or own.overhaul_months[n] == now.overhaul_months[0]
            or (own.full_months[n], own.partial_months[n])
            == (now.full_months[0], now.partial_months[0])
        }
        return {n: each for n, each in found.items() if n in kept}

    def effect_on(self, option: int, protection: int) -> dict[str, float]:
        """Return the fields of an `Option` that belong to one protection's case."""
        first, end = self.candidates.entry_starts[option : option + 2]
        entry = first + int(np.searchsorted(self._trial.protection[first:end], protection))
        whole, hazards = self._trial.whole, self._scored.assets.protections.hazards
        return {
            "value": min(float(whole.summed_value[entry]), 1),
            "pfh_limit_used": float(whole.limit_used[entry, PFH_LIMIT]),
            "events_per_year": float(hazards.events(whole.failures_per_year[entry], protection)),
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
        partial = int(candidates.policies.partial_months[option])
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
            partial_interval_months=partial or None,
            overhaul_interval_months=int(candidates.policies.overhaul_months[option]) or None,
            spend_per_year=float(found.spend_per_year[option]),
            extra_overtime_per_year=premium,
            missing_hours=missing_hours,
        )


def proposed_measures(scored: Score) -> dict[int | None, list[Option]]:
    """Return the weighed measures, by protection. There are none where risk is not priced."""
    protections, settings = scored.assets.protections, scored.assets.site.settings.alarp
    found: dict[int | None, list[Option]] = {}
    for row in scored.assets.site.measures.to_dict("records") if protections.is_priced else ():
        own, years = int(protections.tags.get_indexer(pd.Index([row["tag"]]))[0]), row["life_years"]
        hazards, failures = protections.hazards, scored.standing.failures_per_year[own]
        events, risk = float(hazards.events(failures, own)), float(hazards.risk(failures, own))
        share = row["risk_reduction"]
        of_costs = present_value(1, years, settings.cost_discount_rate)
        of_benefits = present_value(1, years, settings.benefit_discount_rate)
        cost = row["capital_cost"] + row["running_cost_per_year"] * of_costs
        benefit = max(risk * share * of_benefits, _LEAST_AMOUNT)
        factor = float(hazards.disproportion[own])
        text = (
            f"{row['measure']} (capital {whole_text(row['capital_cost'])}, "
            f"{whole_text(row['running_cost_per_year'])} a year for {years:g} "
            f"years, prevents {percent_text(share)})"
        )
        working = [
            f"cost = {equation_text(row['capital_cost'])} "
            f"+ {equation_text(row['running_cost_per_year'])} {TIMES} {equation_text(of_costs)}",
            f"benefit = {equation_text(risk)} {TIMES} {equation_text(share)} "
            f"{TIMES} {equation_text(of_benefits)}",
        ]
        found.setdefault(own, []).append(
            Option(
                text,
                "present value",
                cost,
                benefit,
                cost / benefit,
                factor,
                is_practicable(cost, factor * benefit),
                events_per_year=events * (1 - share),
                working=working,
            )
        )
    return found
