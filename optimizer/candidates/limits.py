"""State the limits that a choice of options must keep, and find the options that keep them."""

from dataclasses import dataclass

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of
from optimizer.assets.protections import LIMITS, TOLERABILITY, keeps_every_limit, sum_by
from optimizer.candidates.options import Candidates, find_candidates
from optimizer.candidates.products import OptionProducts, RunningProducts
from optimizer.kinds.site_assets import Assets

# A limit that is set to a sum must admit that sum, in whatever order it is added up.
SUM_ROUNDING = 1e-9


def wanted_limits(assets: Assets) -> FloatArray:
    """Return the fraction of each limit that each protection may use, keeping the margin."""
    wanted = np.full((len(assets.protections), LIMITS), 1.0)
    wanted[:, :TOLERABILITY] -= assets.site.settings.practice.target_margin or 0
    return wanted


def least_used(assets: Assets, candidates: Candidates, offered: BoolArray) -> FloatArray:
    """Return, for each part, the least fraction of each limit that an offered option uses."""
    found = candidates.assessment
    least = np.full((LIMITS, len(assets.parts)), np.inf)
    entries = np.flatnonzero(offered[found.policy])
    part = found.part[entries]
    for own, used in zip(least, candidates.limit_used.T, strict=True):
        np.minimum.at(own, part, used[entries])
    return least.T


def nearest_limits(assets: Assets, reached: FloatArray) -> FloatArray:
    """Return the limits to plan to, as fractions of the stated ones.

    That is the limit less the margin if `reached` keeps it, and otherwise `reached` itself. To
    waive a margin that is out of reach would let worse data allow a longer interval.
    """
    wanted, nearest = wanted_limits(assets), reached * (1 + SUM_ROUNDING)
    return np.where(
        reached <= wanted, wanted, np.where(reached <= 1, np.minimum(nearest, 1), nearest)
    )


def limits_with_margin(assets: Assets, protections: IntArray) -> FloatArray:
    """Return the fraction of each limit that may be used.

    For these protections, it leaves as much of the site's margin as any policy can.
    """
    wanted, parts = wanted_limits(assets), assets.parts
    if not len(protections) or (wanted == 1).all():
        return np.ones_like(wanted)
    candidates = find_candidates(assets, np.unique(parts.job[parts.of_protections(protections)[1]]))
    least = sum_by(
        parts.protection, least_used(assets, candidates, candidates.allowed), len(wanted)
    )
    return np.minimum(nearest_limits(assets, least), 1)


def used_by_other_parts(assets: Assets, used_by_part: FloatArray) -> FloatArray:
    """Return, for each part, the fraction of each limit that its protection's other parts use."""
    protection = assets.parts.protection
    return sum_by(protection, used_by_part, len(assets.protections))[protection] - used_by_part


@dataclass(frozen=True)
class Limits:
    """These are each protection's limits, as fractions of the stated ones, with the candidates."""

    assets: Assets
    candidates: Candidates
    most_used: FloatArray  # protection by limit

    def used_by(self, choice: IntArray) -> FloatArray:
        """Return the fraction of each limit that each part uses, under one option for each job."""
        entries = entries_of(self.candidates.entry_starts, choice)[1]
        used = np.empty((len(self.assets.parts), LIMITS))
        used[self.candidates.assessment.part[entries]] = self.candidates.limit_used[entries]
        return used

    def totals(self, choice: IntArray) -> FloatArray:
        """Return the fraction of each limit that each protection uses."""
        protections = len(self.assets.protections)
        return sum_by(self.assets.parts.protection, self.used_by(choice), protections)

    def utilisation(self, used_by_part: FloatArray) -> FloatArray:
        """Return, for each entry of the candidates, its protection's use of each limit.

        The other parts use what is given. A value above 1 breaks the limit.
        """
        part = self.candidates.assessment.part
        total = used_by_other_parts(self.assets, used_by_part).take(part, axis=0)
        total += self.candidates.limit_used
        total /= self.most_used[self.assets.parts.protection].take(part, axis=0)
        return total

    def options_that_fit(self, used_by_part: FloatArray) -> BoolArray:
        """Mark the options that keep every limit, with the other parts as given."""
        return self.options_within_limits(self.utilisation(used_by_part))

    def options_within_limits(self, utilisation: FloatArray) -> BoolArray:
        return self.candidates.assessment.holds(keeps_every_limit(utilisation <= 1))


class RunningTotals:
    """This keeps the use of every limit up to date, while one job at a time changes its option."""

    def __init__(
        self, limits: Limits, choice: IntArray, criteria: OptionProducts | None = None
    ) -> None:
        self._limits, self.choice = limits, choice.copy()
        self._criteria = RunningProducts(criteria, choice) if criteria else None
        self._totals = limits.totals(choice)

    def fits(self, option: int) -> bool:
        protection, totals = self._totals_with(option)
        keeps_own = bool((totals <= self._limits.most_used[protection]).all())
        return keeps_own and (self._criteria is None or self._criteria.fits(option))

    def fitting(self) -> BoolArray:
        """Mark the options that keep every limit, with the other jobs as they are."""
        own = self._limits.options_that_fit(self._limits.used_by(self.choice))
        return own if self._criteria is None else own & self._criteria.fitting()

    def added_hazard_cost(self, options: IntArray) -> FloatArray:
        """Return what each of these options would add to the hazards' weighted risk a year."""
        own = self._criteria
        return np.array([own.added_cost(each) if own else 0.0 for each in options.tolist()])

    def take(self, option: int) -> None:
        protection, totals = self._totals_with(option)
        self._totals[protection] = totals
        if self._criteria is not None:
            self._criteria.take(option)
        self.choice[self._limits.candidates.policies.job[option]] = option

    def _totals_with(self, option: int) -> tuple[IntArray, FloatArray]:
        candidates = self._limits.candidates
        starts, now = candidates.entry_starts, self.choice[candidates.policies.job[option]]
        new, old = slice(*starts[option : option + 2]), slice(*starts[now : now + 2])
        protection = self._limits.assets.parts.protection[candidates.assessment.part[new]]
        others = self._totals[protection] - candidates.limit_used[old]
        return protection, others + candidates.limit_used[new]
