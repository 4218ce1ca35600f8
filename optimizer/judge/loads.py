"""Works out what another calendar for one job would do to its crew's hours."""

from typing import NamedTuple

import numpy as np

from models.arrays import FloatArray, IntArray
from optimizer.assets.jobs import Jobs
from optimizer.candidates.book import CalendarBook

_HOURS_TOLERANCE = 1e-7  # tighter than the scorer's, so what fits here fits there


class Placement(NamedTuple):
    """Holds the effect on the crew of each calendar that is tried."""

    premium_per_year: FloatArray  # the overtime that it adds, or saves
    missing_hours: FloatArray  # those that it needs beyond all overtime, over the horizon


def hours_on(jobs: Jobs, job: int, book: CalendarBook, calendars: IntArray) -> FloatArray:
    """Return a job's hours of testing, by calendar and month."""
    full = jobs.test_hours[job] * book.full[calendars]
    return np.asarray(full + jobs.partial_hours[job] * book.partial[calendars])


def placement(
    jobs: Jobs,
    job: int,
    load: FloatArray,
    own_hours: FloatArray,
    book: CalendarBook,
    calendars: IntArray,
    overhaul_hours: FloatArray,
) -> Placement:
    """Return the overtime premium and the missing hours that each calendar would bring.

    `load` is the crew's hours by month as they are, of which `own_hours` are the job's.
    `overhaul_hours` are by month, and come with every calendar or have a row for each.
    """
    crews, crew = jobs.crews, jobs.crew[job]
    normal = crews.normal_hours[crew]
    ceiling = np.maximum(load, normal + crews.overtime_hours[crew]) + _HOURS_TOLERANCE
    limits = np.column_stack([normal, ceiling])
    if jobs.overhauls.is_planned[job]:
        loads = load - own_hours + hours_on(jobs, job, book, calendars) + overhaul_hours
        totals = np.maximum(loads[:, :, None] - limits, 0).sum(axis=1)
    else:  # a month then has one of three loads, which is far quicker
        steps = np.array([[0], [jobs.test_hours[job]], [jobs.partial_hours[job]]])
        idle, full, partial = np.maximum((load - own_hours + steps)[:, :, None] - limits, 0)
        totals = book.full[calendars] @ (full - idle) + book.partial[calendars] @ (partial - idle)
        totals += idle.sum(axis=0)
    overtime = totals[:, 0] - np.maximum(load - normal, 0).sum()
    overtime[np.abs(overtime) < _HOURS_TOLERANCE] = 0
    return Placement(overtime * crews.premium_per_year[crew], totals[:, 1])
