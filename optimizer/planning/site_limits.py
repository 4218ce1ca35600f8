"""Keep a limit on the whole site: a cap on risk, or a budget.

The capped figure is given a price, which is raised until the plan keeps the cap. Single moves then
use up what room is left. Every price tried gives a true bound.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import FloatArray, IntArray
from optimizer.judge.score import Score
from optimizer.planning.choices import Choices
from optimizer.planning.moves import Moves
from optimizer.planning.selection import Selection, select
from optimizer.solver.control import Control
from portfolios.schema.problems import InputError
from portfolios.site import Site

PRICE_SEARCH_STEPS = 6  # each is a whole solve, and ends nearer the limit
# The highest price, and the inverse of the lowest. Wider reaches further, in coarser steps.
PRICE_RANGE = 1e5
MOVES_AT_ONCE = 256  # ranked together; more need fewer rankings, but slow each one


@dataclass(frozen=True)
class SiteLimit:
    capped: str  # "risk_per_year" or "spend_per_year"
    amount: float

    @property
    def minimised(self) -> str:
        return "cost_per_year" if self.capped == "risk_per_year" else "risk_per_year"

    def figures(self, choices: Choices) -> tuple[FloatArray, FloatArray]:
        """Return each candidate's figure that is minimised, and its figure that is capped."""
        found = choices.candidates.assessment
        return getattr(found, self.minimised), getattr(found, self.capped)

    def is_kept(self, scored: Score) -> bool:
        return bool(getattr(scored, self.capped) <= self.amount * (1 + 1e-12))


def site_limit(
    max_risk: float | str | None, budget: float | str | None, today: Score
) -> SiteLimit | None:
    """Return the limit that is given, if any. Each is an amount of money a year, or "today"."""
    capped, given = ("spend_per_year", budget) if max_risk is None else ("risk_per_year", max_risk)
    if given is None:
        return None
    is_today = str(given).strip().casefold() == "today"
    limit = SiteLimit(capped, getattr(today, capped) if is_today else _amount(capped, given))
    require_priced_risk(today.assets.site, "A risk cap or a budget")
    return limit


def _amount(capped: str, given: float | str) -> float:
    with suppress(ValueError):
        if 0 <= float(given) < math.inf:
            return float(given)
    raise InputError(
        f"The cap on {in_words(capped)} must be an amount such as 150000, or today; not {given!r}."
    )


def in_words(figure: str) -> str:
    return figure.replace("_per_year", " a year")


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
    minimised, capped = limit.figures(choices)
    overtime_weight = price if limit.capped == "spend_per_year" else 1.0
    return select(choices, minimised + price * capped, control, overtime_weight)


def select_within(choices: Choices, limit: SiteLimit, control: Control) -> Selection:
    """Return the best plan that keeps the limit; failing that, the one that comes nearest."""
    quick = replace(control, on_progress=None, rounds=1, gap=max(control.gap, 0.001))
    tried: dict[float, Selection] = {}

    def keeps_limit(price: float) -> bool:
        control.report(f"Trying prices for the limit ({len(tried) + 1})")
        tried[price] = select_at_price(choices, limit, price, quick)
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
    # A search that was cut short leaves much room. A plan that lacks hours is often tried again.
    lacks_hours = best.score.shortfall_hours.any()
    best = _use_up_slack(choices, limit, best, control if lacks_hours else control.with_grace())
    return replace(best, bound=_bound(tried, limit, best))


def brought_within(
    choices: Choices, limit: SiteLimit, start: Selection, control: Control
) -> Selection | None:
    """Return the selection with as few jobs changed as keep the limit, or None if that fails.

    The largest steps come first, and then the cheapest one that is enough.
    """
    candidates, moves = choices.candidates, Moves(choices, start)
    minimised, capped = limit.figures(choices)
    job_of, excess = candidates.policies.job, getattr(start.score, limit.capped) - limit.amount
    untried, stepping = choices.usable.copy(), control.with_grace()
    while excess > 0 and not stepping.should_stop():
        now = moves.option[job_of]
        fall, price = (capped[now] - capped) * untried, minimised - minimised[now]
        if (most := fall.max()) <= 0:
            break
        offered = np.flatnonzero(fall >= excess if most >= excess else fall > 0)
        for option in _least_first(offered, price if most >= excess else -fall):
            untried[option] = False
            if not moves.keeps_limits(option):
                continue
            calendars = candidates.calendars(option)
            premium = moves.added_premium(job_of[option], calendars)
            least = premium.min()
            gain = fall[option] - (least if limit.capped == "spend_per_year" else 0)
            if np.isfinite(least) and gain > 0:
                moves.take(option, calendars[premium.argmin()])
                excess -= gain
                break
    if not limit.is_kept((result := moves.result()).score):
        return None
    if limit.minimised == "cost_per_year":
        return result
    cheapest = candidates.cheapest(choices.usable, minimised)
    return replace(result, bound=float(minimised[cheapest].sum()))


def _least_first(options: IntArray, rank: FloatArray) -> list[int]:
    """Return the options of least rank in order: `MOVES_AT_ONCE` of them, and any that tie."""
    own = rank[options]
    last = min(MOVES_AT_ONCE, len(own) - 1)
    first = options[own <= np.partition(own, last)[last]]
    return list(first[np.argsort(rank[first], kind="stable")].tolist())


def _rank(selection: Selection, figure: str) -> tuple[float, float]:
    scored = selection.score
    return round(float(scored.shortfall_hours.sum()), 3), getattr(scored, figure)


def _bound(tried: dict[float, Selection], limit: SiteLimit, best: Selection) -> float:
    """Return the best lower bound that the tried prices give on what the limit minimises."""
    lacking = best.score.shortfall_hours
    bounds = [
        each.bound - price * limit.amount
        for price, each in tried.items()
        if (each.score.shortfall_hours >= lacking).all()
    ]
    return min(max([0.0, *bounds]), float(getattr(best.score, limit.minimised)))


def _use_up_slack(
    choices: Choices, limit: SiteLimit, start: Selection, control: Control
) -> Selection:
    """Spend what is left of the limit, on the moves that gain most for it and add no overtime."""
    minimised, capped = limit.figures(choices)
    candidates, moves = choices.candidates, Moves(choices, start)
    job_of, room = candidates.policies.job, limit.amount - getattr(start.score, limit.capped)
    now = start.option[job_of]
    gain, takes = minimised[now] - minimised, capped - capped[now]
    promising = np.flatnonzero(choices.usable & (gain > 1e-9) & (takes <= room))
    for option in promising[np.argsort(takes[promising] / gain[promising], kind="stable")].tolist():
        if control.should_stop():
            break
        own = moves.option[job := job_of[option]]
        needed = capped[option] - capped[own]
        if needed > room or minimised[option] >= minimised[own] or not moves.keeps_limits(option):
            continue
        calendars = candidates.calendars(option)
        if len(fits := np.flatnonzero(moves.added_premium(job, calendars) <= 0)):
            moves.take(option, calendars[fits[0]])
            room -= needed
    result = moves.result()
    return result if limit.is_kept(result.score) else start
