"""A cap on risk, or on spend: a limit on the whole site.

The capped figure is given a price, which is raised until the plan keeps the cap. Single moves then
use up what room is left. Every price tried gives a true bound.
"""

from dataclasses import dataclass, replace

import numpy as np

from optimizer.planning.choices import Choices
from optimizer.planning.moves import Moves
from optimizer.planning.selection import Selection, select
from optimizer.scoring.score import Score
from optimizer.solver.control import Control
from portfolios.schema.problems import InputError
from portfolios.site import Site

PRICE_SEARCH_STEPS = 6  # each is a whole solve, and ends nearer the limit
# The dearest price, and the inverse of the cheapest. Wider reaches further, in coarser steps.
PRICE_RANGE = 1e5


@dataclass(frozen=True)
class SiteLimit:
    capped: str  # "risk_per_year" or "spend_per_year"
    amount: float

    @property
    def minimised(self) -> str:
        return "cost_per_year" if self.capped == "risk_per_year" else "risk_per_year"

    def is_kept(self, scored: Score) -> bool:
        return bool(getattr(scored, self.capped) <= self.amount * (1 + 1e-12))


def require_priced_risk(site: Site, question: str) -> None:
    if site.settings.objective != "cost":
        raise InputError(
            f'{question} weighs risk, and a site with objective = "targets" prices none. Give its '
            'hazard data, and set objective = "cost".'
        )


def select_at_price(
    choices: Choices, limit: SiteLimit, price: float, control: Control
) -> Selection:
    """Minimise the limit's objective plus `price` times the capped figure."""
    minimised, capped = (
        getattr(choices.candidates.assessment, name) for name in (limit.minimised, limit.capped)
    )
    overtime_weight = price if limit.capped == "spend_per_year" else 1.0
    return select(choices, minimised + price * capped, control, overtime_weight)


def select_within(choices: Choices, limit: SiteLimit, control: Control) -> Selection:
    """The best plan that keeps the limit; failing that, the one that comes nearest."""
    brief = replace(control, on_progress=None, rounds=1, gap=max(control.gap, 0.001))
    tried: dict[float, Selection] = {}

    def keeps_limit(price: float) -> bool:
        control.report(f"Trying prices for the limit ({len(tried) + 1})")
        tried[price] = select_at_price(choices, limit, price, brief)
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
    best = _use_up_room(choices, limit, best)
    return replace(best, bound=_bound(tried, limit, best))


def brought_within(
    choices: Choices, limit: SiteLimit, start: Selection, control: Control
) -> Selection:
    """Changes as few jobs as it can to keep the limit: the largest steps first, then the cheapest
    one that is enough. Where single moves cannot do it, the site is planned afresh."""
    candidates, moves = choices.candidates, Moves(choices, start)
    minimised, capped = (
        getattr(candidates.assessment, name) for name in (limit.minimised, limit.capped)
    )
    job_of, excess = candidates.policies.job, getattr(start.score, limit.capped) - limit.amount
    untried = choices.usable.copy()
    while excess > 0:
        now = moves.option[job_of]
        fall, price = (capped[now] - capped) * untried, minimised - minimised[now]
        if fall.max() <= 0:
            break
        option = int(
            np.where(fall >= excess, price, np.inf).argmin()
            if fall.max() >= excess
            else fall.argmax()
        )
        untried[option], calendars = False, candidates.calendars(option)
        premium = moves.added_premium(job_of[option], calendars)
        gain = (
            fall[option] - premium.min() * (limit.capped == "spend_per_year")
            if np.isfinite(premium.min())
            else 0
        )
        if gain > 0 and moves.keeps_limits(option):
            moves.take(option, calendars[premium.argmin()])
            excess -= gain
    if not limit.is_kept((result := moves.result()).score):
        return select_within(choices, limit, control)
    if limit.minimised == "cost_per_year":
        return result
    return replace(
        result, bound=float(minimised[candidates.cheapest(choices.usable, minimised)].sum())
    )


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


def _use_up_room(choices: Choices, limit: SiteLimit, start: Selection) -> Selection:
    """Moves that gain most for the room they take go first. None may add overtime."""
    minimised, capped = (
        getattr(choices.candidates.assessment, name) for name in (limit.minimised, limit.capped)
    )
    candidates, moves = choices.candidates, Moves(choices, start)
    job_of, room = candidates.policies.job, limit.amount - getattr(start.score, limit.capped)
    now = start.option[job_of]
    gain, takes = minimised[now] - minimised, capped - capped[now]
    hopeful = np.flatnonzero(choices.usable & (gain > 1e-9) & (takes <= room))
    for option in hopeful[np.argsort(takes[hopeful] / gain[hopeful], kind="stable")].tolist():
        job, calendars = job_of[option], candidates.calendars(option)
        needed = capped[option] - capped[moves.option[job]]
        if needed > room or minimised[option] >= minimised[moves.option[job]]:
            continue
        fits = np.flatnonzero(moves.added_premium(job, calendars) <= 0)
        if len(fits) and moves.keeps_limits(option):
            moves.take(option, calendars[fits[0]])
            room -= needed
    result = moves.result()
    return result if limit.is_kept(result.score) else start
