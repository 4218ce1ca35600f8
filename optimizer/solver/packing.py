"""Make whole plans from the relaxation: round it, then anneal under a stiffening penalty."""

from collections.abc import Callable

import numpy as np

from models.arrays import FloatArray, IntArray
from models.ragged import first_least, row_minima
from optimizer.solver.penalty import smooth_penalty
from optimizer.solver.prices import Relaxation
from optimizer.solver.problem import Columns, CrewProblem
from optimizer.solver.search import Search, clear_shortfall

# These were chosen on generated sites, where a factor of two either way changes the gap little.
# Amounts are in units of the crew's hour price and of its typical test's hours.

# How far above its job's best a column may cost. More finds tighter fits, but slows moves.
REACH = 2.0
MOST_COLUMNS_A_JOB = 40  # more give a test more months to go to, and slow each move in step
# The penalty on an overfull month, first and last. A softer start lets tests pass through full
# months but wastes sweeps; a softer end leaves overtime that the last descent cannot clear.
STIFFNESS = (0.02, 20.0)
# The noise, first and last. Hotter escapes poor packings, but needs more sweeps to settle.
TEMPERATURE = (0.006, 0.0005)
# How far a price follows its month's load in a sweep. More clears months sooner, and swings more.
PRICE_STEP = 0.8
# With too few moves for this many sweeps, a sample of the jobs gets them all. Past the most, a
# fresh start gains more than a slower cooling.
FEWEST_SWEEPS, MOST_SWEEPS = 30, 1000
# Rounding takes place at the first of these points between STIFFNESS's ends, and a quiet sweep
# follows at each of the others. More give a better first plan, but delay it.
_ROUNDING_STAGES = np.linspace(0.46, 1, 4)
_DRAWS = np.random.default_rng(0).gumbel(size=2**13)


class Packer:
    """A packer fits one crew's tests into its months, using columns that are nearly cheapest."""

    def __init__(self, problem: CrewProblem, relaxation: Relaxation) -> None:
        self._problem, self._relaxation = problem, relaxation
        self._random = np.random.default_rng(0)
        prices, cheapest = relaxation.prices, row_minima(problem.cost, problem.starts)
        self._price = max(
            problem.overtime_price,
            float(np.minimum(prices, np.percentile(prices, 90)).mean()),  # without the dearest few
            float(np.median(np.abs(cheapest))) / problem.typical_hours / 100,
            1e-9,
        )
        self._columns = self._near_best()

    def rounded(self, should_stop: Callable[[], bool]) -> Columns:
        problem, relaxation = self._problem, self._relaxation
        search = Search(problem, self._columns, self._columns.starts[:-1])
        penalty = smooth_penalty(problem, relaxation.prices, self._stiffness(_ROUNDING_STAGES[0]))
        search.sweep(search.longest_first, penalty, shares=relaxation.job_loads)
        return self._cool(search, _ROUNDING_STAGES[1:], False, should_stop)

    def annealed(self, start: Columns, moves: int, should_stop: Callable[[], bool]) -> Columns:
        """Return the plan after about `moves` trials, among as many jobs as those can settle."""
        search = Search.from_choice(self._problem, start, self._columns)
        jobs = min(len(search.movable), max(moves // FEWEST_SWEEPS, 100))
        if jobs < len(search.movable):
            search.movable = self._sample(search, jobs)
        sweeps = min(moves // max(jobs, 1), MOST_SWEEPS)
        return self._cool(search, np.linspace(0, 1, sweeps), True, should_stop)

    def _sample(self, search: Search, jobs: int) -> IntArray:
        """Pick the jobs far from their best column, and then mostly short tests, which fit best."""
        problem, columns = self._problem, search.columns
        priced = problem.priced(columns, self._relaxation.prices)
        excess = priced[search.choice] - row_minima(priced, columns.starts)
        weight = (np.maximum(problem.full_hours, problem.partial_hours) + 0.1) ** -2
        weight[excess > self._price * problem.typical_hours] *= 1e6
        weight = weight[search.movable]
        return self._random.choice(search.movable, jobs, replace=False, p=weight / weight.sum())

    def _cool(
        self, search: Search, stages: FloatArray, noisy: bool, should_stop: Callable[[], bool]
    ) -> Columns:
        problem, prices = self._problem, self._relaxation.prices
        for stage in stages:
            if should_stop():
                break
            stiffness = self._stiffness(stage)
            heat = noisy * _between(TEMPERATURE, stage) * self._price * problem.typical_hours
            offsets = self._random.integers(len(_DRAWS), size=len(search.movable))
            penalty = smooth_penalty(problem, prices, stiffness)
            search.sweep(search.movable, penalty, noise=(_DRAWS, offsets, heat))
            # Months that stay overfull rise in price, until their tests move.
            margin = penalty.marginal_prices(search.load)
            damping = max(1, stiffness * problem.typical_hours / self._price)
            prices = prices + PRICE_STEP * (1 - stage / 2) * noisy * (margin - prices) / damping
        cleared = clear_shortfall(problem, search.chosen(), self._price, should_stop)
        final = Search.from_choice(problem, cleared, self._columns)
        final.movable = final.movable[np.isin(final.movable, search.movable)]
        final.descend(should_stop)
        return final.chosen()

    def _stiffness(self, stage: float) -> float:
        return _between(STIFFNESS, stage) * self._price / self._problem.typical_hours

    def _near_best(self) -> Columns:
        """Return a random few of each job's cheapest columns, since many of them tie."""
        reach = REACH * self._price * self._problem.typical_hours
        columns, excess = self._problem.columns_within(self._relaxation.prices, reach)
        rank = excess / reach + self._random.random(len(excess)) / 10
        rank[first_least(excess, columns.starts)] = 0
        order = np.argsort(2 * columns.job + rank)
        place = np.arange(len(order)) - columns.starts[columns.job]
        return columns.take(np.sort(order[place < MOST_COLUMNS_A_JOB]))


def _between(ends: tuple[float, float], stage: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** stage)
