"""Works out the cost, the crew load and the findings of any policies and schedule."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.assets.findings import Finding
from optimizer.assets.horizon import Dates
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import Policies
from optimizer.assets.protections import HORIZON, Outcomes, sum_by
from optimizer.candidates.book import Schedule
from optimizer.candidates.due_dates import due_date_schedule
from optimizer.candidates.overhauls import Overhauls, overhaul_timing, overhauls_when_due
from optimizer.judge import (
    deferral_rules,
    limit_rules,
    overhaul_rules,
    policy_rules,
    schedule_rules,
)
from optimizer.judge.crew_rules import HOURS_TOLERANCE, check_crews, hours_of_tests
from optimizer.judge.findings import tabulate
from optimizer.judge.first_gaps import FirstGaps, Openings, first_gaps
from optimizer.judge.hazard_risk import HazardRisk
from optimizer.judge.hazard_rules import check_criteria
from optimizer.judge.matching import check_missed_tests
from optimizer.judge.real_age import RealAge, check_worn_units, dates_of
from optimizer.kinds.site_assets import Assessment, Assets
from portfolios.site import Site

_NO_TESTS = Schedule(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, bool))


class Trial(NamedTuple):
    """Holds the outcomes of other policies, each tried alone in place of its job's own."""

    assessment: Assessment
    # For each entry of the assessment: the protection, and how it then fares as a whole.
    protection: IntArray
    whole: Outcomes


