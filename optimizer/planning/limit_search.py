"""Find the best plan within a risk cap or a budget.

The capped figure is given a price, which is adjusted until the plan just keeps the cap. Single
moves then use up what room is left. Every price tried gives a true bound.
"""

from dataclasses import replace

import numpy as np

from models.arrays import FloatArray
from optimizer.judge.deferral_rules import hours_of_later_deferrals
from optimizer.planning.choices import Choices
from optimizer.planning.crew_problems import CrewPart, shared_targets, split_by_crew
from optimizer.planning.moves import Moves
from optimizer.planning.ordering import ranks_of, without_noise
from optimizer.planning.selection import Selection, select, selection_of
from optimizer.planning.site_limits import SiteLimit
from optimizer.solver.control import DEFAULT_ROUNDS, Control
from optimizer.solver.first_prices import first_prices
from optimizer.solver.problem import Cap, Columns
from optimizer.solver.solve import Solution
from optimizer.solver.whole_site import solve_whole, useful_columns

MOST_PRICES = 8  # each is a whole solve, and ends nearer the limit; two or three are usual
# The highest price, and the inverse of the lowest. Wider reaches further, in coarser steps.
PRICE_RANGE = 1e5
# With no gap named, the search settles for this one, and gives each solve so many rounds.
SETTLE_FOR_GAP, ROUNDS_A_PRICE = 0.001, 2
# A price aims this share below the limit: single moves can use up room, but cannot make it.
AIM_BELOW = 0.001
# Using up the room ends after so many options in a row that do not fit. More find little.
MOST_MISSES = 500


def select_at_price(
    choices: Choices, limit: SiteLimit, price: float, control: Control
) -> Selection:
    """Minimise the limit's objective plus `price` times the capped figure."""
    scale = max(price, 1.0)  # so that costs stay of the size that the solver's tolerances suit
    found = _select(choices, limit, (1 / scale, price / scale), control)
    return replace(found, bound=scale * found.bound, hour_prices=scale * found.hour_prices)


def _select(
    choices: Choices, limit: SiteLimit, weights: tuple[float, float], control: Control
) -> Selection:
    """Minimise a weighted sum of the limit's objective and its capped figure."""
    cost, overtime_weight = _weighted(choices, limit, weights)
    risk, weighted = choices.assets.lopa.event_costs
    is_cap = limit.capped == "risk_per_year"
    event_prices = weights[0] * weighted + weights[1] * risk if is_cap else weights[0] * risk
    return select(choices, cost, control, overtime_weight, event_prices)


def _weighted(
    choices: Choices, limit: SiteLimit, weights: tuple[float, float]
) -> tuple[FloatArray, float]:
    """Return that sum for each candidate, and the weight of the overtime premium in it."""
    minimised, capped = limit.figures(choices)
    overtime_weight = float(np.dot(weights, limit.counts_overtime))
    return weights[0] * minimised + weights[1] * capped, overtime_weight


def select_within(choices: Choices, limit: SiteLimit, control: Control) -> Selection:
    """Return the best plan that keeps the limit; failing that, the one that comes nearest."""
    search = _PriceSearch(choices, limit, control)
    search.try_prices()
    if search.best is None:
        search.try_capped_figure_alone()
    if search.best is None:
        return search.nearest()
    search.try_whole_site()
    return replace(search.best, bound=search.bound(limit.amount, search.best))


