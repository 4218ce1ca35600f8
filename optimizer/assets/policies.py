"""Defines policies, which say how often each job is tested and overhauled."""

from dataclasses import dataclass, field

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray

NO_TEST = 0


def tests_per_year(interval_months: IntArray) -> FloatArray:
    return np.asarray(12 / np.maximum(interval_months, 1) * (interval_months != NO_TEST))


@dataclass(frozen=True)
class Policies:
    """Holds any number of policies, as parallel arrays.

    A policy is a job's intervals between full tests, partial tests and overhauls, in months. An
    interval of NO_TEST means that the work is never done.
    """

    job: IntArray  # an evaluator is given the numbers of its own parts here
    full_months: IntArray
    partial_months: IntArray
    # This is NO_TEST for a job whose overhauls are not planned, and by default for every job.
    overhaul_months: IntArray = field(default_factory=lambda: np.zeros(0, np.int64))

    def __post_init__(self) -> None:
        if not len(self.overhaul_months):
            object.__setattr__(self, "overhaul_months", np.zeros(len(self.job), np.int64))

    def __len__(self) -> int:
        return len(self.job)

    def take(self, which: IntArray | BoolArray) -> "Policies":
        return Policies(self.job[which], *(each[which] for each in self._months))

    def same_as(self, others: "Policies") -> BoolArray:
        return np.asarray(
            (self.full_months == others.full_months)
            & (self.partial_months == others.partial_months)
            & (self.overhaul_months == others.overhaul_months)
        )

    def replaced(self, changes: "Policies") -> "Policies":
        """Return these policies, which must be one for each job in order, with some changed."""
        months = np.stack(self._months)
        months[:, changes.job] = changes._months
        return Policies(self.job, *months)

    def with_tests(self, full_months: IntArray, partial_months: IntArray) -> "Policies":
        """Return these policies with other test intervals and the same overhauls."""
        return Policies(self.job, full_months, partial_months, self.overhaul_months)

    @property
    def _months(self) -> tuple[IntArray, IntArray, IntArray]:
        return self.full_months, self.partial_months, self.overhaul_months

    @property
    def full_gap_months(self) -> FloatArray:
        """Return the months between full tests, which are infinite with no full test."""
        return np.where(self.full_months == NO_TEST, np.inf, self.full_months)

    @property
    def any_gap_months(self) -> FloatArray:
        """Return the months between tests of either kind, which are infinite with no test."""
        return np.where(self.partial_months == NO_TEST, self.full_gap_months, self.partial_months)
