"""Finds how far failure rates may rise before each target is missed, and how likely that is."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models.arrays import BoolArray, FloatArray
from models.uncertain_rates import deviations_at, log_multiple_of_mean, log_spread, percentile_at
from optimizer.assets.evaluator import Evaluator
from optimizer.assets.horizon import Dates
from optimizer.assets.policies import Policies
from optimizer.judge.score import Score

MOST_HEADROOM = 100.0
_LEAST_FACTOR = 1e-4
_MOST_STEPS = 8
_INSIDE = 1e-4  # the search aims at this fraction inside the limit


class RateMargins(NamedTuple):
    """Holds two measures of each protection's room under its target. Both err low."""

    # The factor on its rates. It is NaN with no target, a missed one, or no rate to vary.
    headroom: FloatArray
    # With all its rates at one percentile. It is NaN with no target, or no error factor.
    probability_within_target: FloatArray


def rate_margins(score: Score, protections: BoolArray | None = None) -> RateMargins:
    """Return the margins of the marked protections, or of all. Any other has NaN.

    Each function is judged alone, so a shared device takes each one's factor in turn.
    """
    assets, wanted = score.assets, score.standing.target_used > 0
    wanted &= ~assets.figure_is_unknown & (True if protections is None else protections)
    found = np.full((2, len(wanted)), np.nan)
    parts = np.flatnonzero(wanted[assets.parts.protection])
    for evaluator, where, policies, dates in assets.each_kind(score.policies, score.dates, parts):
        own = np.unique(assets.parts.protection[parts[where]])
        found[:, own] = _Search(evaluator, policies, dates).margins()
    return RateMargins(*found)


class _Search:
    """Varies the rates of some protections of one kind, given the policies of all their parts."""

    def __init__(self, evaluator: Evaluator, policies: Policies, dates: Dates) -> None:
        self._evaluator, self._policies, self._dates = evaluator, policies, dates
        self._own, self._owner = np.unique(
            evaluator.parts.protection[policies.job], return_inverse=True
        )
        self._at_the_means = self._log_used(evaluator)

    def margins(self) -> tuple[FloatArray, FloatArray]:
        if (factors := self._evaluator.greatest_rate_factors(self._policies)) is None:
            log_factor, varies = self._greatest(self._of_devices)
        else:
            log_factor = np.log(np.clip(factors, _LEAST_FACTOR, MOST_HEADROOM))
            varies = np.ones(len(factors), dtype=bool)
        is_met = self._at_the_means <= 0
        headroom = np.floor(np.exp(log_factor) * 100 + 1e-6) / 100
        shown = is_met & (varies | (self._at_the_means > np.log(0.999)))
        return np.where(shown, headroom, np.nan), self._probability(log_factor, is_met)

    def _probability(self, log_factor: FloatArray, is_met: BoolArray) -> FloatArray:
        """Return the percentile at which each target is reached, given the common factor there."""
        if (spreads := self._evaluator.rate_spreads) is None:
            return np.full(len(self._own), np.nan)
        spread = log_spread(spreads.error_factor)
        firsts = self._evaluator.first_devices[self._evaluator.parts.starts[:-1]]
        least, most = (f.reduceat(spread, firsts)[self._own] for f in (np.minimum, np.maximum))
        widest = np.where(most > 0, most, 1)
        if (least < most).any():  # one percentile is then not one factor
            log_factor, _ = self._greatest(
                lambda of_widest: log_multiple_of_mean(
                    spread, self._of_devices(deviations_at(widest, of_widest))
                )
            )
        return np.where(most > 0, percentile_at(deviations_at(widest, log_factor)), is_met)

    def _greatest(
        self, log_factors: Callable[[FloatArray], FloatArray]
    ) -> tuple[FloatArray, BoolArray]:
        """Return the greatest x at which each target was found to hold, and whether x matters.

        `log_factors` gives the devices' factors for each protection's x. A figure is close to a
        power of the rate, so the search runs on the logarithms of both.
        """
        count, least, most = len(self._own), np.log(_LEAST_FACTOR), np.log(MOST_HEADROOM)

        def log_used(x: FloatArray) -> FloatArray:
            factors = np.exp(log_factors(x))
            if (factors == 1).all():
                return self._at_the_means
            return self._log_used(self._evaluator.with_rates_times(factors))

        last, slope, varies = np.zeros(count), np.ones(count), np.zeros(count, dtype=bool)
        at_last = log_used(last)
        low, high = np.where(at_last <= 0, 0, -np.inf), np.where(at_last <= 0, np.inf, 0)
        for _ in range(_MOST_STEPS):
            is_near = (at_last <= 0) & (at_last > -2 * _INSIDE) & varies
            if (is_near | (low >= most) | (high <= least)).all():
                break
            guess = last - (at_last + _INSIDE) / slope
            middle = (np.maximum(low, least) + np.minimum(high, most)) / 2
            guess = np.clip(np.where((guess < low) | (guess >= high), middle, guess), least, most)
            found, moved = log_used(guess), np.abs(guess - last) > 1e-9
            varies |= np.abs(found - at_last) > 1e-12
            secant = (found - at_last) / np.where(moved, guess - last, 1)
            slope = np.where(moved, np.maximum(secant, 1e-3), slope)
            last, at_last = guess, found
            low = np.where(found <= 0, np.maximum(guess, low), low)
            high = np.where(found <= 0, high, guess)
        return low, varies

    def _of_devices(self, values: FloatArray) -> FloatArray:
        every = np.zeros(len(self._evaluator.rows))
        every[self._own] = values
        return every[self._evaluator.protection_of_devices]

    def _log_used(self, evaluator: Evaluator) -> FloatArray:
        """Return the logarithm of the greatest share that each protection uses of a target."""
        policies = self._policies
        used = (*evaluator.limits_used(policies), evaluator.horizon_used(policies, self._dates))
        sums = [np.bincount(self._owner, each) for each in np.broadcast_arrays(*used)]
        return np.asarray(np.log(np.maximum(np.max(sums, axis=0), 1e-300)))
