"""Find a cheap choice that keeps some limits on sums of products, by annealing.

A limit may be exceeded on the way, at a price that rises while it is. Where two runs differ in jobs
that share nothing, the better half of each is kept.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import row_minima
from optimizer.candidates.products import OptionProducts
from optimizer.solver.compiling import Kernel, as_array

SWEEPS_A_RUN = 60  # twice as many save about a thousandth of the cost
# As a share of what a job has at stake. Hotter runs differ more from the best so far.
FIRST_HEAT, LAST_HEAT = 0.25, 0.02
PENALTY_RISE, PENALTY_FALL = 1.25, 0.93  # in one sweep
_MOST_MENDING_SWEEPS = 40
_ROUNDING = 1e-12


@Kernel
def _sweep(  # noqa: C901  # one function compiles in half the time of several
    choice: IntArray,
    options: tuple[IntArray, FloatArray, IntArray, FloatArray],
    terms: tuple[IntArray, IntArray, IntArray, FloatArray, IntArray],
    state: tuple[FloatArray, FloatArray, FloatArray],
    scratch: tuple[FloatArray, FloatArray, IntArray],
) -> int:
    """Move each job in turn to its best option, and return how many moved."""
    starts, cost, value_starts, values = options
    term_starts, row, product, weight, place = terms
    products, used, penalty = state
    total, added, last_moved_by = scratch
    moved = 0
    for job in range(len(choice)):
        first, end, now = starts[job], starts[job + 1], value_starts[choice[job]]
        for option in range(first, end):
            total[option], added[option] = cost[option], 0.0
        for term in range(term_starts[job], term_starts[job + 1]):
            size, at = weight[term] * products[product[term]], place[term]
            for option in range(first, end):
                added[option] += size * (values[value_starts[option] + at] / values[now + at] - 1)
            if term + 1 == term_starts[job + 1] or row[term + 1] != row[term]:
                for option in range(first, end):
                    room = 1 - _ROUNDING - used[row[term]]
                    excess = max(added[option] - room, 0.0) - max(-room, 0.0)
                    is_cost = row[term] == len(penalty) - 1
                    total[option] += penalty[row[term]] * (added[option] if is_cost else excess)
                    added[option] = 0.0
        best = choice[job]
        for option in range(first, end):
            if total[option] < total[best] - 1e-9:
                best = option
        if best != choice[job]:
            moved, new, choice[job] = moved + 1, value_starts[best], best
            for term in range(term_starts[job], term_starts[job + 1]):
                ratio = values[new + place[term]] / values[now + place[term]]
                used[row[term]] += weight[term] * products[product[term]] * (ratio - 1)
            for term in range(term_starts[job], term_starts[job + 1]):
                if last_moved_by[product[term]] != job:  # a product may be in several rows
                    products[product[term]] *= values[new + place[term]] / values[now + place[term]]
                    last_moved_by[product[term]] = job
    return moved


class ProductSearch:
    """This anneals one problem. `prices` are those of its limits, from a relaxation."""

    def __init__(self, whole: OptionProducts, cost: FloatArray, prices: FloatArray) -> None:
        self._whole, self._cost, self._random = whole, cost, np.random.default_rng(0)
        self._terms = tuple(as_array(each, each.dtype.type) for each in whole.terms)
        self._values = as_array(whole.values.indptr, np.int64), as_array(whole.values.data, float)
        self._prices = prices
        self._of_products = whole.jobs_of_products
        self._of_rows = sparse.csr_array(whole.sums.weights @ self._of_products)

    def nearest(self, start: IntArray) -> IntArray:
        """Return a choice that exceeds the limits least, each weighed by its price."""
        choice = start.copy()
        for _ in range(_MOST_MENDING_SWEEPS):
            if not self._swept(choice, self._cost, self._prices, with_products=False)[0]:
                break
        return choice

    def cheapest(
        self, safe: IntArray, likely: IntArray, runs: int, should_stop: Callable[[], bool]
    ) -> IntArray:
        """Return the cheapest choice found. `safe` keeps every limit, and `likely` need not."""
        whole, best = self._whole, safe
        worth = whole.cost + self._prices @ whole.sums.weights
        at_stake = (worth * whole.sums.products(whole.factors(likely))) @ self._of_products
        spread = -row_minima(-self._cost, whole.starts) - row_minima(self._cost, whole.starts)
        heat = np.minimum(at_stake, spread)[whole.job]
        least_penalty = self._prices + 0.05 * (float(np.median(at_stake)) or 1.0)
        for run in range(runs):
            choice, penalty = (best if run % 2 else likely).copy(), 2 * least_penalty
            for share in np.geomspace(FIRST_HEAT, LAST_HEAT, SWEEPS_A_RUN if run else 1):
                noise = self._random.gumbel(size=len(heat)) * heat * share * bool(run)
                is_over = self._swept(choice, self._cost - noise, penalty)[1]
                penalty = np.maximum(
                    penalty * np.where(is_over, PENALTY_RISE, PENALTY_FALL), least_penalty
                )
            best = self._crossed(best, self._descended(self._mended(choice, penalty, best)))
            if should_stop():
                break
        return self._descended(best)

    def _swept(
        self, choice: IntArray, cost: FloatArray, penalty: FloatArray, with_products: bool = True
    ) -> tuple[int, BoolArray]:
        """Change the choice by one sweep. Return how many jobs moved, and the limits exceeded."""
        whole = self._whole
        products = whole.sums.products(whole.factors(choice))
        used = np.append(whole.sums.weights @ products, 0)
        scratch = np.empty(len(cost)), np.empty(len(cost)), np.full(len(products), -1)
        steps = len(self._terms[1]) * len(cost) // whole.jobs
        options = as_array(whole.starts, np.int64), cost, *self._values
        moved = _sweep.for_steps(steps)(
            choice,
            options,
            self._terms,
            (products, used, np.append(penalty, float(with_products))),
            scratch,
        )
        return moved, used[:-1] > 1

    def _mended(self, choice: IntArray, penalty: FloatArray, safe: IntArray) -> IntArray:
        """Return the choice within every limit. What no price mends is taken from `safe`."""
        for _ in range(_MOST_MENDING_SWEEPS):
            if not (is_over := self._swept(choice, self._cost, penalty)[1]).any():
                break
            penalty = penalty * np.where(is_over, 2, 1)
        while True:
            is_over = self._whole.used(choice) > 1
            to_undo = (is_over.astype(float) @ self._of_rows > 0) & (choice != safe)
            if not to_undo.any():
                return choice
            choice = np.where(to_undo, safe, choice)

    def _descended(self, start: IntArray) -> IntArray:
        """Return the choice once no job alone can save anything within the limits."""
        choice, barrier = start.copy(), np.full(self._whole.rows, 1e30)
        for _ in range(_MOST_MENDING_SWEEPS):
            if not self._swept(choice, self._cost, barrier)[0]:
                break
        return choice if (self._whole.used(choice) <= 1).all() else start

    def _crossed(self, best: IntArray, other: IntArray) -> IntArray:
        """Return the best choice, with each independent part of the other that is cheaper."""
        whole, differing = self._whole, np.flatnonzero(best != other)
        if not len(differing):
            return best
        of_products = self._of_products[:, differing]
        label = linked_parts(
            sparse.csr_array(sparse.vstack([self._of_rows[:, differing], of_products]))
        )
        before, after = (whole.sums.products(whole.factors(each)) for each in (best, other))
        share = whole.cost * (after - before) / np.maximum(np.diff(of_products.indptr), 1)
        added = self._cost[other[differing]] - self._cost[best[differing]] + share @ of_products
        taken, crossed = differing[(np.bincount(label, added) < -1e-9)[label]], best.copy()
        crossed[taken] = other[taken]
        return crossed


def linked_parts(links: sparse.csr_array) -> IntArray:
    """Return a number for each column, which is the same for those that rows join."""
    (rows, columns), (row, column) = links.shape, links.nonzero()
    graph = sparse.coo_array((np.ones(len(row)), (columns + row, column)), (rows + columns,) * 2)
    return np.asarray(connected_components(graph, directed=False)[1][:columns], np.int64)
