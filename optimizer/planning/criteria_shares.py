"""Share out the hazards' limits and the two sums among the jobs, so that the crews can be planned.

At given prices of an hour, one option is found for each job. Its figures, with any room that is
left, are that job's share. Every choice within the shares keeps every limit.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import first_least, row_minima
from optimizer.candidates.limits import SUM_ROUNDING
from optimizer.candidates.products import OptionProducts, RunningProducts
from optimizer.judge.deferral_rules import hours_of_later_deferrals
from optimizer.judge.option_criteria import OptionCriteria
from optimizer.planning.choices import Choices
from optimizer.planning.crew_problems import CrewPart, shared_targets
from optimizer.solver.control import Control
from optimizer.solver.product_bound import relax
from optimizer.solver.product_search import ProductSearch, linked_parts
from optimizer.solver.product_solver import cheapest_within, undominated
from optimizer.solver.shared_targets import SharedTargets

RUNS_A_ROUND = 4  # of annealing, for each round that the control allows
# Where limits conflict: a shared target comes before a criterion, and that before its footings.
_PRIORITIES = 1e12, 1e6, 1.0


class CriteriaShares:
    """This finds shares and bounds for one objective. Its options are the crews', end to end."""

    def __init__(
        self,
        choices: Choices,
        parts: list[CrewPart],
        criteria: OptionCriteria,
        event_prices: FloatArray | None = None,
        kept: BoolArray | None = None,
    ) -> None:
        """`kept` marks an earlier plan's options, which only the rules themselves can rule out."""
        self._choices, self._parts = choices, parts
        self._options = np.concatenate([part.options for part in parts])
        self.priced = criteria.products if event_prices is None else criteria.priced(event_prices)
        own, (targets, start) = (
            self.priced.with_options(self._options),
            shared_targets(choices, parts),
        )
        is_tied = self._tied_targets(own, targets)
        self._others = SharedTargets(targets.starts, sparse.csc_array(targets.use[~is_tied]))
        whole = own.with_linear_rows(sparse.csc_array(targets.use[is_tied]))
        rules = len(criteria.criteria)
        priority = np.repeat(np.roll(_PRIORITIES, -1), [rules, own.rows - rules, is_tied.sum()])
        self._start = ProductSearch(whole, np.zeros(len(own.job)), priority).nearest(start)

        # A limit that no choice keeps moves out to the nearest. A further footing is dropped.
        reached, is_rule = whole.used(self._start), priority > _PRIORITIES[-1]
        is_wanted = reached <= 1
        if kept is not None:
            is_wanted &= whole.used(first_least(-1.0 * kept[self._options], whole.starts)) <= 1
        most = whole.sums.at(whole.extreme_factors(np.fmax))
        limit = np.where(reached <= 1, 1, reached * (1 + SUM_ROUNDING))
        rows = np.flatnonzero((is_rule | is_wanted) & (most > limit))
        sums = whole.sums.combined(sparse.csr_array(sparse.diags_array(1 / limit)))
        self._whole, self._is_rule = replace(whole, sums=sums).with_rows(rows), is_rule[rows]
        self._criteria = replace(whole, sums=sums).with_rows(rows[rows < own.rows])
        self.foreseen = 0.0  # the objective that the latest shares have at their prices of an hour
        self._bounds: list[tuple[FloatArray, float]] = []

    @staticmethod
    def _tied_targets(own: OptionProducts, targets: SharedTargets) -> BoolArray:
        """Mark the shared targets whose cluster has a job that counts in a criterion."""
        row, option = targets.use.nonzero()
        links = sparse.csr_array(
            (np.ones(len(row)), (row, own.job[option])), (targets.rows, own.jobs)
        )
        label = linked_parts(links)
        return np.asarray(links @ np.isin(label, label[own.factor_job]).astype(float) > 0)

    @property
    def is_idle(self) -> bool:
        """Return whether no choice can break a criterion, and none has a price."""
        return not (self._criteria.rows or self._whole.cost.any())

    def first_prices(self, control: Control) -> FloatArray:
        """Return a price of an hour by crew and month, with each crew's hours added up."""
        problems = [part.problem for part in self._parts]
        prices = np.zeros_like(self._choices.assets.jobs.crews.normal_hours)
        hours = np.concatenate([each.typical_option_hours for each in problems])
        crew = np.repeat(np.arange(len(problems)), [len(each.cost) for each in problems])
        normal = np.array([each.normal_hours.sum() + 1e-9 for each in problems])
        limits = np.append(normal, normal + [each.overtime_hours.sum() for each in problems])
        by_crew = sparse.csc_array((hours, (crew, np.arange(len(crew)))))
        use = sparse.csc_array(sparse.diags_array(1 / limits) @ sparse.vstack([by_crew, by_crew]))
        highest = [each.overtime_price for each in problems] + [
            each.shortfall_price for each in problems
        ]
        most = np.append(np.full(self._whole.rows, np.inf), highest * limits)
        cost = np.concatenate([each.cost for each in problems])
        found = relax(self._whole.with_linear_rows(use), cost, control.should_stop, most)
        of_hours = (found.prices[self._whole.rows :] / limits).reshape(2, -1).sum(axis=0)
        prices[[part.crew for part in self._parts]] = of_hours[:, None]
        return prices

    def share_out(self, hour_prices: FloatArray, control: Control) -> Choices:
        """Return the choices within the cheapest shares at these prices, and note the bound."""
        control.report("Sharing out the hazards' limits")
        pairs = [
            (p.problem, np.clip(hour_prices[p.crew], 0, p.problem.shortfall_price))
            for p in self._parts
        ]
        priced = np.concatenate(
            [p.priced_options(own, np.ones(len(p.cost), bool)) for p, own in pairs]
        )
        apart = sum(problem.bound(own) for problem, own in pairs)
        self._bounds.append((hour_prices, apart + self._search(priced, control, apart)))
        excess = priced[self._start] - row_minima(priced, self._whole.starts)
        self.foreseen = apart + float(excess.sum()) + self._whole.cost_of(self._start)
        return self._within_shares(priced)

    def shares_near(self, cost: FloatArray, control: Control) -> Choices:
        """Return the choices within the shares that make this cost of the candidates least."""
        self._search(cost[self._options], control, 0.0)
        return self._within_shares(cost[self._options])

    def _search(self, cost: FloatArray, control: Control, other_cost: float) -> float:
        """Find the cheapest options that keep every limit, and return a bound on what that adds."""
        whole, rules = self._whole, self._whole.with_rows(np.flatnonzero(self._is_rule))
        least_use = rules.worst_use(rules.extreme_factors(np.fmin))
        is_useful = undominated(whole, cost) & (least_use <= 1 + SUM_ROUNDING)
        is_useful[self._start] = is_useful[first_least(cost, whole.starts)] = True
        useful, effort = (
            np.flatnonzero(is_useful),
            (RUNS_A_ROUND * control.rounds, control.should_stop),
        )
        safe = np.searchsorted(useful, self._start)
        found = cheapest_within(
            whole.with_options(useful), self._is_rule, cost[useful], safe, effort
        )
        choice, added = useful[found.choice], found.added
        if self._others.rows:
            others, more = self._others.cheapest(cost, self._start, control, other_cost)
            choice, added = np.where(self._others.is_joined, others, choice), added + more
        self._start = choice
        return added

    def _within_shares(self, cost: FloatArray) -> Choices:
        """Give what is left of each limit to the options that cost least beside the chosen ones."""
        own, start = self._criteria, self._start
        shares = RunningProducts(own, start)
        cost = cost + self._whole.marginal_costs(start)
        wanted = np.flatnonzero(~shares.covered & (own.worst_use(own.factors(start)) <= 1))
        for option in wanted[
            np.argsort((cost - cost[start][own.job])[wanted], kind="stable")
        ].tolist():
            shares.make_room_for(option)
        usable = np.zeros(len(self._choices.usable), dtype=bool)
        usable[self._options[shares.covered]] = True
        return replace(self._choices, usable=usable, safest=self.chosen)

    @property
    def chosen(self) -> IntArray:
        """Return the candidate of each job on which the latest shares rest."""
        return np.sort(self._options[self._start])

    def bound(self, missing_hours: FloatArray) -> float:
        """Return a bound on the objective of any plan that lacks no more hours than these."""
        jobs, parts = self._choices.assets.jobs, self._parts

        def relief(prices: FloatArray) -> float:
            own = (
                (p.problem, np.minimum(prices[p.crew], p.problem.shortfall_price), p.crew)
                for p in parts
            )
            return sum(p.value_of_extra_hours(price, missing_hours[crew]) for p, price, crew in own)

        least = sum(part.problem.least_cost for part in parts)
        best = max([least, *(bound - relief(prices) for prices, bound in self._bounds)])
        # The hours that were kept free may have cost overtime, which no score counts.
        reserved = hours_of_later_deferrals(jobs).sum(axis=1)
        return float(
            best - sum(part.problem.overtime_price * reserved[part.crew] for part in parts)
        )