@dataclass(frozen=True)
class Score:
    """Works out a plan's figures, costs and findings, each on first use."""

    assets: Assets
    policies: Policies
    schedule: Schedule  # sorted by job, then month
    assessment: Assessment
    outage_share: FloatArray
    early_overhaul_spend_per_year: FloatArray  # for the life that each job gives up
    load_hours: FloatArray  # crew by month
    overhauls: Overhauls  # sorted by job, then month
    began: int = 0  # the month in which these intervals came into force, 0 or earlier
    # The tests that a plan gave a month which has passed, and that are not on record.
    missed: Schedule = field(default_factory=lambda: _NO_TESTS)
    follows_records: bool = False  # no plan fixes the dates, so each follows the last test

    def with_work(
        self, assets: Assets, policies: Policies, schedule: Schedule, overhauls: Overhauls
    ) -> "Score":
        """Return the score of other work, in the same month and with the same past."""
        keeps_dates = policies.same_as(self.policies)[self.missed.job]
        return replace(
            score(assets, policies, schedule, overhauls),
            began=self.began,
            missed=self.missed.take(keeps_dates),
            follows_records=self.follows_records,
        )

    @cached_property
    def counted_overhauls(self) -> Overhauls:
        """Return the costed overhauls: those within the horizon, of jobs that plan them."""
        return _counted(self.assets.jobs, self.overhauls)

    def renewals(self, job: int) -> FloatArray | None:
        """Return the months of a job's last and coming overhauls, or None if it plans none."""
        terms = self.assets.jobs.overhauls
        if not terms.is_planned[job]:
            return None
        return np.append(terms.last[job], self.counted_overhauls.of(job))

    def over_time(
        self, part: int, full_tests: FloatArray, partial_tests: FloatArray, months: FloatArray
    ) -> FloatArray:
        """Return a part's figure at these months, given the overhauls of this schedule."""
        evaluator, own = self.assets.evaluator_of(part)
        if (renewals := self.renewals(self.assets.parts.job[part])) is not None:
            return self.assets.functions.over_time(own, full_tests, partial_tests, months, renewals)
        return evaluator.over_time(own, full_tests, partial_tests, months)

    @cached_property
    def by_part(self) -> Outcomes:
        """Return each part's outcomes once the intervals are in force, and on these dates."""
        order = np.argsort(self.assessment.part)
        outcomes = self.assessment.outcomes.take(order)
        if self.assets.is_aged.any():
            used = self.assets.horizon_used(self.policies, self.dates)
            outcomes.limit_used[:, HORIZON] = used[order]
        return outcomes

    @cached_property
    def dates(self) -> Dates:
        """Return the dates that the means over the horizon rest on.

        Once a plan is under way, they leave out its tests. What is left of the horizon may then be
        only the worst end of a cycle, and the first gaps are judged by themselves.
        """
        tests = self.schedule.within(self.assets.site.settings.horizon_months)
        return dates_of(None if self.began else tests, self.counted_overhauls)

    @cached_property
    def real_age(self) -> RealAge:
        return RealAge(self.assets, self.policies, self.dates)

    @cached_property
    def cures(self) -> dict[int, str]:
        return self.real_age.cures(self.standing)

    @cached_property
    def risk_multiples(self) -> FloatArray:
        return self.real_age.risk_multiples(self.standing)

    @cached_property
    def horizon_means(self) -> FloatArray:
        """Return each part's mean over the horizon, or NaN where its protection has none."""
        return self.real_age.means_of_parts(self.standing)

    @property
    def horizon_values(self) -> FloatArray:
        """Return each protection's mean over the horizon, or NaN where its age is unknown."""
        count = len(self.assets.protections)
        return np.minimum(sum_by(self.assets.parts.protection, self.horizon_means, count), 1)

    @cached_property
    def standing(self) -> Outcomes:
        """Return each protection's outcomes once the intervals are in force."""
        return self.assets.by_protection(self.by_part)

    @cached_property
    def hazards(self) -> HazardRisk:
        """Return the hazards' frequencies, and the sums for people and society."""
        return HazardRisk.of(self.assets, self.by_part)

    def priced(self, policies: Policies, found: Assessment) -> Assessment:
        """Return the assessment of other policies, with the hazards' risk that passes each."""
        return self.hazards.priced(policies.job, found)

    @cached_property
    def with_hazards(self) -> Assessment:
        """Return its own assessment in the form of `priced`, to compare such policies with."""
        return self.priced(self.policies, self.assessment)

    @cached_property
    def by_part_with_hazards(self) -> Outcomes:
        return self.with_hazards.outcomes.take(np.argsort(self.assessment.part))

    @property
    def cautious_chances(self) -> dict[str, FloatArray]:
        """Return the layers' PFDavg on each further footing that a target is judged on."""
        assets, found = self.assets, {}
        own, is_layer = (
            assets.parts.protection,
            assets.protections.is_layer[assets.parts.protection],
        )
        if (is_layer & assets.is_aged[own]).any():
            found["From its layers' real ages"] = self.horizon_means
        if is_layer.any():
            oldest = self.real_age.means_at_their_oldest(assets.protections.is_layer)
            found["With its layers of unknown age at their oldest"] = oldest
        if is_layer.any() and assets.site.settings.practice.confidence:
            found["With the rates at the site's confidence"] = figures = np.full(len(own), np.nan)
            parts = np.flatnonzero(is_layer)
            for each, where, policies, _ in assets.each_kind(self.policies, self.dates, parts):
                figures[parts[where]] = each.at_confidence.figures(policies).value
        return {words: assets.lopa.as_pfd(own, each) * is_layer for words, each in found.items()}

    @cached_property
    def hazards_at_worst(self) -> FloatArray:
        """Return each criterion's figure at its worst: in the long run, or while a test waits."""
        return self.hazards.while_waiting(self.first_gaps.openings)

    @cached_property
    def first_gaps(self) -> FirstGaps:
        return first_gaps(
            self.assets, self.policies, self.schedule, self.counted_overhauls, self.by_part
        )

    @cached_property
    def at_the_start(self) -> Outcomes:
        """Return each protection's outcomes at the start. An overdue test's whole gap counts."""
        found = self.assets.by_protection(
            Openings.when_due(self.assets, self.policies, 0).by_part()
        )
        found.limit_used[:, HORIZON] = self.standing.limit_used[:, HORIZON]
        return found

    @cached_property
    def margin_lost(self) -> BoolArray:
        """Mark the protections that lack the site's margin, if other policies keep more."""
        return limit_rules.margin_lost(self.assets, self.standing)

    def trial_of(self, found: Assessment) -> Trial:
        """Return the trial of these policies. The last is kept, since several reports ask for
        it.
        """
        trial: Trial | None = vars(self).get("_last_trial")
        if trial is None or trial.assessment is not found:
            whole = self.assets.sum_of_other_parts(self.by_part).take(found.part) + found.outcomes
            trial = Trial(found, self.assets.parts.protection[found.part], whole)
            vars(self)["_last_trial"] = trial
        return trial

    @property
    def overtime_hours(self) -> FloatArray:
        """Return the hours past the normal ones, by crew and month, with any that are lacking."""
        return _excess(self.load_hours, self.assets.jobs.crews.normal_hours)

    @property
    def shortfall_hours(self) -> FloatArray:
        """Return the hours that are needed beyond all overtime, by crew and month."""
        return _excess(self.overtime_hours, self.assets.jobs.crews.overtime_hours[:, None])

    @property
    def overtime_premium_per_year(self) -> float:
        return float(self.assets.jobs.crews.premium_per_year @ self.overtime_hours.sum(axis=1))

    @property
    def spend_per_year(self) -> float:
        return float(self.assessment.spend_per_year.sum()) + self.overtime_premium_per_year

    @property
    def risk_per_year(self) -> float:
        """Return the site's risk in money a year, or NaN if the site prices no risk."""
        return float(self.standing.risk_per_year.sum()) + self.hazards.risk_per_year

    @property
    def cost_per_year(self) -> float:
        of_assets = float(self.assessment.cost_per_year.sum()) + self.overtime_premium_per_year
        return of_assets + self.hazards.weighted_risk_per_year

    @cached_property
    def details(self) -> pd.DataFrame:
        """Return the columns that each kind of asset adds to the plan, by the protection's tag."""
        return self.assets.details(self.policies)

    @cached_property
    def found(self) -> list[Finding]:
        """Return the findings on the work, the gravest first. `judge` adds those on the data."""
        assets, jobs = self.assets, self.assets.jobs
        overdue = [*schedule_rules.check_overdue_tests(jobs, self.first_gaps.openings, self.began)]
        return [
            *limit_rules.check_first_gaps(assets, self.first_gaps),
            *limit_rules.check_limits(
                assets, self.standing, self.by_part, self.margin_lost, self.cures
            ),
            *limit_rules.check_deferred_gaps(assets, self.first_gaps, self.standing),
            *check_criteria(self.hazards, self.hazards_at_worst, self.first_gaps.openings),
            *policy_rules.check_records(assets),
            *check_crews(jobs, self.shortfall_hours),
            *policy_rules.check_policies(assets, self.policies),
            *policy_rules.check_rails(assets, self.policies),
            *schedule_rules.check_schedule(jobs, self.policies, self.schedule),
            *deferral_rules.check_deferrals(assets, self.policies),
            *overhaul_rules.check_overhauls(jobs, self.policies, self.overhauls),
            check_worn_units(jobs, self.schedule),
            *assets.notices(),
            *overdue,
            check_missed_tests(jobs, self.missed, overdue),
        ]

    @cached_property
    def findings(self) -> pd.DataFrame:
        return tabulate(self.assets.jobs, self.found)


