"""Keep one crew's best plan and best bound, and improve them stage by stage."""

from dataclasses import replace

import numpy as np

from models.ragged import first_least, row_minima
from optimizer.solver.control import Control
from optimizer.solver.dear_months import settle_dear_months
from optimizer.solver.packing import Packer
from optimizer.solver.prices import level_guess, relax
from optimizer.solver.problem import Columns, CrewProblem
from optimizer.solver.search import LEAST_GAIN, Search, clear_shortfall
from optimizer.solver.shortlist import first_shortlist, left_out, level_price

# A crew whose jobs' own best options need less than this share of its hours is first tried with
# no prices. Higher saves pricing more often, but wastes the try where months are tight.
ROOMY = 0.85
# Each pass takes in the options that the last one's prices favour. More tighten the bound where the
# first shortlist was poor, at a whole pricing each.
PRICING_PASSES = 4


class CrewSolver:
    """This solver starts with each job's cheapest option, on its preferred calendar."""

    def __init__(self, problem: CrewProblem, control: Control) -> None:
        self.problem, self._control, self._should_stop = problem, control, control.should_stop
        self.chosen = problem.preferred(first_least(problem.cost, problem.starts))
        self.objective = problem.objective(self.chosen)
        self.prices = np.zeros_like(problem.normal_hours)
        self.bound = float(self.chosen.cost.sum())
        self._dual_bound = self.bound
        self._packer: Packer | None = None
        self._options, self._packed_objective = np.arange(len(problem.cost)), np.inf
        self._packed: Columns | None = None

    @property
    def absolute_gap(self) -> float:
        """Return how far the best plan's objective is above the bound, in money a year."""
        return self.objective - self.bound

    @property
    def lacks_hours(self) -> bool:
        return bool(self.problem.shortfall_of(self.chosen).any())

    def offer(self, chosen: Columns) -> None:
        """Keep these columns if they make a better plan than the best so far."""
        objective = self.problem.objective(chosen)
        # Some bounds are only for plans that lack no hours, so such a plan is never given up.
        is_sound = self.lacks_hours or not self.problem.shortfall_of(chosen).any()
        if objective < self.objective and is_sound:
            self.chosen, self.objective = chosen, objective

    def relax_and_round(self, gap: float) -> None:
        """Price the crew's hours, which gives a bound, and round the fractional plan."""
        if self.absolute_gap <= LEAST_GAIN:
            return
        problem, gap = self.problem, max(gap / 4, 1e-6)
        if problem.load(self.chosen).sum() <= ROOMY * problem.normal_hours.sum():
            self._prefer_own_best()
            if self.absolute_gap <= gap * self.bound:
                return
        level = level_price(problem)
        kept, guess = first_shortlist(problem, level), level_guess(problem, level)
        for _ in range(PRICING_PASSES):
            self._options = np.flatnonzero(kept)
            relaxation = relax(problem.with_options(self._options), guess, gap, self._should_stop)
            saving, likely = left_out(problem, kept, relaxation.prices)
            if saving <= 4 * gap * abs(relaxation.bound) or self._should_stop():
                break
            kept, guess = kept | likely, relaxation
        if (bound := problem.bound(relaxation.prices)) > self.bound:
            self.prices, self.bound, self._dual_bound = relaxation.prices, bound, bound
        if settled := settle_dear_months(problem, relaxation.prices, self._control):
            kept = settled.offered & (kept | left_out(problem, kept, settled.prices)[1])
            self._options = np.flatnonzero(kept | settled.chosen)
            guess = replace(relaxation, prices=settled.prices)
            relaxation = relax(problem.with_options(self._options), guess, gap, self._should_stop)
        self._packer = Packer(problem.with_options(self._options), relaxation)
        self._offer_packed(self._packer.rounded(self._should_stop))
        if self.lacks_hours:
            hour_price = problem.overtime_price + 1
            self.offer(clear_shortfall(problem, self.chosen, hour_price, self._should_stop))
        if settled and not self.lacks_hours:
            self.bound = max(self.bound, min(settled.bound, self.objective))

    def anneal(self, moves: int) -> None:
        if self._packer and self._packed is not None:
            self._offer_packed(self._packer.annealed(self._packed, moves, self._should_stop))

    def _offer_packed(self, packed: Columns) -> None:
        """Offer a plan of the packer's, whose options are numbered within the shortlist."""
        chosen = replace(packed, option=self._options[packed.option])
        if (objective := self.problem.objective(chosen)) < self._packed_objective:
            self._packed, self._packed_objective = packed, objective
        self.offer(chosen)

    def branch(self, most_columns: int, nodes: int, tolerance: float) -> None:
        """Let HiGHS search all the columns that could improve the plan, if they are few.

        A better plan can use only columns whose excess over their job's least priced cost is below
        the gap. So the bound that HiGHS finds holds for the whole problem.
        """
        problem = self.problem
        reach = self.objective - self._dual_bound + 1e-6
        if len(problem.full_hours) * 2 > most_columns:
            return
        if (useful := problem.few_columns_within(self.prices, reach, most_columns)) is None:
            return
        from optimizer.solver.integer_model import calendar_model

        search = Search.from_choice(problem, self.chosen, useful)
        options = {"mip_max_nodes": nodes, "mip_abs_gap": tolerance}
        price = problem.shortfall_price if self.lacks_hours else None
        model = calendar_model([(problem, search.columns)], price)
        result = model.solve(search.choice, options, self._should_stop)
        # With no shortfall in hand, HiGHS looks only at plans with none; so does the final bound.
        if result.choice is not None:
            self.offer(search.columns.take(result.choice))
        self.bound = max(self.bound, min(result.bound, self.objective))

    def finish(self, gap: float) -> None:
        """Apply the preferences, then take missing hours as hired, to bound the cost alone."""
        self._prefer_own_best()
        problem = self.problem
        missing = problem.shortfall_of(self.chosen)
        if not missing.any():
            return
        hired = replace(problem, normal_hours=problem.normal_hours + missing)
        listed, guess = hired.with_options(self._options), level_guess(hired, 0.0)
        prices = relax(listed, guess, max(gap, 1e-4), self._should_stop).prices
        penalty = (problem.shortfall_price - problem.overtime_price) * float(missing.sum())
        self.objective -= penalty
        self.bound = min(max(hired.bound(prices), self.bound - penalty), self.objective)
        self.prices = prices

    def _prefer_own_best(self) -> None:
        """Move each job to its cheapest option if that fits, then to its preferred calendar.

        After this, a job is off its own best only where moving it would cost more or need
        hours that the crew lacks. The reasons in the plan rely on that.
        """
        problem = self.problem
        own_best = problem.cost <= row_minima(problem.cost, problem.starts)[problem.job] + 1e-9
        own_best[self.chosen.option] = True
        offered = problem.columns_of(np.flatnonzero(own_best))
        search = Search.from_choice(problem, self.chosen, offered)
        columns = search.columns
        rank = np.arange(len(columns)) - columns.starts[columns.job]
        search.descend(lambda: False, columns.cost + 2 * LEAST_GAIN * rank, most_sweeps=3)
        before = problem.objective(self.chosen)
        self.chosen = search.chosen()
        self.objective += problem.objective(self.chosen) - before
