"""Group the jobs that have the same policies and calendars to choose from."""

from typing import Any, NamedTuple

import numpy as np

from models.arrays import IntArray
from optimizer.assets.deferrals import Deferred
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import Policies
from optimizer.candidates.timing import Months, PutOff, Timing


class JobClass(NamedTuple):
    """A job class holds all that decides a job's options. Most jobs share one with many others."""

    last_full: float
    last_any: float
    catch_up_full: int
    catch_up_any: int
    undated_full: int
    undated_any: int
    shutdowns: Months | None  # None: full tests need no shutdown
    may_take_outage: bool
    has_partial: bool
    may_go_untested: bool
    min_months: float
    max_months: float
    locked_to: tuple[int, int] | None
    extra_policy: (
        tuple[int, int] | None
    )  # a policy for a job whose rails allow no accepted interval
    only_policies: tuple[tuple[int, int], ...]  # in place of the site's list, unless empty
    deferred_full: PutOff | None
    deferred_partial: PutOff | None

    def timing(self, horizon: int) -> Timing:
        catch_up = self.catch_up_full, self.catch_up_any, self.undated_full, self.undated_any
        deferred = self.deferred_full, self.deferred_partial
        return Timing(self.last_full, self.last_any, horizon, *catch_up, *deferred)


def job_classes(
    jobs: Jobs,
    extra: Policies | None = None,
    only: Policies | None = None,
    *,
    retests: bool = False,
) -> tuple[list[JobClass], IntArray]:
    """Return the site's distinct job classes, and the number of each job's class.

    `extra` offers some jobs one more policy. `only` offers some jobs no other periodic policy.
    With `retests`, the first full test of a job with an open failure is fixed at its retest.
    """
    today = zip(jobs.today.full_months.tolist(), jobs.today.partial_months.tolist(), strict=True)
    extra_policy: list[tuple[int, int] | None] = [None] * len(jobs)
    if extra is not None:
        for job, full, partial in np.column_stack(
            [extra.job, extra.full_months, extra.partial_months]
        ).tolist():
            extra_policy[job] = full, partial
    only_policies: list[tuple[tuple[int, int], ...]] = [()] * len(jobs)
    if only is not None:
        offers = np.column_stack([only.job, only.full_months, only.partial_months])
        for job, full, partial in offers.tolist():
            only_policies[job] += ((full, partial),)
    first_full, may_go_untested = _put_off(jobs.deferred_full), jobs.may_go_untested.tolist()
    for job, month in jobs.retest_months.items() if retests else ():
        first_full[job], may_go_untested[job] = PutOff(month, month), False
    columns = (
        jobs.last_full.tolist(),
        jobs.last_any.tolist(),
        jobs.catch_up_full.tolist(),
        jobs.catch_up_any.tolist(),
        jobs.undated_full.tolist(),
        jobs.undated_any.tolist(),
        [
            jobs.test_shutdowns[job] if needed else None
            for job, needed in enumerate(jobs.needs_shutdown.tolist())
        ],
        jobs.may_take_outage.tolist(),
        jobs.has_partial.tolist(),
        may_go_untested,
        jobs.min_months.tolist(),
        jobs.max_months.tolist(),
        [
            kept if is_locked else jobs.pinned.get(job)
            for job, (kept, is_locked) in enumerate(zip(today, jobs.locked.tolist(), strict=True))
        ],
        extra_policy,
        only_policies,
        first_full,
        _put_off(jobs.deferred_partial),
    )
    numbers: dict[tuple[Any, ...], int] = {}
    each = [numbers.setdefault(row, len(numbers)) for row in zip(*columns, strict=True)]
    return list(map(JobClass._make, numbers)), np.array(each, dtype=np.int64)


def _put_off(deferred: Deferred) -> list[PutOff | None]:
    each: list[PutOff | None] = [None] * len(deferred.to)
    for job in np.flatnonzero(deferred.is_ahead).tolist():
        each[job] = PutOff(int(deferred.due[job]), int(deferred.to[job]))
    return each
