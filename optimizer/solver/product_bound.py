"""Find a true lower bound on the cost of a choice that keeps some limits on sums of products.

Each limit is given a price, and joins the cost. A product is convex in the logarithms of its
factors, so it lies above any tangent there, and a tangent is a sum over jobs. Each job then takes
its own cheapest option. Any prices and tangents give a true bound; good ones are found by letting
each job spread its choice over its options, and shifting it towards the cheapest.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models.arrays import FloatArray, IntArray
from models.ragged import first_least, row_minima
from optimizer.candidates.products import OptionProducts

STEPS = 400  # more raise the bound, by about a thousandth for twice as many
# Higher values of these three settle sooner, and then begin to swing.
CHOICE_STEP, PRICE_STEP, STIFFNESS = 0.3, 0.15, 2.0
_LEAST_LOG_SHARE = -8.0  # an option that is left further behind would take long to come back


class Relaxed(NamedTuple):
    bound: float
    prices: FloatArray  # of a whole limit
    choice: IntArray  # the likeliest options, which may break limits


def relax(
    whole: OptionProducts,
    cost: FloatArray,
    should_stop: Callable[[], bool],
    highest_prices: FloatArray | float = np.inf,
) -> Relaxed:
    """Return the bound, given each option's own `cost`. No limit's price exceeds its highest."""
    weights, members, values = whole.sums.weights, whole.sums.members, whole.values
    logs = values.copy()
    logs.data = np.log(logs.data)
    is_single = np.diff(members.indptr) == 1  # such a product is linear, and needs no tangent
    of_factors, of_products = members.T.tocsr(), weights.T.tocsr()
    by_factor, logs_by_factor = values.T.tocsr(), logs.T.tocsr()
    job, firsts = whole.job, whole.starts[:-1]

    spread = np.add.reduceat(cost - row_minima(cost, whole.starts)[job], firsts) / np.diff(
        whole.starts
    )
    usual = float(spread.mean()) or 1.0
    most = np.minimum(np.full(whole.rows, 1e4 * usual * whole.jobs), highest_prices)
    prices, log_shares = np.minimum(usual, most), np.zeros(len(cost))
    best = Relaxed(
        float(row_minima(cost, whole.starts).sum()), 0 * prices, first_least(cost, whole.starts)
    )
    for step in range(STEPS):
        shares = np.exp(log_shares)
        shares /= np.add.reduceat(shares, firsts)[job]
        means, exponents = by_factor @ shares, members @ (logs_by_factor @ shares)
        products = np.where(is_single, members @ means, np.exp(exponents))
        used = np.clip(weights @ products, 0.3, 3)
        now = np.minimum(prices * used**STIFFNESS, most)
        worth = whole.cost + of_products @ now
        slopes = worth * products * ~is_single
        linear, logarithmic = of_factors @ (worth * is_single), of_factors @ slopes
        priced = cost + values @ linear + logs @ logarithmic
        least = row_minima(priced, whole.starts)
        bound = float(least.sum() + slopes @ (1 - exponents) - now.sum())
        if bound > best.bound:
            best = Relaxed(bound, now, first_least(-shares, whole.starts))
        if step % 20 == 19 and should_stop():
            break
        at_stake = np.bincount(whole.factor_job, linear * means + logarithmic, whole.jobs)
        log_shares -= CHOICE_STEP * (priced - least[job]) / (at_stake + 1e-3 * spread + 1e-12)[job]
        log_shares = np.maximum(
            log_shares + row_minima(-log_shares, whole.starts)[job], _LEAST_LOG_SHARE
        )
        prices = np.clip(prices * used**PRICE_STEP, 1e-6 * np.minimum(usual, most), most)
    return best
