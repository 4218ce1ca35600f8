"""A cap on risk, or on spend: the one kind of limit that joins the crews.

The capped figure is given a price, which is raised until the plan keeps the cap. Single moves then
use up what room is left. Every price tried gives a true bound.
"""

from dataclasses import dataclass, replace

import numpy as np

from models.arrays import FloatArray
from optimizer.candidates.options import Candidates
from optimizer.evaluators.assets import Assets
from optimizer.planning.selection import Selection, select
from optimizer.scoring.score import Score, score
from optimizer.solver.control import Control

PRICE_SEARCH_STEPS = 6
PRICE_RANGE = 1e5  # the dearest price, and the inverse of the cheapest


@dataclass(frozen=True)
class SiteLimit:
    capped: str  # "risk_per_year" or "spend_per_year"
    amount: float

    @property
    def minimised(self) -> str:
        return "cost_per_year" if self.capped == "risk_per_year" else "risk_per_year"

    def is_kept(self, scored: Score) -> bool:
        return bool(getattr(scored, self.capped) <= self.amount * (1 + 1e-12))


def select_at_price(
    assets: Assets, candidates: Candidates, limit: SiteLimit, price: float, control: Control
) -> Selection:
    """Minimise the limit's objective plus `price` times the capped figure."""
    minimised, capped = (
        getattr(candidates.assessment, name) for name in (limit.minimised, limit.capped)
    )
    overtime_weight = price if limit.capped == "spend_per_year" else 1.0
    return select(assets, candidates, minimised + price * capped, control, overtime_weight)


def select_within(
    assets: Assets, candidates: Candidates, limit: SiteLimit, control: Control
) -> Selection:
    """The best plan that keeps the limit; failing that, the one that comes nearest."""
    brief = replace(control, on_progress=None, rounds=1, gap=max(control.gap, 0.001))
    tried: dict[float, Selection] = {}

    def keeps_limit(price: float) -> bool:
        control.report(f"Trying prices for the limit ({len(tried) + 1})")
        tried[price] = select_at_price(assets, candidates, limit, price, brief)
        return limit.is_kept(tried[price].score)

    low, high = (0.0 if limit.minimised == "cost_per_year" else 1 / PRICE_RANGE), PRICE_RANGE
    if not keeps_limit(low):
        if not keeps_limit(high):
            nearest = min(tried.values(), key=lambda each: _rank(each, limit.capped))
            reached = replace(limit, amount=getattr(nearest.score, limit.capped))
            return replace(nearest, bound=_bound(tried, reached, nearest))
        for _ in range(PRICE_SEARCH_STEPS):
            # Where the two plans that straddle the limit would cost the same.
            over, under = tried[low].score, tried[high].score
            gain = getattr(under, limit.minimised) - getattr(over, limit.minimised)
            price = gain / (getattr(over, limit.capped) - getattr(under, limit.capped))
            if control.should_stop() or not low * 1.001 < price < high / 1.001:
                break
            low, high = (low, price) if keeps_limit(price) else (price, high)
    within = [each for each in tried.values() if limit.is_kept(each.score)]
    best = min(within, key=lambda each: _rank(each, limit.minimised))
    best = _use_up_room(assets, candidates, limit, best)
    return replace(best, bound=_bound(tried, limit, best))


def _rank(selection: Selection, figure: str) -> tuple[float, float]:
    scored = selection.score
    return round(float(scored.shortfall_hours.sum()), 3), getattr(scored, figure)


def _bound(tried: dict[float, Selection], limit: SiteLimit, best: Selection) -> float:
    lacking = best.score.shortfall_hours
    bounds = [
        each.bound - price * limit.amount
        for price, each in tried.items()
        if (each.score.shortfall_hours >= lacking).all()
    ]
    return min(max([0.0, *bounds]), float(getattr(best.score, limit.minimised)))


def _use_up_room(
    assets: Assets, candidates: Candidates, limit: SiteLimit, start: Selection
) -> Selection:
    """Moves that gain most for the room they take go first. None may add overtime."""
    minimised, capped = (
        getattr(candidates.assessment, name) for name in (limit.minimised, limit.capped)
    )
    asset_of, book = candidates.policies.asset, candidates.book
    option, calendar = start.option.copy(), start.calendar.copy()
    load = start.score.load_hours.copy()
    ceiling = np.maximum(load, assets.crews.normal_hours) + 1e-9
    room = limit.amount - getattr(start.score, limit.capped)
    gain, takes = minimised[option[asset_of]] - minimised, capped - capped[option[asset_of]]
    moves = np.flatnonzero(candidates.usable & (gain > 1e-9) & (takes <= room))

    def hours(asset: int, calendars: np.ndarray) -> FloatArray:
        full = assets.test_hours[asset] * book.full[calendars]
        return np.asarray(full + assets.partial_hours[asset] * book.partial[calendars])

    for move in moves[np.argsort(takes[moves] / gain[moves], kind="stable")].tolist():
        asset = asset_of[move]
        needed = capped[move] - capped[option[asset]]
        if needed > room or minimised[move] >= minimised[option[asset]]:
            continue
        crew, family = assets.crew[asset], candidates.family[move]
        members = book.members[book.family_starts[family] : book.family_starts[family + 1]]
        loads = load[crew] - hours(asset, calendar[asset]) + hours(asset, members)
        fits = np.flatnonzero((loads <= ceiling[crew]).all(axis=1))
        if len(fits):
            option[asset], calendar[asset], load[crew] = move, members[fits[0]], loads[fits[0]]
            room -= needed
    scored = score(assets, candidates.policies.take(option), book.schedule(calendar))
    if not limit.is_kept(scored):
        return start
    return replace(start, option=option, calendar=calendar, score=scored)
