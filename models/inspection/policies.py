"""Compare Weiss's policies for one item with any life distribution. All times share a unit."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from models.checks import require
from models.inspection.replacement import cycle_times

MOST_PERIODS = 60
_MOST_TERMS = 200_000
_SEARCH_GRID = np.geomspace(1e-4, 10, 120)  # in mean lives
_NODES, _WEIGHTS = np.array(np.polynomial.legendre.leggauss(400)) / 2 + [[0.5], [0]]


@dataclass(frozen=True)
class InspectionPolicy:
    """Holds one way to look after an `InspectedItem`, with the readiness that it gives.

    Attributes:
        name: The kind of policy, in words.
        interval: The time between visits. For random inspection it is the mean.
        readiness: The long-run share of time that the item works.
        periods: The intervals to a scheduled replacement, or None if there is none.

    Example:
        >>> life = weibull_life(mean=1)
        >>> item = InspectedItem(life=life, inspection_time=0.01, replacement_time=0.05)
        >>> policy = item.best_random()
        >>> policy.name, round(policy.readiness, 3), policy.periods
        ('random inspection', 0.794, None)
    """

    name: str
    interval: float
    readiness: float
    periods: int | None = None


def weibull_life(*, mean: float, shape: float = 1) -> Any:
    """Return a Weibull life distribution, by its mean.

    Parameters:
        mean: The mean life, in any unit of time.
        shape: From 0.2 to 20. At 1 the failure rate is constant, and above 1 the item wears.

    Returns:
        A frozen SciPy distribution, for `InspectedItem`.

    Raises:
        ValueError: An argument is out of its range. The message names it.

    Example:
        >>> f"{weibull_life(mean=60, shape=2).mean():.1f}"
        '60.0'
    """
    require("mean", mean, open_ends="least")
    require("shape", shape, 0.2, 20)
    return stats.weibull_min(shape, scale=mean / math.gamma(1 + 1 / shape))


@dataclass(frozen=True, kw_only=True)
class InspectedItem:
    """Models standby equipment whose failures only an inspection finds, after Weiss.

    Readiness is the long-run share of time that it works. Give all times in one unit. The item does
    not age while it is inspected. Equation numbers are the paper's.

    Attributes:
        life: The distribution of its life: `weibull_life`, or any frozen SciPy distribution.
        inspection_time: How long it is down for an inspection, above 0.
        replacement_time: How long it is down for a replacement.
        miss_probability: The probability that an inspection misses a failure, below 1.

    Raises:
        ValueError: An argument is out of its range. The message names it.

    Example:
        >>> life = weibull_life(mean=1)
        >>> item = InspectedItem(life=life, inspection_time=0.01, replacement_time=0.05)
        >>> f"{item.best_periodic().readiness:.5f}"
        '0.83461'
    """

    life: Any
    inspection_time: float
    replacement_time: float
    miss_probability: float = 0

    def __post_init__(self) -> None:
        require("the life's least value", float(self.life.support()[0]))
        require("the life's mean", self.mean_life, open_ends="least")
        require("inspection_time", self.inspection_time, open_ends="least")
        require("replacement_time", self.replacement_time)
        require("miss_probability", self.miss_probability, most=1, open_ends="most")

    @cached_property
    def mean_life(self) -> float:
        """Return the mean of its life.

        Example:
            >>> life = weibull_life(mean=1)
            >>> item = InspectedItem(life=life, inspection_time=0.01, replacement_time=0.05)
            >>> item.mean_life
            1.0
        """
        return float(self.life.mean())

    def periodic_readiness(self, interval: float) -> float:
        """Return the readiness with inspections at a fixed interval (eq. 10).

        Parameters:
            interval: The time between inspections, above 0.

        Returns:
            The readiness. A tail too long to sum is bounded by its integral, which errs safe.

        Raises:
            ValueError: An argument is out of its range. The message names it.

        Example:
            >>> life = weibull_life(mean=1)
            >>> item = InspectedItem(life=life, inspection_time=0.01, replacement_time=0.05)
            >>> round(item.periodic_readiness(0.2), 3)
            0.827
        """
        require("interval", interval, open_ends="least")
        terms = int(min(self.life.isf(1e-14) / interval + 2, _MOST_TERMS))
        inspections = float(self.life.sf(interval * np.arange(terms)).sum())
        if terms == _MOST_TERMS:
            inspections += (self.mean_life - self._time_up(interval * (terms - 1))) / interval
        return self._readiness(interval, inspections)

    def periodic_bounds(self, interval: float) -> tuple[float, float]:
        """Return bounds on the readiness of any life with this mean (eq. 13).

        Parameters:
            interval: The time between inspections, above 0.

        Returns:
            The least and the most readiness.

        Raises:
            ValueError: An argument is out of its range. The message names it.

        Example:
            >>> life = weibull_life(mean=1)
            >>> item = InspectedItem(life=life, inspection_time=0.01, replacement_time=0.05)
            >>> [round(bound, 3) for bound in item.periodic_bounds(0.2)]
            [0.763, 0.909]
        """
        require("interval", interval, open_ends="least")
        fewest = self.mean_life / interval
        return self._readiness(interval, fewest + 1), self._readiness(interval, fewest)

    def random_readiness(self, mean_interval: float) -> float:
        """Return the readiness with exponential gaps between inspections (eq. 37).

        Parameters:
            mean_interval: The mean gap, above 0.

        Returns:
            The readiness, which equals the lower bound of eq. 13.

        Raises:
            ValueError: An argument is out of its range. The message names it.

        Example:
            >>> life = weibull_life(mean=1)
            >>> item = InspectedItem(life=life, inspection_time=0.01, replacement_time=0.05)
            >>> round(item.random_readiness(0.2), 3)
            0.763
        """
        return self.periodic_bounds(mean_interval)[0]

    def replacement_readiness(self, interval: float, periods: int = 1) -> float:
        """Return the readiness with a scheduled replacement.

        Parameters:
            interval: The time between inspections, above 0.
            periods: It is replaced after this many intervals. With one, nothing is inspected (eq.
                42).

        Returns:
            The readiness.

        Raises:
            ValueError: An argument is out of its range. The message names it.

        Example:
            >>> life = weibull_life(mean=1)
            >>> item = InspectedItem(life=life, inspection_time=0.01, replacement_time=0.05)
            >>> round(item.replacement_readiness(0.2), 3)
            0.725
        """
        require("interval", interval, open_ends="least")
        require("periods", periods, 1)
        times = (interval, self.inspection_time, self.replacement_time, self.miss_probability)
        survival = self.life.sf(interval * np.arange(periods))[None, :]
        cycle = cycle_times(survival, *(np.array([each], dtype=float) for each in times))
        return self._time_up(periods * interval) / float(cycle[0, -1])

    def best_periodic(self) -> InspectionPolicy:
        """Return the fixed interval of inspection that gives the most readiness.

        Returns:
            That policy.

        Example:
            >>> life = weibull_life(mean=1)
            >>> item = InspectedItem(life=life, inspection_time=0.01, replacement_time=0.05)
            >>> round(item.best_periodic().interval, 2)
            0.14
        """
        return InspectionPolicy("periodic inspection", *self._best(self.periodic_readiness))

    def approximate_periodic(self) -> InspectionPolicy:
        """Return the paper's estimate of the best fixed interval (eqs. 21 and 22).

        Returns:
            That policy. It holds for an inspection time that is small beside the mean life.

        Example:
            >>> life = weibull_life(mean=1)
            >>> item = InspectedItem(life=life, inspection_time=0.01, replacement_time=0.05)
            >>> round(item.approximate_periodic().interval, 3)
            0.141
        """
        miss, inspection = self.miss_probability, self.inspection_time / self.mean_life
        interval = self.mean_life * math.sqrt(2 * (1 - miss) * inspection / (1 + miss))
        readiness = self._readiness(interval, self.mean_life / interval + 0.5)
        return InspectionPolicy("periodic inspection, approximated", interval, readiness)

    def best_random(self) -> InspectionPolicy:
        """Return the best mean gap for inspections at random times (eqs. 38 and 39).

        Returns:
            That policy.

        Example:
            >>> life = weibull_life(mean=1)
            >>> item = InspectedItem(life=life, inspection_time=0.01, replacement_time=0.05)
            >>> round(item.best_random().interval, 3)
            0.1
        """
        interval = math.sqrt(self.mean_life * self.inspection_time * (1 - self.miss_probability))
        return InspectionPolicy("random inspection", interval, self.random_readiness(interval))

    def best_replacement(self, periods: int = 1) -> InspectionPolicy:
        """Return the best interval, where the item is replaced after a given number of them.

        Parameters:
            periods: The intervals to each replacement. With one, nothing is inspected.

        Returns:
            That policy.

        Raises:
            ValueError: An argument is out of its range. The message names it.

        Example:
            >>> life = weibull_life(mean=1)
            >>> item = InspectedItem(life=life, inspection_time=0.01, replacement_time=0.05)
            >>> item.best_replacement().name
            'replacement alone'
        """
        name = "replacement alone" if periods == 1 else "inspection with replacement"
        best = self._best(lambda interval: self.replacement_readiness(interval, periods), periods)
        return InspectionPolicy(name, *best, periods)

    def best_inspection_with_replacement(self) -> InspectionPolicy:
        """Return the best interval together with the best number of periods to a replacement.

        Returns:
            That policy, with from 2 to 60 periods.

        Example:
            >>> life = weibull_life(mean=1)
            >>> item = InspectedItem(life=life, inspection_time=0.01, replacement_time=0.05)
            >>> item.best_inspection_with_replacement().periods >= 2
            True
        """
        found = (self.best_replacement(periods) for periods in range(2, MOST_PERIODS + 1))
        return max(found, key=lambda policy: policy.readiness)

    def compare_policies(self) -> list[InspectionPolicy]:
        """Return each of the four kinds of policy at its optimum.

        Returns:
            The policies, the best first; of equals, the simpler.

        Example:
            >>> life = weibull_life(mean=1)
            >>> item = InspectedItem(life=life, inspection_time=0.01, replacement_time=0.05)
            >>> item.compare_policies()[0].name  # this item does not wear
            'periodic inspection'
        """
        policies = [self.best_periodic(), self.best_replacement(), self.best_random()]
        policies.append(self.best_inspection_with_replacement())
        return sorted(policies, key=lambda policy: -round(policy.readiness, 9))

    def _readiness(self, interval: float, inspections: float) -> float:
        inspections += self.miss_probability / (1 - self.miss_probability)
        cycle = self.replacement_time + (self.inspection_time + interval) * inspections
        return self.mean_life / cycle

    def _time_up(self, age: float) -> float:
        """Return the mean time for which the item works, up to this age."""
        # Gauss-Legendre in the cube root of age, as R is steep at zero for shapes below 1.
        if age > 10 * self.mean_life:
            return self.mean_life - float(quad(self.life.sf, age, np.inf)[0])
        return float(age * (3 * _NODES**2 * self.life.sf(age * _NODES**3)) @ _WEIGHTS)

    def _best(self, readiness: Callable[[float], float], periods: int = 1) -> tuple[float, float]:
        """Return the best interval and its readiness.

        A grid comes first, since a narrow life distribution gives several peaks.
        """
        grid = self.mean_life * _SEARCH_GRID[:: 1 if periods == 1 else 4] / periods
        top = int(np.argmax([readiness(each) for each in grid]))
        bounds = grid[max(top - 1, 0)], grid[min(top + 1, len(grid) - 1)]
        options = {"xatol": 1e-8 * self.mean_life}
        found = minimize_scalar(lambda x: -readiness(x), bounds=bounds, options=options)  # type: ignore[call-overload]
        best = max(float(found.x), float(grid[top]), key=readiness)
        return best, readiness(best)