def score(
    assets: Assets,
    policies: Policies,
    schedule: Schedule | None = None,
    overhauls: Overhauls | None = None,
) -> Score:
    """Score one policy for each job, in order. Dates that are not given fall when due."""
    jobs, follows_records = assets.jobs, schedule is None
    if schedule is None:
        schedule = due_date_schedule(jobs, policies)
    schedule = deferral_rules.with_deferrals(jobs, policies, schedule)
    schedule = schedule.take(np.lexsort((schedule.month, schedule.job)))
    if overhauls is None:
        overhauls = overhauls_when_due(jobs, policies)
    overhauls = overhauls.take(np.lexsort((overhauls.month, overhauls.job)))
    crews, horizon = jobs.crews.normal_hours.shape
    inside = schedule.within(horizon)
    cell = jobs.crew[inside.job] * horizon + inside.month
    load = np.bincount(cell, hours_of_tests(jobs, inside), crews * horizon).astype(float)
    booked = _counted(jobs, overhauls)
    np.add.at(
        load, jobs.crew[booked.job] * horizon + booked.month, jobs.overhauls.hours[booked.job]
    )
    share = _outage_share(jobs, policies, inside)
    early = jobs.early_overhaul_spend_per_year(policies, _months_given_up(jobs, policies, booked))
    assessment = assets.assess(policies, share).dearer_by(early)
    work = schedule, assessment, share, early, load.reshape(crews, horizon), overhauls
    return Score(assets, policies, *work, follows_records=follows_records)


def showing_later_deferrals(scored: Score) -> Score:
    """Return the score with the deferrals that follow a test on record after the start."""
    jobs = scored.assets.jobs
    if not (jobs.later_deferred_full.is_ahead | jobs.later_deferred_partial.is_ahead).any():
        return scored
    moved = deferral_rules.with_later_deferrals(jobs, scored.policies, scored.schedule)
    return scored.with_work(scored.assets, scored.policies, moved, scored.overhauls)


def score_today(site: Site, like: Assets | None = None) -> Score:
    """Score the site's current intervals, with each test in its due month."""
    assets = Assets(site, as_today=True, like=like)
    return score(assets, assets.jobs.today)


def _counted(jobs: Jobs, overhauls: Overhauls) -> Overhauls:
    inside = overhauls.within(jobs.settings.horizon_months)
    return inside.take(jobs.overhauls.is_planned[inside.job])


def _months_given_up(jobs: Jobs, policies: Policies, booked: Overhauls) -> FloatArray:
    months = np.zeros(len(jobs))
    for job in np.unique(booked.job).tolist():
        own = int(policies.overhaul_months[job]), booked.of(job).tolist()
        months[job] = overhaul_timing(jobs, job).months_given_up(*own)
    return months


def _outage_share(jobs: Jobs, policies: Policies, schedule: Schedule) -> FloatArray:
    """Return the share of each job's full tests that pay for an outage.

    It is that of the schedule, and never less than the shutdowns leave in the long run.
    """
    fulls = np.bincount(schedule.job, schedule.is_full, len(jobs))
    outside = np.bincount(schedule.job, schedule_rules.needs_outage(jobs, schedule), len(jobs))
    share, due = outside / np.maximum(fulls, 1), jobs.last_full + policies.full_months
    for job in np.flatnonzero(jobs.may_take_outage & (fulls == 0)).tolist():
        later = [each for each in jobs.test_shutdowns[job] if each >= jobs.settings.horizon_months]
        share[job] = not later or later[0] > due[job]
    return np.asarray(
        np.maximum(share, jobs.long_run_outage_share(policies)) * jobs.may_take_outage
    )


def _excess(hours: FloatArray, limit: FloatArray) -> FloatArray:
    return np.where(hours - limit > HOURS_TOLERANCE, hours - limit, 0.0)
