"""Solve the six-state, multi-phase Markov model of Lee et al., section 3."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm
from scipy.optimize import brentq, minimize_scalar

from models.arrays import HOURS_PER_MONTH, HOURS_PER_YEAR, FloatArray
from models.checks import require
from models.relief_valve.long_run import long_run_pfd
from models.relief_valve.wear import STEEPEST_SHAPE, Wear, age_at_the_last_test

STATES = (
    "working",
    "leaking",
    "failed",
    "failed, leaking",
    "found failed",
    "found failed, leaking",
)
LONGEST_MONTHS = 1200
_IS_LEAKING = np.array([0.0, 1, 0, 1, 0, 1])
_NEW = np.eye(6)[0]


@dataclass(frozen=True, kw_only=True)
class ReliefValve:
    """Models a relief valve that is tested at intervals, by Lee et al.'s Markov model.

    With a `life_shape` above 1 it wears: its life is Weibull, with a mean of one over
    `lambda_fto_per_hour`, and only an overhaul after `life_months` renews it. Its figures are then
    those of the last interval before that overhaul, which is its worst.

    Attributes:
        lambda_fto_per_hour: The rate of failure to open, at most 0.01.
        hep_isolation: The probability that isolating or reinstating it starts a leak: the paper's
            alpha.
        hep_test: The probability that a test, or a repair, goes wrong: the paper's gamma.
        lambda_leak_per_hour: The rate at which it starts to leak in operation.
        leak_repair_hours: The mean time to repair a leak.
        phase_hours: The length of each of a test's four phases: isolate, test, repair, reinstate.
        life_shape: The Weibull shape of its life. At 1 it does not wear.
        life_months: The time to its overhaul, for a valve that wears.

    Raises:
        ValueError: An argument is out of its range. The message names it.

    Example:
        >>> valve = ReliefValve(lambda_fto_per_hour=2.1e-6, hep_isolation=0.1, hep_test=0.1)
        >>> f"{valve.published_pfd(12):.3f} {valve.long_run_pfd(12):.3f}"
        '0.011 0.013'
    """

    lambda_fto_per_hour: float
    hep_isolation: float
    hep_test: float
    lambda_leak_per_hour: float = 0
    leak_repair_hours: float = 8
    phase_hours: float = 8
    life_shape: float = 1
    life_months: float = 240

    def __post_init__(self) -> None:
        require("lambda_fto_per_hour", self.lambda_fto_per_hour, most=1e-2)
        require("lambda_leak_per_hour", self.lambda_leak_per_hour, most=1e-2)
        require("hep_isolation", self.hep_isolation, most=1)
        require("hep_test", self.hep_test, most=1, open_ends="most")
        require("leak_repair_hours", self.leak_repair_hours, open_ends="least")
        require("phase_hours", self.phase_hours)
        require("life_shape", self.life_shape, least=1, most=STEEPEST_SHAPE)
        require("life_months", self.life_months, most=LONGEST_MONTHS, open_ends="least")

    def states(self, interval_months: float, hours: Sequence[float]) -> FloatArray:
        """Return the probability of each state over time.

        A valve that wears is given the mean failure rate of its worst interval throughout.

        Parameters:
            interval_months: The time between tests.
            hours: The times since the valve was new.

        Returns:
            A row for each time, and a column for each of `STATES`.

        Raises:
            ValueError: An argument is out of its range. The message names it.

        Example:
            >>> valve = ReliefValve(lambda_fto_per_hour=2.1e-6, hep_isolation=0.1, hep_test=0.1)
            >>> dict(zip(STATES, valve.states(12, [4380])[0].round(3).tolist()))["failed"]
            0.009
        """
        interval, rows = _hours(interval_months), []
        cycle, phases = self._cycle(interval), self._phases()
        for time in hours:
            require("hours", time)
            cycles, since = divmod(time, interval + 4 * self.phase_hours)
            state = _NEW @ np.linalg.matrix_power(cycle, int(cycles))
            state = state @ self._operate(min(since, interval), interval)
            done = int((since - interval) // self.phase_hours) if since > interval else 0
            for phase in phases[:done]:
                state = state @ phase
            rows.append(state)
        return np.array(rows)

    def published_pfd(self, interval_months: float) -> float:
        """Return the paper's PFD, for comparison only. It omits failed repairs, and so is too low.

        Parameters:
            interval_months: The time between tests.

        Returns:
            The probability of state 3, "failed", in the middle of the second operating phase.

        Raises:
            ValueError: An argument is out of its range. The message names it.

        Example:
            >>> valve = ReliefValve(lambda_fto_per_hour=2.1e-6, hep_isolation=0.1, hep_test=0.1)
            >>> valve.published_pfd(24) < valve.long_run_pfd(24)
            True
        """
        middle = 1.5 * _hours(interval_months) + 4 * self.phase_hours
        return float(self.states(interval_months, [middle])[0, 2])

    def long_run_pfd(self, interval_months: float) -> float:
        """Return the PFDavg that a plan uses.

        Parameters:
            interval_months: The time between tests.

        Returns:
            The long-run average of the four failed states, 3 to 6, while it operates.

        Raises:
            ValueError: An argument is out of its range. The message names it.

        Example:
            >>> valve = ReliefValve(lambda_fto_per_hour=2.1e-6, hep_isolation=0.1, hep_test=0.1)
            >>> round(valve.long_run_pfd(24), 3)
            0.026
        """
        if self.life_shape > 1:
            return self.pfd_at_age(max(self.life_months - interval_months, 0), interval_months)
        inputs = (self.lambda_fto_per_hour, _hours(interval_months), self.hep_test)
        return float(long_run_pfd(*(np.array([each], dtype=float) for each in inputs))[0])

    def pfd_at_age(self, age_months: float, interval_months: float) -> float:
        """Return the PFDavg over the interval that begins with a test at some age.

        Parameters:
            age_months: The valve's age at that test.
            interval_months: The time between tests.

        Returns:
            The PFDavg. It rises with age only for a valve that wears.

        Raises:
            ValueError: An argument is out of its range. The message names it.

        Example:
            >>> worn = ReliefValve(
            ...     lambda_fto_per_hour=2.1e-6, hep_isolation=0.1, hep_test=0.1, life_shape=2
            ... )
            >>> worn.pfd_at_age(120, 12) > worn.pfd_at_age(12, 12)
            True
        """
        require("age_months", age_months, most=LONGEST_MONTHS)
        inputs = (age_months * HOURS_PER_MONTH, _hours(interval_months), self.hep_test)
        return float(self._wear.pfd_avg(*(np.array([each], dtype=float) for each in inputs))[0])

    def induced_leaks_per_year(self, interval_months: float) -> float:
        """Return the leaks that isolating and reinstating the valve cause.

        Parameters:
            interval_months: The time between tests.

        Returns:
            The long-run number a year.

        Raises:
            ValueError: An argument is out of its range. The message names it.

        Example:
            >>> valve = ReliefValve(lambda_fto_per_hour=2.1e-6, hep_isolation=0.1, hep_test=0.1)
            >>> round(valve.induced_leaks_per_year(12), 2)
            0.19
        """
        interval = _hours(interval_months)
        cycle = self._cycle(interval)
        for _ in range(40):
            cycle = cycle @ cycle
            cycle /= cycle.sum(axis=1, keepdims=True)
        isolate, test, repair, _ = self._phases()
        before = _NEW @ cycle @ self._operate(interval, interval)
        tight = (before + before @ isolate @ test @ repair) @ (1 - _IS_LEAKING)
        return float(
            self.hep_isolation * tight * HOURS_PER_YEAR / (interval + 4 * self.phase_hours)
        )

    def longest_interval_months(self, target_pfd: float) -> float:
        """Return the longest interval within a target, which is also the one with the fewest leaks.

        Parameters:
            target_pfd: The limit on `long_run_pfd`, above 0 and at most 1.

        Returns:
            The interval in months, not rounded, and at most 1,200.

        Raises:
            ValueError: An argument is out of its range. The message names it.

        Example:
            >>> valve = ReliefValve(lambda_fto_per_hour=2.1e-6, hep_isolation=0.1, hep_test=0.1)
            >>> int(valve.longest_interval_months(0.04))
            37
        """
        require("target_pfd", target_pfd, most=1, open_ends="least")
        if self.long_run_pfd(LONGEST_MONTHS) <= target_pfd:
            return LONGEST_MONTHS
        return float(brentq(lambda m: self.long_run_pfd(m) - target_pfd, 1e-12, LONGEST_MONTHS))

    def balanced_interval_months(
        self, *, target_pfd: float, harm_per_year_if_failed: float, leak_cost: float
    ) -> float:
        """Return the interval with the least harm from failing to open and from leaks together.

        Parameters:
            target_pfd: The limit on `long_run_pfd`, which the interval keeps.
            harm_per_year_if_failed: The expected harm a year with a valve that cannot open.
            leak_cost: The harm of one leak, in the same unit.

        Returns:
            The interval in months, not rounded.

        Raises:
            ValueError: An argument is out of its range. The message names it.

        Example:
            >>> valve = ReliefValve(lambda_fto_per_hour=2.1e-6, hep_isolation=0.1, hep_test=0.1)
            >>> months = valve.balanced_interval_months(
            ...     target_pfd=0.04, harm_per_year_if_failed=100_000, leak_cost=20_000
            ... )
            >>> round(months)
            21
        """
        require("harm_per_year_if_failed", harm_per_year_if_failed)
        require("leak_cost", leak_cost)

        def harm(months: float) -> float:
            leaks = leak_cost * self.induced_leaks_per_year(months)
            return harm_per_year_if_failed * self.long_run_pfd(months) + leaks

        longest = self.longest_interval_months(target_pfd)
        best = minimize_scalar(harm, bounds=(min(1, longest / 2), longest), method="bounded")
        return min(longest, float(best.x), key=harm)

    @property
    def _wear(self) -> Wear:
        return Wear(np.array([self.lambda_fto_per_hour]), np.array([self.life_shape], dtype=float))

    def _failures_per_hour(self, interval_hours: float) -> float:
        if self.life_shape == 1:
            return self.lambda_fto_per_hour
        hours = np.array([interval_hours], dtype=float)
        age = age_at_the_last_test(np.array([self.life_months * HOURS_PER_MONTH]), hours)
        return float(self._wear.exposure(age, hours)[0]) / interval_hours

    def _operate(self, hours: float, interval_hours: float) -> FloatArray:
        """Return the transition matrix for so many hours in service."""
        rates = np.zeros((6, 6))
        rates[[0, 1], [2, 3]] = self._failures_per_hour(interval_hours)
        rates[[0, 2, 4], [1, 3, 5]] = self.lambda_leak_per_hour
        rates[[1, 3, 5], [0, 2, 4]] = 1 / self.leak_repair_hours
        return np.asarray(expm(hours * (rates - np.diag(rates.sum(axis=1)))), dtype=float)

    def _phases(self) -> list[FloatArray]:
        """Return the transition matrices to isolate, test, repair and reinstate the valve.

        Row 5 of the paper's repair matrix sums to 2, and is corrected here.
        """
        isolate = _moves([0, 2, 4], [1, 3, 5], self.hep_isolation)
        test = _moves([2, 3], [4, 5], 1 - self.hep_test)
        return [isolate, test, _moves([4, 5], [0, 0], 1 - self.hep_test), isolate]

    def _cycle(self, hours: float) -> FloatArray:
        return np.asarray(np.linalg.multi_dot([self._operate(hours, hours), *self._phases()]))


def _moves(origins: list[int], targets: list[int], probability: float) -> FloatArray:
    matrix = np.eye(6)
    matrix[origins, origins], matrix[origins, targets] = 1 - probability, probability
    return matrix


def _hours(interval_months: float) -> float:
    require("interval_months", interval_months, most=LONGEST_MONTHS, open_ends="least")
    return interval_months * HOURS_PER_MONTH
