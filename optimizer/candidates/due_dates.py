"""Schedule given intervals with no planning: each test falls in its due month."""

import numpy as np

from models.arrays import IntArray
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import Policies
from optimizer.candidates.book import BookBuilder, Schedule
from optimizer.candidates.job_classes import JobClass, job_classes


def due_date_schedule(
    jobs: Jobs, policies: Policies, classes: tuple[list[JobClass], IntArray] | None = None
) -> Schedule:
    """Return the tests of these policies, of which a job has one at most.

    `classes` is the result of `job_classes`, for a caller that has it already.
    """
    distinct, class_of_job = classes or job_classes(jobs)
    cases = np.column_stack(
        [class_of_job[policies.job], policies.full_months, policies.partial_months]
    )
    distinct_cases, case_of_job = np.unique(cases, axis=0, return_inverse=True)
    builder = BookBuilder(jobs.settings.horizon_months)
    calendars = []
    for index, full, partial in distinct_cases.tolist():
        job_class = distinct[index]
        calendar = job_class.timing(jobs.settings.horizon_months).on_due_months(
            full, partial, job_class.shutdowns, job_class.may_take_outage
        )
        calendars.append(builder.calendar(calendar))
    tests = builder.build().schedule(np.array(calendars)[case_of_job.ravel()])
    return Schedule(policies.job[tests.job], tests.month, tests.is_full)
