"""Raise a cluster's bound above that of its linear model, by treating each short row exactly.

Each option's cost is split between the option itself and its entries in the rows. However it is
split, no choice costs less than the least of each job plus the least choice that keeps each row.
Passing costs between rows and jobs raises that sum.
"""

import numpy as np

from models.arrays import FloatArray, IntArray
from models.ragged import row_minima, starts_of_sorted
from optimizer.solver.cluster import Cluster
from optimizer.solver.cluster_kernels import pass_costs

# A row with more jobs, or more that other rows share, keeps its price and no more. It can be filled
# almost exactly, so it would add little.
MOST_JOBS_A_ROW, MOST_SHARED_JOBS = 1000, 40
# The choices that a row lists at once. More are truer for a long row, and slow it in step.
MOST_POINTS = 1500
# A row looks this far above its least priced cost: so many times what it added in the last pass,
# and so many units more. Further raises the bound in fewer passes, each of which takes longer.
REACH_OF_GAIN, REACH_IN_UNITS = 1.0, 0.5
# The least share that a row hands back to a job. More moves costs faster, but starves later jobs.
SHARE_HANDED = 0.6
# After two passes, the split goes on by this share of their change. More is faster, and overshoots.
MOMENTUM = 0.8
_STEPS_AN_ENTRY = 50  # to tell whether compiling pays


class SplitCosts:
    """This holds a split of the costs. It starts from a price for each row."""

    def __init__(self, cluster: Cluster, cost: FloatArray, prices: FloatArray) -> None:
        self._cluster, self._prices, parts = cluster, prices, cluster.parts
        priced, sizes = np.asarray(cost + prices @ cluster.use), np.diff(parts.starts)
        self.bound = float(row_minima(priced, cluster.starts).sum() - prices.sum())
        starts = starts_of_sorted(parts.row, cluster.rows)
        shared = np.bincount(parts.row, np.diff(cluster.parts_of_job)[parts.job] > 1, cluster.rows)
        is_exact = (np.diff(starts) <= MOST_JOBS_A_ROW) & (shared <= MOST_SHARED_JOBS)
        # A long row with no price seldom binds, and all its choices tie, which is slow to list.
        is_exact &= (prices > 0) | (np.diff(starts) <= MOST_SHARED_JOBS // 4)
        self._longest_row = int(np.diff(starts)[is_exact].max(initial=0))
        self._rows = np.flatnonzero(is_exact)

        # Each job deals out among its rows how far each option is above its best.
        rows_of_job = np.bincount(parts.job, is_exact[parts.row], cluster.jobs)
        share = np.repeat(is_exact[parts.row] / np.maximum(rows_of_job, 1)[parts.job], sizes)
        dealt = share * cluster.above_least(priced)[parts.option]
        self._priced_use = np.repeat(prices[parts.row], sizes) * parts.use
        of_option = priced - np.bincount(parts.option, dealt, len(cost))
        self._split = np.concatenate([of_option, dealt - self._priced_use])
        self._earlier_split: FloatArray | None = None
        self._of_row, self._gain = -prices, np.zeros(cluster.rows)

        is_shared = rows_of_job[parts.job] > 1
        member = np.lexsort((is_shared, parts.row))
        self._members = starts, member
        still_to_come = starts[1:][parts.row[member]] - np.arange(len(member))
        self._share_handed = np.zeros(len(member))
        self._share_handed[member] = is_shared[member] * np.maximum(1 / still_to_come, SHARE_HANDED)

    def improve(self, unit: float) -> None:
        """Pass through the rows and back again, and keep the best `bound` so far.

        `unit` is about what each row with a price adds to the cost of the linear model.
        """
        for rows in (self._rows, self._rows[::-1].copy()):
            self._pass_through(rows, unit)
        earlier, self._earlier_split = self._earlier_split, self._split.copy()
        if earlier is not None:
            self._split += MOMENTUM * (self._split - earlier)

    def _pass_through(self, rows: IntArray, unit: float) -> None:
        cluster, parts = self._cluster, self._cluster.parts
        of_option, of_entry = np.split(self._split, [len(cluster.job)])
        fronts, widest = self._longest_row + 2, int(np.diff(cluster.starts).max())
        front_use, front_cost = np.empty((2, fronts, MOST_POINTS))
        front_use[0, 0] = front_cost[0, 0] = 0
        pass_costs.for_steps(_STEPS_AN_ENTRY * len(parts.use))(
            rows,
            self._members,
            (cluster.starts[parts.job], parts.starts, parts.use, self._share_handed),
            (of_option, of_entry, self._of_row),
            self._prices,
            REACH_OF_GAIN * self._gain + REACH_IN_UNITS * unit,
            (front_use, front_cost, np.ones(fronts, np.int64), np.zeros(fronts)),
            (*np.zeros((2, widest), np.int64), np.zeros(widest)),
        )
        least = row_minima(of_entry + self._priced_use, parts.starts)
        floor = np.bincount(parts.row, least, cluster.rows) - self._prices
        self._gain = np.maximum(self._of_row - floor, 0)
        bound = row_minima(of_option, cluster.starts).sum() + self._of_row.sum()
        self.bound = max(self.bound, float(bound))
