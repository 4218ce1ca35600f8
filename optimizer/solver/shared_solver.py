"""Solve crews together when shared targets join their jobs.

At given prices of an hour, the targets are a problem of their own, whose bound holds for the site.
Its answer fixes each job's share of every target, after which the crews are separate again. Their
solution gives new prices, and so on until the gap is closed or the effort is spent.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import starts_of
from optimizer.solver.control import DEFAULT_ROUNDS, Control
from optimizer.solver.first_prices import first_prices
from optimizer.solver.problem import Columns, CrewProblem
from optimizer.solver.shared_targets import SharedTargets
from optimizer.solver.solve import Solution, solve
from optimizer.solver.whole_site import solve_whole, useful_columns

# Another round takes as long as the first, so with no gap named it is spent only above this one.
SETTLE_FOR_GAP = 0.002
# Nor is one spent after a round that closed less than this share of the gap.
LEAST_PROGRESS = 0.2
# The share of the gap that the clusters may leave open. More leaves less for the crews.
CLUSTERS_SHARE = 0.5
# With fixed shares, a crew overprices the hours that it lacks, so prices move part of the way.
PRICE_STEP = 0.5
# The clusters' gap in a re-plan, whose costs count changes. Less may spare one, and takes longer.
REPLAN_CLUSTER_GAP = 1e-6


@dataclass(frozen=True)
class _Plan:
    chosen: list[Columns]
    missing: list[FloatArray]  # hours, by crew and month
    cost: float

    @property
    def missing_hours(self) -> float:
        return round(float(np.sum(self.missing)), 6)

    @property
    def rank(self) -> tuple[float, float]:
        return self.missing_hours, self.cost


class SharedSolver:
    """This solver takes turns between sharing out the targets and planning the crews.

    The options of `targets` are those of the crews, end to end. `start` must keep every target.
    """

    def __init__(
        self,
        problems: Sequence[CrewProblem],
        targets: SharedTargets,
        start: IntArray,
        control: Control,
    ) -> None:
        self._start = start
        self._problems, self._targets, self._control = problems, targets, control
        self._firsts = starts_of(np.array([len(p.cost) for p in problems]))[:-1]  # among options
        self._bounds: list[tuple[list[FloatArray], float]] = []

    def solve(self) -> Solution:
        control = self._control
        goal = control.gap if control.gap_is_named else max(control.gap, SETTLE_FOR_GAP)
        control.report("Pricing crew hours")
        first = first_prices(self._problems, self._targets, self._start, control.should_stop)
        prices = list(first.of_hours)
        best, found_prices, last_gap = None, prices, np.inf
        for round_number in range(control.rounds + 1):
            # The first shares are rough: patience with them would use up a time limit for little.
            is_rough = round_number == 0 and control.gap_is_named
            effort = replace(control, rounds=DEFAULT_ROUNDS) if is_rough else control
            priced = self.share_out_targets(prices, effort)
            if best and (round_number == control.rounds or self._is_done(best, goal)):
                break
            if best and not best.missing_hours and not control.gap_is_named:
                gap = best.cost - self.bound(best.missing)
                if gap > (1 - LEAST_PROGRESS) * last_gap:
                    break
                last_gap = gap
            plan, found = self._plan_within_shares(priced, effort)
            if not best or plan.rank < best.rank:
                best, found_prices = plan, found
            if control.should_stop() or self._is_done(best, control.gap):
                break
            if exact := self._all_at_once(best, found):
                best = exact
                break
            step = PRICE_STEP if round_number else 1.0
            moved = [old + step * (new - old) for old, new in zip(prices, found, strict=True)]
            if not is_rough and all(map(np.array_equal, moved, prices)):
                break
            prices = moved
        assert best is not None
        return Solution(best.chosen, min(self.bound(best.missing), best.cost), found_prices)

    def share_out_targets(self, prices: list[FloatArray], control: Control) -> FloatArray:
        """Find the cheapest options at these prices that keep every target, and so a bound.

        Return every option's priced cost.
        """
        control.report("Sharing out the targets")
        pairs = list(zip(self._problems, prices, strict=True))
        joined = self._targets.is_joined[self._targets.job]
        crews = zip(self._problems, prices, self._by_crew(joined), strict=True)
        priced = np.concatenate([p.priced_options(own, exact) for p, own, exact in crews])
        apart = sum(problem.bound(own) for problem, own in pairs)
        control = replace(control, gap=CLUSTERS_SHARE * control.gap)
        self._start, added = self._targets.cheapest(priced, self._start, control, apart)
        self._bounds.append((prices, apart + added))
        return priced

    def bound(self, missing: list[FloatArray]) -> float:
        """Return a bound on the cost a year of any plan that lacks no more hours than these."""
        least = sum(problem.least_cost for problem in self._problems)
        for prices, bound in self._bounds:
            crews = zip(self._problems, prices, missing, strict=True)
            relief = sum(p.value_of_extra_hours(own, hours) for p, own, hours in crews)
            least = max(least, bound - relief)
        return least

    def _is_done(self, best: _Plan, gap: float) -> bool:
        bound = self.bound(best.missing)
        if not best.missing_hours:
            self._control.report("Improving the shares", best.cost, min(bound, best.cost))
        closed = not best.missing_hours and best.cost - bound <= gap * bound + 1e-6
        return closed or self._control.should_stop()

    def shares_near(self, cost: FloatArray, control: Control) -> list[IntArray]:
        """Share out the targets at the least of this cost, and return each crew's options then."""
        control = replace(control, gap=REPLAN_CLUSTER_GAP, rounds=DEFAULT_ROUNDS + 1)
        self._start, _ = self._targets.cheapest(cost, self._start, control, 0.0)
        return self._shares(cost)

    def _shares(self, cost: FloatArray) -> list[IntArray]:
        offered = self._targets.within_shares(self._start, cost)
        return list(map(np.flatnonzero, self._by_crew(offered)))

    def _by_crew(self, of_options: BoolArray) -> list[BoolArray]:
        return np.split(of_options, self._firsts[1:])

    def _plan_within_shares(
        self, priced: FloatArray, control: Control
    ) -> tuple[_Plan, list[FloatArray]]:
        """Return the crews' plan within the present shares, and their prices of an hour."""
        options = self._shares(priced)
        crews = list(map(CrewProblem.with_options, self._problems, options))
        if control.gap_is_named:  # or else the crews and the clusters together would pass it
            control = replace(control, gap=(1 - CLUSTERS_SHARE) * control.gap)
        # The crews' own bound holds only within these shares, so it is not shown.
        found = solve(crews, control.without_figures())
        chosen = [
            replace(columns, option=own[columns.option])
            for columns, own in zip(found.chosen, options, strict=True)
        ]
        pairs = zip(self._problems, found.prices, strict=True)
        return self._plan(chosen), [np.clip(own, 0, p.shortfall_price) for p, own in pairs]

    def _plan(self, chosen: list[Columns]) -> _Plan:
        pairs = list(zip(self._problems, chosen, strict=True))
        missing = [problem.shortfall_of(own) for problem, own in pairs]
        return _Plan(chosen, missing, sum(problem.cost_of(own) for problem, own in pairs))

    def _all_at_once(self, best: _Plan, prices: list[FloatArray]) -> _Plan | None:
        """Return the best plan from one model of the whole site, or None if that is too large."""
        problems = self._problems
        useful = useful_columns(problems, prices, 1e300 if best.missing_hours else best.cost)
        if useful is None:
            return None
        # One move may shift several jobs, so this outweighs what they can save together.
        highest_price = sum(p.shortfall_price * len(p.full_hours) for p in problems)
        price = highest_price if best.missing_hours else None
        use = self._targets.use
        found = solve_whole(
            problems, use, best.chosen, useful, self._control, shortfall_price=price
        )
        if found is None:
            return None
        plan = min(self._plan(found.chosen), best, key=lambda each: each.rank)
        penalty = sum(
            ((price or 0) - problem.overtime_price) * float(hours.sum())
            for problem, hours in zip(problems, plan.missing, strict=True)
        )
        self._bounds.append(([0 * own for own in prices], found.bound - penalty))
        return plan
