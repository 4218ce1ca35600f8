"""Judges each protection over the plan's years, from its real age and on its dated work."""

from collections.abc import Callable, Iterator

import numpy as np

from models.arrays import BoolArray, FloatArray
from optimizer.assets.ages import Ages
from optimizer.assets.findings import AGE_UNKNOWN, OLD_FOR_ITS_RISK, PAST_TARGET, Finding
from optimizer.assets.horizon import FULL_TEST, OVERHAUL, PARTIAL_TEST, Dates, Work
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import Policies
from optimizer.assets.protections import HORIZON, TARGET, TOLERABILITY, Outcomes, sum_by
from optimizer.candidates.book import Schedule
from optimizer.candidates.limits import wanted_limits
from optimizer.candidates.overhauls import Overhauls
from optimizer.kinds.site_assets import Assets
from portfolios.number_formats import figure_text

# A smaller ratio of the two means can come from their methods alone, and is not put down to age.
LEAST_EFFECT_OF_AGE = 1.05


def dates_of(tests: Schedule | None, overhauls: Overhauls) -> Dates:
    """Return the dates of work that lies within the horizon, and is sorted by job and month."""
    renewals = Work(
        overhauls.job, overhauls.month.astype(float), np.full(len(overhauls.job), OVERHAUL)
    )
    if tests is None:
        return Dates(None, renewals)
    kind = np.where(tests.is_full, FULL_TEST, PARTIAL_TEST)
    return Dates(Work(tests.job, tests.month.astype(float), kind), renewals)


def check_worn_units(jobs: Jobs, tests: Schedule) -> Finding:
    """Return the units that must be replaced in the first month, but have no visit then."""
    is_visited = np.bincount(tests.job, tests.month == 0, len(jobs)) > 0
    waits = jobs.needs_a_visit_now & ~is_visited
    text = (
        "It is worn out, and is past its target until it is replaced. Its figures rely on that "
        f"being done in {jobs.settings.start}, when no visit is scheduled."
    )
    details = [text + " Withdraw its deferral." * each for each in jobs.is_deferred[waits].tolist()]
    return Finding(PAST_TARGET, details, jobs.tags[waits])


