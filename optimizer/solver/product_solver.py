"""Choose an option for each job under limits on sums of products, and bound what they add.

Jobs that share nothing are separate. A small set of them is solved exactly, by listing its choices.
All the others are relaxed for a bound, and annealed.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of, first_least, row_minima
from optimizer.candidates.products import OptionProducts
from optimizer.solver.product_bound import relax
from optimizer.solver.product_search import ProductSearch, linked_parts

MOST_LISTED = 2_000_000  # choices times products, of one set; listing so many takes about 0.05 s
MOST_SETS_LISTED = 60  # each takes some milliseconds to set up, however small it is


class Found(NamedTuple):
    choice: IntArray
    added: float  # a bound on what the limits and the products add to the jobs' least costs


def cheapest_within(
    whole: OptionProducts,
    is_rule: BoolArray,
    cost: FloatArray,
    safe: IntArray,
    effort: tuple[int, Callable[[], bool]],
) -> Found:
    """Return a choice that keeps every limit, as `safe` does, in so many runs or until stopped.

    The bound holds for any choice that keeps the limits which `is_rule` marks.
    """
    cost = cost - row_minima(cost, whole.starts)[whole.job]
    choice, rules = first_least(cost, whole.starts), whole.with_rows(np.flatnonzero(is_rule))
    added = float(whole.cost @ (np.diff(whole.sums.members.indptr) == 0))
    for jobs, is_listed in _sets_of_jobs(whole):
        (options, own), of_rules = whole.of_jobs(jobs), rules.of_jobs(jobs)[1]
        start = np.searchsorted(options, safe[jobs])
        if is_listed:
            best, bound = (
                _listed(own, cost[options], start)[0],
                _listed(of_rules, cost[options], start)[1],
            )
        else:
            bound = relax(of_rules, cost[options], effort[1]).bound
            guide = relax(own, cost[options], effort[1])
            search = ProductSearch(own, cost[options], guide.prices)
            best = search.cheapest(start, guide.choice, *effort)
        choice[jobs], added = options[best], added + max(bound, 0)
    return Found(choice, added)


def _sets_of_jobs(whole: OptionProducts) -> list[tuple[IntArray, bool]]:
    """Return each set that can be listed, and then the other jobs with any factor as one set."""
    of_products = whole.jobs_of_products
    label = linked_parts(
        sparse.csr_array(sparse.vstack([whole.sums.weights @ of_products, of_products]))
    )
    terms = np.bincount(label, of_products.sum(axis=0))
    size = np.bincount(label, np.log(np.diff(whole.starts))) + np.log(np.maximum(terms, 1))
    small = np.flatnonzero((terms > 0) & (size <= np.log(MOST_LISTED)))
    small = small if len(small) <= MOST_SETS_LISTED else small[:0]
    rest = np.flatnonzero((terms > 0)[label] & ~np.isin(label, small))
    return [
        *((np.flatnonzero(label == each), True) for each in small),
        *[(rest, False)] * bool(len(rest)),
    ]


def _listed(whole: OptionProducts, cost: FloatArray, safe: IntArray) -> tuple[IntArray, float]:
    """Return the cheapest choice that keeps every limit, and its cost."""
    sizes, every = np.diff(whole.starts), []
    number = np.arange(int(sizes.prod()))
    for first, size in zip(whole.starts.tolist(), sizes.tolist(), strict=False):
        number, own = np.divmod(number, size)
        every.append(first + own)
    choices = np.array(every)
    factor = np.arange(whole.values.shape[1])[:, None]
    products = whole.sums.products(whole.values.toarray()[choices[whole.factor_job], factor])
    is_kept = (whole.sums.weights @ products <= 1).all(axis=0) | (safe == choices.T).all(axis=1)
    total = np.where(is_kept, cost[choices].sum(axis=0) + whole.cost @ products, np.inf)
    return choices[:, total.argmin()], float(total.min())


def undominated(whole: OptionProducts, cost: FloatArray) -> BoolArray:
    """Mark the options for which no cheaper or earlier one of the job has factors as low."""
    option, other = entries_of(whole.starts, whole.job)
    is_ahead = (cost[other] < cost[option]) | ((cost[other] == cost[option]) & (other < option))
    is_ahead &= (np.diff(whole.values.indptr) > 0)[option]
    option, other = option[is_ahead], other[is_ahead]
    starts, values = whole.values.indptr.astype(np.int64), whole.values.data
    pair, entry = entries_of(starts, option)
    is_higher = values[entry + (starts[other] - starts[option])[pair]] > values[entry]
    is_beaten = np.bincount(pair, is_higher, len(option)) == 0
    return np.asarray(np.bincount(option, is_beaten, len(cost)) == 0)