class _PriceSearch:
    """This holds the plan at each price that was tried, and the best that keeps the limit."""

    def __init__(self, choices: Choices, limit: SiteLimit, control: Control) -> None:
        self._choices, self._limit, self._control = choices, limit, control
        self._goal = control.gap if control.gap_is_named else SETTLE_FOR_GAP
        rounds = DEFAULT_ROUNDS if control.gap_is_named else ROUNDS_A_PRICE
        self._effort = replace(control, on_progress=None, rounds=rounds, gap=self._goal / 2)
        self._lowest = 0.0 if limit.minimised == "cost_per_year" else 1 / PRICE_RANGE
        self._parts = self._parts_at(0.0)
        self._targets, self._start = shared_targets(choices, self._parts)
        self._tried: dict[float, Selection] = {}
        self._least_capped: Selection | None = None
        self._exact_bound = 0.0
        self.best: Selection | None = None

    def try_prices(self) -> None:
        aim = self._limit.amount * (1 - AIM_BELOW)
        price: float | None = self._linear_price(aim)
        while price is not None:
            self._control.report(f"Trying prices for the limit ({len(self._tried) + 1})")
            found = select_at_price(self._choices, self._limit, price, self._effort)
            self._tried[price] = found
            if self._limit.is_kept(found.score):
                self._offer(_use_up_room(self._choices, self._limit, found, price, self._control))
            if self._is_done():
                break
            # The linear model is out by about as much at the next price as it was at this one.
            aim += self._limit.amount * (1 - AIM_BELOW) - self._capped(found)
            price = self._next_price(aim)

    def try_capped_figure_alone(self) -> None:
        """Find the least of the capped figure, whose bound can prove the limit out of reach."""
        if self._control.should_stop():
            return
        self._control.report("Seeking any plan within the limit")
        nearest = min(map(self._capped, self._tried.values()))
        gap = 1 - self._limit.amount / nearest
        effort = replace(self._control, on_progress=None, gap=gap / 4)
        self._least_capped = found = _select(self._choices, self._limit, (0.0, 1.0), effort)
        if self._limit.is_kept(found.score):
            self._offer(_use_up_room(self._choices, self._limit, found, PRICE_RANGE, self._control))

    def try_whole_site(self) -> None:
        """Solve a small site as one model. Prices alone miss the plans that lie between two."""
        best, limit, parts = self.best, self._limit, self._parts
        if best is None or best.score.shortfall_hours.any() or self._control.should_stop():
            return
        if self._choices.criteria:  # that model is linear
            return
        achieved = getattr(best.score, limit.minimised)
        if achieved <= (1 + self._control.gap) * self.bound(limit.amount, best):
            return
        # The solver counts overtime for hours that it keeps free, and the plan's score does not.
        jobs = self._choices.assets.jobs
        uncounted = float(jobs.crews.premium_per_year @ hours_of_later_deferrals(jobs).sum(axis=1))
        price = max(self._tried, key=lambda each: self._tried[each].bound - each * limit.amount)
        useful = useful_columns(
            [part.problem for part in self._parts_at(price)],
            [self._tried[price].hour_prices[part.crew] for part in parts],
            achieved + price * limit.amount + (1 + price) * uncounted,
        )
        if useful is None:
            return
        problems = [part.problem for part in parts]
        pairs = zip(problems, useful, strict=True)
        useful = [problem.columns(own.option, own.calendar) for problem, own in pairs]
        start = [_columns_of(part, best) for part in parts]
        cap = self._cap(limit.amount + limit.counts_overtime[1] * uncounted)
        if exact := solve_whole(problems, self._targets.use, start, useful, self._control, cap=cap):
            prices = [best.hour_prices[part.crew] for part in parts]
            found = selection_of(self._choices, parts, Solution(exact.chosen, exact.bound, prices))
            self._exact_bound = found.bound
            if limit.is_kept(found.score):
                self._offer(found)

    def nearest(self) -> Selection:
        """Return the plan that comes nearest to the limit, with a bound on the capped figure."""
        least = self._least_capped
        plans = [*self._tried.values(), *([least] if least else [])]
        found = min(plans, key=lambda each: _rank(each, self._limit.capped))
        found = replace(found, bound=self.bound(self._capped(found), found))
        if least and (least.score.shortfall_hours >= found.score.shortfall_hours).all():
            return replace(found, capped_bound=min(least.bound, self._capped(found)))
        return found

    def bound(self, amount: float, plan: Selection) -> float:
        """Return a bound on what is minimised, within this amount and the plan's missing hours."""
        bounds = [
            each.bound - price * amount
            for price, each in self._tried.items()
            if (each.score.shortfall_hours >= plan.score.shortfall_hours).all()
        ]
        achieved = float(getattr(plan.score, self._limit.minimised))
        return min(max([self._exact_bound, 0.0, *bounds]), achieved)

    def _offer(self, found: Selection) -> None:
        figure = self._limit.minimised
        if self.best is None or _rank(found, figure) < _rank(self.best, figure):
            self.best = found

    def _is_done(self) -> bool:
        """Return whether another price could gain too little, or the effort is spent."""
        if self.best is None:
            return False
        limit, achieved = self._limit, getattr(self.best.score, self._limit.minimised)
        # What the bound would be if each solve had been exact.
        attainable = max(
            getattr(each.score, limit.minimised) + price * (self._capped(each) - limit.amount)
            for price, each in self._tried.items()
        )
        is_near = achieved <= (1 + self._goal / 2) * attainable
        is_proven = achieved <= (1 + self._goal) * self.bound(limit.amount, self.best)
        is_spent = len(self._tried) >= MOST_PRICES or self._control.should_stop()
        return bool(is_near or is_proven or is_spent)

    def _next_price(self, aim: float) -> float | None:
        """Return a price between those that keep the limit and those that do not, or None."""
        kept = [price for price, each in self._tried.items() if self._limit.is_kept(each.score)]
        high = min(kept, default=np.inf)
        low = max((price for price in self._tried if price < high), default=-np.inf)
        if high <= self._lowest or low >= PRICE_RANGE:
            return None
        is_last = not kept and (len(self._tried) >= MOST_PRICES // 2 or self._control.should_stop())
        price = PRICE_RANGE if is_last else self._linear_price(aim)
        if low * 1.001 < price < high / 1.001:
            return price
        if not kept:
            return min(max(2 * low, 1.0), PRICE_RANGE)
        if low < 0:
            return max(high / 2, self._lowest) if len(self._tried) < 3 else self._lowest
        # Where the two plans that straddle the limit would cost the same.
        over, under, figure = self._tried[low], self._tried[high], self._limit.minimised
        gain = getattr(under.score, figure) - getattr(over.score, figure)
        price = gain / (self._capped(over) - self._capped(under))
        return price if low * 1.001 < price < high / 1.001 else None

    def _linear_price(self, amount: float) -> float:
        """Return the limit's price at this amount, in a linear model of the site."""
        problems, stop = [part.problem for part in self._parts], self._control.should_stop
        found = first_prices(problems, self._targets, self._start, stop, self._cap(amount))
        return PRICE_RANGE if found.of_cap > PRICE_RANGE / 2 else max(found.of_cap, self._lowest)

    def _parts_at(self, price: float) -> list[CrewPart]:
        return split_by_crew(self._choices, *_weighted(self._choices, self._limit, (1.0, price)))

    def _cap(self, amount: float) -> Cap:
        options = np.concatenate([part.options for part in self._parts])
        premium = self._choices.assets.jobs.crews.premium_per_year[[p.crew for p in self._parts]]
        of_option = self._limit.figures(self._choices)[1][options]
        return Cap(of_option, self._limit.counts_overtime[1] * premium, amount, PRICE_RANGE)

    def _capped(self, plan: Selection) -> float:
        return float(getattr(plan.score, self._limit.capped))


def _rank(selection: Selection, figure: str) -> tuple[float, float]:
    scored = selection.score
    return round(float(scored.shortfall_hours.sum()), 3), getattr(scored, figure)


def _columns_of(part: CrewPart, selection: Selection) -> Columns:
    """Return a crew's share of a selection, in the numbers of its own problem."""
    option = np.flatnonzero(np.isin(part.options, selection.option))
    order = np.argsort(part.calendars)
    calendar = order[np.searchsorted(part.calendars[order], selection.calendar[part.jobs])]
    return part.problem.columns(option, calendar)


def _use_up_room(
    choices: Choices,
    limit: SiteLimit,
    start: Selection,
    price: float,
    control: Control,
    share: float = 1.0,
) -> Selection:
    """Spend a share of what is left of the limit, on the moves that gain most for it and hours."""
    minimised, capped = limit.figures(choices, start.score)
    candidates, moves, jobs = choices.candidates, Moves(choices, start), choices.assets.jobs
    job_of, room = (
        candidates.policies.job,
        share * (limit.amount - getattr(start.score, limit.capped)),
    )
    now = start.option[job_of]
    gain, takes = minimised[now] - minimised, capped - capped[now]
    fits = choices.limits.options_that_fit(choices.limits.used_by(start.option))
    promising = np.flatnonzero(choices.usable & fits & (gain > 1e-9) & (takes <= room))
    hours = candidates.assessment.hours_per_year * jobs.settings.horizon_months / 12
    worth = np.median(start.hour_prices, axis=1)[jobs.crew[job_of]] * (hours - hours[now])
    ratio = without_noise((price * takes + worth)[promising] / gain[promising])
    order = np.lexsort((ranks_of(jobs.tags)[job_of[promising]], ratio))
    # A search that was cut short leaves much room. A plan that lacks hours is often tried again.
    control = control if start.score.shortfall_hours.any() else control.with_grace()
    misses = 0
    for option in promising[order].tolist():
        own = moves.option[job := job_of[option]]
        gained, needed = minimised[own] - minimised[option], capped[option] - capped[own]
        if needed > room or gained <= 0:
            continue
        if misses == MOST_MISSES or control.should_stop():
            break
        misses += 1
        if not moves.keeps_limits(option):
            continue
        calendars = candidates.calendars(option)
        premium = moves.added_premium(job, calendars, np.full(len(calendars), option))
        if np.isfinite(least := premium.min()):
            lost, also_needed = least * np.array(limit.counts_overtime)
            if gained > lost and needed + also_needed <= room:
                moves.take(option, calendars[premium.argmin()])
                room, misses = room - needed - also_needed, 0
    result = moves.result()
    if choices.criteria and not limit.is_kept(result.score) and share > 0.5:
        # Two changes to one hazard add more risk than the sum of what each would add alone.
        return _use_up_room(choices, limit, start, price, control, 0.85 * share)
    is_better = getattr(result.score, limit.minimised) <= getattr(start.score, limit.minimised)
    return result if limit.is_kept(result.score) and is_better else start