class RealAge:
    """Gives the means over the horizon, under one policy for each job and its dates."""

    def __init__(self, assets: Assets, policies: Policies, dates: Dates) -> None:
        self._assets, self._policies, self._dates = assets, policies, dates

    def means_of_parts(self, standing: Outcomes) -> FloatArray:
        """Return each part's mean at the stated rates.

        It is NaN where an age that matters is unknown, unless the target is exceeded without it.
        """
        is_complete = np.concatenate([each.ages.is_complete for each in self._assets.evaluators])
        return self._means(is_complete | (standing.limit_used[:, HORIZON] > 1), lambda ages: ages)

    def cures(self, standing: Outcomes) -> dict[int, str]:
        """Return, by protection, the advice to renew those that only age takes past a target."""
        assets, used = self._assets, standing.limit_used
        if not (is_over := (used[:, HORIZON] > 1) & (used[:, TARGET] <= 1)).any():
            return {}
        cured = np.flatnonzero(is_over & (self._used(is_over, Ages.as_new) <= 1))
        when_new = sum_by(assets.parts.protection, self._means(is_over, Ages.as_new), len(is_over))
        return {
            each: f"As new, it would be {figure_text(when_new[each])}. {evaluator.renewal_advice}"
            for each in cured.tolist()
            for evaluator in assets.evaluator_of(assets.parts.starts[each])[:1]
        }

    def risk_multiples(self, standing: Outcomes) -> FloatArray:
        """Return how many times its average over a life each protection's risk may be, at least 1.

        Events are taken to grow with age as the PFD does. That errs high, since a demand reveals
        some of the failures that build up.
        """
        return self._multiples(self._assets.wears_from_a_known_age, standing, lambda ages: ages)

    def check_ages(self, asked: BoolArray, standing: Outcomes) -> Iterator[Finding]:
        """Yield the asked protections whose verdict a known or an unknown age leaves open."""
        assets, asked = self._assets, asked & ~self._assets.figure_is_unknown
        known = asked & assets.wears_from_a_known_age
        used = self._tolerance_used(known, standing, lambda ages: ages)
        is_over = (used > 1) & standing.tolerable
        limits = assets.protections.hazards.tolerable_events_per_year
        details = [
            f"From its real age, its event may come {figure_text(share * limit, 3)} times a year, "
            f"and above {limit:g} is intolerable. Overhaul it, or test it more often."
            for share, limit in zip(used[is_over], limits[is_over], strict=True)
        ]
        yield Finding(OLD_FOR_ITS_RISK, details, assets.protections.tags[is_over])

        decided = self.exceeds_at_the_oldest(asked & self._may_be_older, standing)
        text = (
            "Its age is not known, and it is not within limits at the oldest that mission_months "
            "allows. Give the date of its last overhaul or replacement, or else commissioned."
        )
        yield Finding(AGE_UNKNOWN, [text] * decided.sum(), assets.protections.tags[decided])

    def exceeds_at_the_oldest(self, asked: BoolArray, standing: Outcomes) -> BoolArray:
        """Mark the asked protections that pass a limit at the oldest that they can be."""
        oldest, wanted = Ages.at_their_oldest, wanted_limits(self._assets)[:, HORIZON]
        wears = np.concatenate([each.ages.any_matters for each in self._assets.evaluators])
        is_intolerable = self._tolerance_used(asked & wears, standing, oldest) > 1
        return np.asarray((self._used(asked, oldest) > wanted) | is_intolerable)

    def _tolerance_used(
        self, protections: BoolArray, standing: Outcomes, changed: Callable[[Ages], Ages]
    ) -> FloatArray:
        """Return the share of its tolerable events that each marked protection has at some ages."""
        used = standing.limit_used[:, TOLERABILITY] * protections
        return used * self._multiples(used > 0, standing, changed)

    def _multiples(
        self, protections: BoolArray, standing: Outcomes, changed: Callable[[Ages], Ages]
    ) -> FloatArray:
        """Return each marked protection's mean over its life average, and 1 at least."""
        protections = protections & (standing.summed_value > 0)
        # Whole cycles leave out where the horizon cuts one, which is no effect of age.
        whole = RealAge(self._assets, self._policies, Dates(None, self._dates.overhauls))
        of_parts = whole._means(protections, changed)
        means = sum_by(self._assets.parts.protection, of_parts, len(protections))
        return np.asarray(np.fmax(means / np.where(protections, standing.summed_value, 1), 1))

    def means_at_their_oldest(self, asked: BoolArray) -> FloatArray:
        """Return each part's mean at that age, or NaN unless it is asked and its age is unknown."""
        return self._means(asked & self._may_be_older, Ages.at_their_oldest)

    @property
    def _may_be_older(self) -> BoolArray:
        may_be_older = np.concatenate([each.ages.may_be_older for each in self._assets.evaluators])
        return may_be_older & ~self._assets.figure_is_unknown

    def _used(self, protections: BoolArray, changed: Callable[[Ages], Ages]) -> FloatArray:
        """Return the share of its target that each marked protection uses at other ages."""
        assets, used = self._assets, np.zeros(len(self._assets.parts))
        parts = np.flatnonzero(protections[assets.parts.protection])
        for each, where, own, dates in assets.each_kind(self._policies, self._dates, parts):
            used[parts[where]] = each.at_confidence.horizon_used(own, dates, changed(each.ages))
        return sum_by(assets.parts.protection, used, len(protections))

    def _means(self, protections: BoolArray, changed: Callable[[Ages], Ages]) -> FloatArray:
        assets, means = self._assets, np.full(len(self._assets.parts), np.nan)
        parts = np.flatnonzero(protections[assets.parts.protection])
        for each, where, own, dates in assets.each_kind(self._policies, self._dates, parts):
            means[parts[where]] = each.horizon_means(own, dates, changed(each.ages))
        return means
