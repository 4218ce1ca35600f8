"""Keep one cluster's best choice and best bound, and improve them stage by stage."""

from collections.abc import Callable
from itertools import pairwise, product

import numpy as np
from scipy import sparse

from models.arrays import FloatArray, IntArray
from models.ragged import first_least
from optimizer.solver.cluster import Cluster
from optimizer.solver.cluster_annealing import Annealer
from optimizer.solver.cluster_bound import SplitCosts
from optimizer.solver.linear_model import LinearModel

# Every combination is listed where that adds up no more terms than this: a search takes longer to
# start. Listing more saves starts, but the combinations multiply.
MOST_LISTED = 50_000
# A round passes through the rows and back so many times, or until that closes less than this share
# of the gap. More passes raise the bound, ever more slowly.
PASSES, LEAST_PROGRESS = 5, 0.03
# Of annealing, at each stage of the first round; later rounds have up to four times as many.
SWEEPS = 2
# Rounds take turns: from the linear model's answer with a short reach, which suits long rows, and
# from the best choice with a long one. See `Annealer.annealed`.
REACHES = (1.5, 4.0)
FIRST_UNIT = 0.02  # a guess at the share of a row that whole options leave unused
# HiGHS takes a cluster whose useful options are this few. More can close a gap that the other
# stages cannot, but its time grows steeply with both numbers.
BRANCH_OPTIONS, BRANCH_NODES = 600, 200


class ClusterSolver:
    """This solver starts from a choice that keeps every row, and only ever takes another such.

    Its costs, and so its `bound`, are counted from each job's cheapest option.
    """

    def __init__(
        self, cluster: Cluster, cost: FloatArray, start: IntArray, should_stop: Callable[[], bool]
    ) -> None:
        self._whole, self._whole_cost = cluster, cluster.above_least(cost)
        self._should_stop = should_stop
        # The search is among these options of the whole cluster.
        self._cluster, self._options = cluster, np.arange(len(cost))
        self._prices = np.zeros(cluster.rows)
        self.choice, self.bound, self._linear_bound = start, 0.0, 0.0
        self._search: tuple[Annealer, SplitCosts, IntArray] | None = None
        self._offer(first_least(self._whole_cost, cluster.starts))

    @property
    def cost(self) -> float:
        return float(self._whole_cost[self.choice].sum())

    @property
    def absolute_gap(self) -> float:
        return self.cost - self.bound

    def relax_and_round(self) -> None:
        """List the choices if they are few. Otherwise price the rows, and round that answer."""
        if not self.absolute_gap:
            return
        useful = self._whole.undominated(self._whole_cost) & (self._whole_cost <= self.cost)
        useful[self.choice] = True
        self._cluster, self._options = self._whole.with_options(useful), np.flatnonzero(useful)
        cluster, cost = self._cluster, self._whole_cost[useful]
        terms = np.log(np.diff(cluster.starts)).sum() + np.log(cluster.jobs * (cluster.rows + 1))
        if terms <= np.log(MOST_LISTED):
            self._list_all(cost)
            return
        self._prices, fractions = _relaxed(cluster, cost)
        annealer = Annealer(cluster, cost, self._prices)
        split = SplitCosts(cluster, cost, self._prices)
        self._search = annealer, split, first_least(-fractions, cluster.starts)
        self.bound = self._linear_bound = split.bound
        unit = FIRST_UNIT * (self._prices.mean() or self.cost / cluster.rows)
        self._offer(annealer.annealed(self._search[2], unit, REACHES[0], 0, lambda: False))

    def improve(self, round_number: int, tolerance: float) -> None:
        """Raise the bound and then anneal, unless the gap comes within the `tolerance` first."""

        def is_done() -> bool:
            return self.absolute_gap <= tolerance or self._should_stop()

        if self._search is None:
            return
        annealer, split, start = self._search
        unit = (self.cost - self._linear_bound) / max(int((self._prices > 0).sum()), 1)
        for _ in range(PASSES):
            if is_done():
                return
            before = split.bound
            split.improve(unit)
            self.bound = max(self.bound, min(split.bound, self.cost))
            if split.bound - before < LEAST_PROGRESS * self.absolute_gap:
                break
        if round_number % len(REACHES):
            start = np.searchsorted(self._options, self.choice)
        if not is_done():
            reach, sweeps = REACHES[round_number % len(REACHES)], SWEEPS * 2 ** min(round_number, 2)
            self._offer(annealer.annealed(start, unit, reach, sweeps, is_done))

    def branching(self, tolerance: float) -> Callable[[], None]:
        """Return a search by HiGHS for any thread to run. It does nothing if the options are many.

        A better choice can use only options whose priced cost is less than the gap above their
        job's best. So the bound that HiGHS finds holds for the whole cluster.
        """
        cost, now = self._whole_cost[self._options], np.searchsorted(self._options, self.choice)
        excess = self._cluster.above_least(cost + self._prices @ self._cluster.use)
        useful = excess <= self.cost - self._linear_bound
        useful[now] = True
        if useful.sum() > BRANCH_OPTIONS or self._should_stop():
            return lambda: None
        from optimizer.solver.integer_model import target_model

        cluster, options = self._cluster.with_options(useful), np.flatnonzero(useful)
        model = target_model(cost[useful], cluster.starts, sparse.csr_array(cluster.use))

        def run() -> None:
            settings = {"mip_max_nodes": BRANCH_NODES, "mip_abs_gap": tolerance}
            found = model.solve(np.searchsorted(options, now), settings, self._should_stop)
            if found.choice is not None:
                self._offer(options[found.choice])
            self.bound = max(self.bound, min(found.bound, self.cost))

        return run

    def _offer(self, choice: IntArray) -> None:
        """Keep this choice among the searched options, if it keeps every row and costs less."""
        choice = self._options[choice]
        if self._whole_cost[choice].sum() < self.cost and self._whole.keeps(choice):
            self.choice = choice

    def _list_all(self, cost: FloatArray) -> None:
        ranges = (range(*ends) for ends in pairwise(self._cluster.starts.tolist()))
        every = np.array(list(product(*ranges)))
        every = every[(self._cluster.use.toarray()[:, every].sum(axis=2) <= 1).all(axis=0)]
        if len(every):
            self._offer(every[cost[every].sum(axis=1).argmin()])
        self.bound = self.cost


def _relaxed(cluster: Cluster, cost: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return each row's price and each option's fraction in the linear model."""
    model, options = LinearModel(np.ones(cluster.rows), cluster.jobs, cost), np.arange(len(cost))
    one_each = sparse.csc_array((np.ones(len(cost)), (cluster.job, options)))
    model.add_columns(cost, sparse.csc_array(sparse.vstack([cluster.use, one_each])))
    # Any prices give a true bound and a sound choice, so none will do where this fails.
    prices, fractions = model.solve() or (np.zeros(cluster.rows), -cost)
    return np.maximum(prices[: cluster.rows], 0), fractions
