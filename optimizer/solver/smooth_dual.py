"""Smooth the Lagrangian dual of a crew's problem, so that Newton's method applies.

Each job spreads itself over its options, and each option over its calendars, by a softmin.
Options with the same family and the same mix of full and partial hours spread alike, so that work
is done once for each such bundle, however many jobs the site has.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from models.arrays import FloatArray, IntArray
from models.ragged import entries_of, starts_of
from optimizer.solver.compiling import as_array
from optimizer.solver.kernels import soften, spread
from optimizer.solver.problem import CrewProblem

# An option's hours are split between the two mixes on either side of its own. More mixes give
# truer prices, and as many more bundles.
MIX_STEPS = 10
# Lighter options are left out of the curvature, which makes a step cheaper and a little less exact.
NEGLIGIBLE_WEIGHT = 1e-4
# In temperatures. Wider steps of supply suit Newton's method, but blur where overtime begins.
KINK_WIDTH = 0.25
_USUAL_POINTS = 40  # that a crew's pricing visits, to tell at once whether compiling pays


@dataclass(frozen=True)
class DualPoint:
    prices: FloatArray
    temperature: float  # money for each hour
    value: float
    gradient: FloatArray
    supply_slope: FloatArray
    option_weight: FloatArray
    entry_weight: FloatArray
    load: FloatArray


class SmoothDual:
    def __init__(self, problem: CrewProblem) -> None:
        self.problem = problem
        bundles, self._bundle_hours = _bundle_options(problem)
        family, mix = np.divmod(bundles, MIX_STEPS + 1)
        # An entry is one calendar of one bundle.
        book = problem.book
        members = book.members[entries_of(book.family_starts, family)[1]]
        self._entries = (
            starts_of(np.diff(book.family_starts)[family]),
            as_array(members, np.int64),
            mix / MIX_STEPS,
        )
        self._used = np.flatnonzero(np.bincount(members))
        uses = self._bundle_hours
        self._options = (
            *(as_array(each, np.int64) for each in (problem.starts, uses.indptr, uses.indices)),
            as_array(uses.data, np.float64),
        )
        tests = int(book.test_counts[:, self._used].sum())
        steps_a_point = 4 * (len(members) + len(problem.cost)) + 2 * tests
        self._soften = soften.for_steps(_USUAL_POINTS * steps_a_point)
        self._booked: sparse.csr_array | None = None  # by option and month
        if problem.has_bookings:
            self._booked = sparse.csr_array(problem.booked_hours)[problem.booking]

    def at(self, prices: FloatArray, temperature: float) -> DualPoint:
        problem = self.problem
        cost = problem.cost if self._booked is None else problem.cost + self._booked @ prices
        entry_weight, option_weight = np.zeros(len(self._entries[1])), np.zeros(len(cost))
        load = np.zeros(len(prices))
        value = self._soften(
            as_array(prices, np.float64),
            (float(temperature), float(temperature * problem.typical_hours)),
            self._used,
            problem.book.slots,
            self._entries,
            self._options,
            as_array(cost, np.float64),
            (entry_weight, option_weight, load),
        )
        if self._booked is not None:
            load += np.asarray(option_weight @ self._booked)
        worth, supply, slope = _supply(problem, prices, KINK_WIDTH * temperature)
        value = float(value) - worth
        return DualPoint(
            prices, temperature, value, load - supply, slope, option_weight, entry_weight, load
        )

    def curvature(self, point: DualPoint) -> FloatArray:
        """Return minus the Hessian, from how the load varies and from the slope of the supply."""
        problem = self.problem
        weight = np.where(point.option_weight > NEGLIGIBLE_WEIGHT, point.option_weight, 0)
        weight /= np.add.reduceat(weight, problem.starts[:-1])[problem.job]
        hours = weight @ self._bundle_hours
        bundles = np.flatnonzero(hours)
        bundle_load, calendars = self._spread(point, bundles, hours[bundles])

        mixed = np.flatnonzero((weight > 0) & (weight < 1))
        uses, hours = self._bundle_hours[mixed][:, bundles], hours[bundles]
        if self._booked is not None:  # each month's booked hours are a bundle that cannot move
            months = len(point.prices)
            uses = sparse.csr_array(sparse.hstack([uses, self._booked[mixed]]))
            bundle_load = np.vstack([bundle_load, np.eye(months)])
            hours = np.append(hours, np.zeros(months))
        mean = _weights_by_job(problem, mixed, weight[mixed]) @ uses
        covariance = uses.T @ sparse.diags_array(weight[mixed]) @ uses - mean.T @ mean
        options = covariance / problem.typical_hours
        varied = bundle_load.T @ (options @ bundle_load - hours[:, None] * bundle_load)
        return np.asarray((calendars + varied) / point.temperature + np.diag(point.supply_slope))

    def job_loads(self, point: DualPoint) -> FloatArray:
        """Return the fractional plan's hours, by job and month."""
        options = np.flatnonzero(point.option_weight > 1e-9)
        weights = _weights_by_job(self.problem, options, point.option_weight[options])
        hours = weights @ self._bundle_hours[options]
        bundles = np.unique(hours.indices).astype(np.int64)
        loads = hours[:, bundles] @ self._spread(point, bundles, np.zeros(len(bundles)))[0]
        if self._booked is not None:
            loads += (weights @ self._booked[options]).toarray()
        return np.asarray(loads)

    def _spread(
        self, point: DualPoint, bundles: IntArray, hours: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return each bundle's load for one hour of work, and the products of two months' loads."""
        months, slots = len(point.prices), self.problem.book.slots
        loads, products = np.zeros((len(bundles), months)), np.zeros((months, months))
        own = as_array(bundles, np.int64), as_array(hours, np.float64)
        spread.for_steps(50 * len(point.entry_weight))(
            *own, self._entries, point.entry_weight, slots, NEGLIGIBLE_WEIGHT / 10, loads, products
        )
        return loads, products


def _bundle_options(problem: CrewProblem) -> tuple[IntArray, sparse.csr_array]:
    """Return the bundles, as family and mix in one number, and each option's hours in each."""
    book = problem.book
    has_full, has_partial = (
        np.logical_or.reduceat((counts > 0)[book.members], book.family_starts[:-1])
        for counts in book.test_counts
    )
    partial_hours = problem.partial_hours[problem.job] * has_partial[problem.family]
    hours = problem.full_hours[problem.job] * has_full[problem.family] + partial_hours
    mix = MIX_STEPS * partial_hours / np.where(hours > 0, hours, 1)
    below = np.floor(mix + 1e-9)
    above_share = np.where(mix - below > 1e-9, mix - below, 0)
    split = np.flatnonzero(above_share)
    bundle = problem.family * (MIX_STEPS + 1) + below.astype(np.int64)
    bundles, column = np.unique(np.concatenate([bundle, bundle[split] + 1]), return_inverse=True)
    values = np.concatenate([hours * (1 - above_share), (hours * above_share)[split]])
    option = np.concatenate([np.arange(len(hours)), split])
    return bundles, sparse.csr_array((values, (option, column)), (len(hours), len(bundles)))


def _weights_by_job(
    problem: CrewProblem, options: IntArray, weight: FloatArray
) -> sparse.csr_array:
    places = (problem.job[options], np.arange(len(options)))
    return sparse.csr_array((weight, places), (len(problem.full_hours), len(options)))


def _supply(
    problem: CrewProblem, prices: FloatArray, width: float
) -> tuple[float, FloatArray, FloatArray]:
    """Return the worth of the months' hours at these prices, the hours offered, and their slope.

    The offer rises in three steps, each rounded off: normal hours at zero, overtime at its
    premium, and missing hours at their price.
    """
    below_zero = problem.normal_hours + 1  # so that an empty month has a price too
    worth, supply, slope = -below_zero * prices, -below_zero, np.zeros_like(prices)
    for price, hours in (
        (0.0, problem.normal_hours + below_zero),
        (problem.overtime_price, problem.overtime_hours),
        (problem.shortfall_price, 2 * (float(problem.peak_hours.sum()) + 1)),  # more than any need
    ):
        above = prices - price
        root = np.hypot(above, width)
        ramp = np.where(above > 0, above + root, width**2 / (root + np.abs(above))) / 2
        worth = worth + hours * ramp
        supply = supply + hours * ramp / root
        slope += hours * width**2 / (2 * root**3)
    return float(worth.sum()), supply, slope
