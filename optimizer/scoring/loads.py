"""What another calendar for one job would do to its crew's hours."""

from typing import NamedTuple

import numpy as np

from models.arrays import FloatArray, IntArray
from optimizer.candidates.book import CalendarBook
from optimizer.evaluators.jobs import Jobs

_HOURS_TOLERANCE = 1e-7  # tighter than the scorer's, so what fits here fits there


class Placement(NamedTuple):
    """For each calendar tried."""

    premium_per_year: FloatArray  # the overtime that it adds, or saves
    missing_hours: FloatArray  # those that it needs beyond all overtime, over the horizon


def hours_on(jobs: Jobs, job: int, book: CalendarBook, calendars: IntArray) -> FloatArray:
    """By calendar and month."""
    full = jobs.test_hours[job] * book.full[calendars]
    return np.asarray(full + jobs.partial_hours[job] * book.partial[calendars])


def placement(
    jobs: Jobs,
    job: int,
    load: FloatArray,
    own_hours: FloatArray,
    book: CalendarBook,
    calendars: IntArray,
) -> Placement:
    """`load` is the crew's hours by month as they are, of which `own_hours` are the job's."""
    crews, crew = jobs.crews, jobs.crew[job]
    normal = crews.normal_hours[crew]
    levels = load - own_hours + np.array([[0], [jobs.test_hours[job]], [jobs.partial_hours[job]]])
    ceiling = np.maximum(load, normal + crews.overtime_hours[crew]) + _HOURS_TOLERANCE
    past = np.maximum(levels[:, :, None] - np.column_stack([normal, ceiling]), 0)
    totals = book.full[calendars] @ (past[1] - past[0]) + book.partial[calendars] @ (
        past[2] - past[0]
    )
    overtime = totals[:, 0] + past[0, :, 0].sum() - np.maximum(load - normal, 0).sum()
    overtime[np.abs(overtime) < _HOURS_TOLERANCE] = 0
    return Placement(overtime * crews.premium_per_year[crew], totals[:, 1])
