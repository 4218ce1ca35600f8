"""Finds each target's headroom: the factor by which failure rates may rise before it is missed."""

from dataclasses import replace

import numpy as np

from models.arrays import FloatArray
from optimizer.assets.protections import sum_by
from optimizer.judge.score import Score

MOST_HEADROOM = 100.0
_STEPS = 5


def headroom(score: Score) -> FloatArray:
    """Return each protection's headroom, as a factor on its rates.

    It is NaN for one that has no target, misses it, or has no rate to vary. The target was found to
    hold at this factor, so the result errs low.
    """
    used = score.standing.target_used
    judged = (used > 0) & (used <= 1)
    if not judged.any():
        return np.full(len(used), np.nan)
    # A figure is close to a power of the rate, so the search runs on the logarithms of both.
    low, at_low = np.zeros(len(used)), np.log(np.where(judged, used, 1))
    high, at_high = np.full(len(used), np.log(MOST_HEADROOM)), np.full(len(used), np.nan)
    last, at_last, slope, varies = low, at_low, np.ones(len(used)), np.zeros(len(used), dtype=bool)
    for _ in range(_STEPS):
        guess = last - (at_last + 1e-4) / slope  # aimed just inside the limit
        is_outside = (guess < low) | ((guess >= high) & ~np.isnan(at_high))
        guess = np.minimum(np.where(is_outside, (low + high) / 2, guess), high)
        found = np.log(np.maximum(_target_used(score, np.exp(guess)), 1e-300))
        moved = np.abs(guess - last) > 1e-9
        varies |= moved & (found > at_last + 1e-12)
        secant = (found - at_last) / np.where(moved, guess - last, 1)
        slope = np.where(moved, np.maximum(secant, 1e-3), slope)
        last, at_last, holds = guess, found, found <= 0
        low = np.where(holds, np.maximum(guess, low), low)
        high, at_high = np.where(holds, high, guess), np.where(holds, at_high, found)
    rounded_down = np.floor(np.exp(low) * 100 + 1e-6) / 100
    return np.where(judged & (varies | (used > 0.999)), rounded_down, np.nan)


def _target_used(score: Score, factors: FloatArray) -> FloatArray:
    """Return the fraction of its target that each protection uses with its rates multiplied.

    Each function is judged alone, so a shared device takes each one's factor in turn.
    """
    assets, used, first = score.assets, [], 0
    for evaluator in assets.evaluators:
        part = first + np.arange(len(evaluator.parts))
        policies = replace(score.policies.take(assets.parts.job[part]), job=part - first)
        found = evaluator.target_used_at(factors[assets.parts.protection[part]], policies)
        used.append(np.column_stack(np.broadcast_arrays(*found)))
        first += len(part)
    by_protection = sum_by(assets.parts.protection, np.concatenate(used), len(factors))
    return np.asarray(by_protection.max(axis=1))
