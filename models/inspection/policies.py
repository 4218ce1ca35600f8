"""Weiss's policies for one item with any life distribution. All times are in one unit."""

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
    name: str
    interval: float  # the mean one, for random inspection
    readiness: float
    periods: int | None = None  # to a scheduled replacement


def weibull_life(*, mean: float, shape: float = 1) -> Any:
    """A life distribution by its mean. Shape 1 is the exponential."""
    require("mean", mean, open_ends="least")
    require("shape", shape, 0.2, 20)
    return stats.weibull_min(shape, scale=mean / math.gamma(1 + 1 / shape))


@dataclass(frozen=True, kw_only=True)
class InspectedItem:
    """`life` is a frozen scipy distribution. The item does not age while it is inspected.

    >>> item = InspectedItem(life=weibull_life(mean=1), inspection_time=0.01, replacement_time=0.05)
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
        return float(self.life.mean())

    def periodic_readiness(self, interval: float) -> float:
        """Eq. 10. A tail too long to sum is bounded by its integral, which errs safe."""
        require("interval", interval, open_ends="least")
        terms = int(min(self.life.isf(1e-14) / interval + 2, _MOST_TERMS))
        inspections = float(self.life.sf(interval * np.arange(terms)).sum())
        if terms == _MOST_TERMS:
            inspections += (self.mean_life - self._time_up(interval * (terms - 1))) / interval
        return self._readiness(interval, inspections)

    def periodic_bounds(self, interval: float) -> tuple[float, float]:
        """Eq. 13: the least and the most readiness of any life with this mean."""
        require("interval", interval, open_ends="least")
        fewest = self.mean_life / interval
        return self._readiness(interval, fewest + 1), self._readiness(interval, fewest)

    def random_readiness(self, mean_interval: float) -> float:
        """Eq. 37, for exponential gaps. It equals the lower bound of eq. 13."""
        return self.periodic_bounds(mean_interval)[0]

    def replacement_readiness(self, interval: float, periods: int = 1) -> float:
        """Replace after `periods` intervals. With one, nothing is inspected: eq. 42."""
        require("interval", interval, open_ends="least")
        require("periods", periods, 1)
        times = (interval, self.inspection_time, self.replacement_time, self.miss_probability)
        survival = self.life.sf(interval * np.arange(periods))[None, :]
        cycle = cycle_times(survival, *(np.array([each], dtype=float) for each in times))
        return self._time_up(periods * interval) / float(cycle[0, -1])

    def best_periodic(self) -> InspectionPolicy:
        return InspectionPolicy("periodic inspection", *self._best(self.periodic_readiness))

    def approximate_periodic(self) -> InspectionPolicy:
        """Eqs. 21 and 22, for an inspection time that is small beside the mean life."""
        miss, inspection = self.miss_probability, self.inspection_time / self.mean_life
        interval = self.mean_life * math.sqrt(2 * (1 - miss) * inspection / (1 + miss))
        readiness = self._readiness(interval, self.mean_life / interval + 0.5)
        return InspectionPolicy("periodic inspection, approximated", interval, readiness)

    def best_random(self) -> InspectionPolicy:
        """Eqs. 38 and 39."""
        interval = math.sqrt(self.mean_life * self.inspection_time * (1 - self.miss_probability))
        return InspectionPolicy("random inspection", interval, self.random_readiness(interval))

    def best_replacement(self, periods: int = 1) -> InspectionPolicy:
        name = "replacement alone" if periods == 1 else "inspection with replacement"
        best = self._best(lambda interval: self.replacement_readiness(interval, periods), periods)
        return InspectionPolicy(name, *best, periods)

    def best_inspection_with_replacement(self) -> InspectionPolicy:
        """Over the interval and over N, from 2 to MOST_PERIODS."""
        found = (self.best_replacement(periods) for periods in range(2, MOST_PERIODS + 1))
        return max(found, key=lambda policy: policy.readiness)

    def compare_policies(self) -> list[InspectionPolicy]:
        """Each policy at its optimum, the best first; of equals, the simpler."""
        policies = [self.best_periodic(), self.best_replacement(), self.best_random()]
        policies.append(self.best_inspection_with_replacement())
        return sorted(policies, key=lambda policy: -round(policy.readiness, 9))

    def _readiness(self, interval: float, inspections: float) -> float:
        inspections += self.miss_probability / (1 - self.miss_probability)
        cycle = self.replacement_time + (self.inspection_time + interval) * inspections
        return self.mean_life / cycle

    def _time_up(self, age: float) -> float:
        # Gauss-Legendre in the cube root of age, as R is steep at zero for shapes below 1.
        if age > 10 * self.mean_life:
            return self.mean_life - float(quad(self.life.sf, age, np.inf)[0])
        return float(age * (3 * _NODES**2 * self.life.sf(age * _NODES**3)) @ _WEIGHTS)

    def _best(self, readiness: Callable[[float], float], periods: int = 1) -> tuple[float, float]:
        """A grid first, since a sharp life gives several peaks."""
        grid = self.mean_life * _SEARCH_GRID[:: 1 if periods == 1 else 4] / periods
        top = int(np.argmax([readiness(each) for each in grid]))
        bounds = grid[max(top - 1, 0)], grid[min(top + 1, len(grid) - 1)]
        options = {"xatol": 1e-8 * self.mean_life}
        found = minimize_scalar(lambda x: -readiness(x), bounds=bounds, options=options)  # type: ignore[call-overload]
        best = max(float(found.x), float(grid[top]), key=readiness)
        return best, readiness(best)
