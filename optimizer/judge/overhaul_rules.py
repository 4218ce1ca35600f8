"""Checks the intervals and dates of overhauls, and the age that a subsystem reaches."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from models.arrays import BoolArray, IntArray
from optimizer.assets.findings import (
    LATE_OVERHAUL,
    NO_SHUTDOWN_FOR_OVERHAUL,
    NO_SUCH_OVERHAUL,
    OUTSIDE_HORIZON,
    OUTSIDE_SHUTDOWN,
    OVERHAUL_IN_BYPASS,
    OVERHAUL_NOT_COSTED,
    OVERHAUL_OVERDUE,
    OVERHAUL_PAST_USEFUL_LIFE,
    PAST_LIFE,
    PAST_USEFUL_LIFE,
    Finding,
    FindingKind,
)
from optimizer.assets.jobs import Jobs
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.candidates.overhauls import Overhauls, OverhaulTiming, overhaul_timing
from portfolios.number_formats import interval_text
from portfolios.schema.months import month_name

_Found = Iterator[tuple[FindingKind, int, str]]  # each with its month and its detail


def check_overhauls(jobs: Jobs, policies: Policies, overhauls: Overhauls) -> Iterator[Finding]:
    """Yield the findings on these policies' overhauls, which are sorted by job and then month."""
    own = policies.take(
        (policies.overhaul_months != NO_TEST) | np.isin(policies.job, overhauls.job)
    )
    found: dict[FindingKind, list[tuple[int, int, str]]] = {}
    for job, interval in zip(own.job.tolist(), own.overhaul_months.tolist(), strict=True):
        for kind, month, text in _of_job(jobs, job, interval, overhauls.of(job).tolist()):
            found.setdefault(kind, []).append((job, month, text))
    for kind in sorted(found, key=lambda each: not each.breaks_rule):
        own_jobs, months, texts = zip(*found[kind], strict=True)
        yield Finding(kind, texts, jobs.tags[list(own_jobs)], month=np.array(months))


def life_breaches(jobs: Jobs, job: IntArray, interval: IntArray) -> dict[FindingKind, BoolArray]:
    """Return, by the kind of finding, which of these overhaul intervals exceed a job's life.

    The current interval may stay past the useful life, which then leaves the job open.
    """
    useful = np.maximum(jobs.overhauls.useful_life_months, jobs.today.overhaul_months)
    return {
        PAST_LIFE: interval > jobs.overhauls.life_months[job],
        OVERHAUL_PAST_USEFUL_LIFE: interval > useful[job],
    }


def _of_job(jobs: Jobs, job: int, interval: int, given: list[int]) -> _Found:
    terms, timing = jobs.overhauls, overhaul_timing(jobs, job)
    if not terms.is_planned[job]:
        text = "It has no overhaul_hours and overhaul_cost, so its overhaul is not counted."
        yield NO_SUCH_OVERHAUL, min(given, default=0), text
        return

    months = [month for month in given if 0 <= month < timing.horizon]
    for month in given:
        if month not in months:
            yield OUTSIDE_HORIZON, month, "This overhaul is not counted."
        elif timing.shutdowns is not None and month not in timing.shutdowns:
            yield OUTSIDE_SHUTDOWN, month, "This overhaul needs a shutdown that is long enough."
    if len(months) > timing.horizon / interval + 2 and timing.shutdowns is None:
        text = f"{len(months)} overhauls are more than {interval_text(interval)} pays for."
        yield OVERHAUL_NOT_COSTED, months[-1], text
    lives = {PAST_LIFE: terms.life_months, OVERHAUL_PAST_USEFUL_LIFE: terms.useful_life_months}
    for kind, breaks in life_breaches(jobs, np.array([job]), np.array([interval])).items():
        if breaks[0]:
            life = lives[kind][job]
            text = (
                f"It is overhauled every {interval} months, but {kind.obstacle} is {life:g} months."
            )
            yield kind, int(timing.last + life), text

    if months and timing.shutdowns is None and terms.work_needs_bypass[job]:
        text = (
            "Its tests need a bypass, and it is overhauled while the plant runs. That time is not "
            "in its figures: overhaul it in a shutdown, or assess the bypass separately."
        )
        yield OVERHAUL_IN_BYPASS, months[0], text

    yield from _of_dates(jobs, job, interval, months)


def _of_dates(jobs: Jobs, job: int, interval: int, months: list[int]) -> _Found:
    terms, timing = jobs.overhauls, overhaul_timing(jobs, job)

    def name(month: int) -> str:
        return month_name(month, jobs.settings.start)

    dues = [timing.deadline(interval), *(month + interval for month in months)]
    for due, done in zip(dues, [*months, timing.horizon], strict=True):
        if done > due:
            when = "is missing" if done == timing.horizon else f"comes only in {name(done)}"
            yield LATE_OVERHAUL, due, f"The overhaul due by {name(due)} {when}."
    if timing.shutdowns is not None and dues[-1] >= timing.horizon:
        yield from _past_the_horizon(timing, max(months, default=timing.last), interval, name)
    due = timing.last + min(interval, int(terms.life_months[job]))
    if months and due < months[0] <= dues[0]:
        text = f"Its overhaul is due in {name(due)}, and cannot come before {name(months[0])}."
        if due < 0:
            text = f"Its overhaul was due in {name(due)}. It is scheduled for {name(months[0])}."
        yield OVERHAUL_OVERDUE, due, text

    useful = terms.useful_life_months[job]
    for renewed, until in pairwise([timing.last, *months, timing.horizon]):
        if until - renewed > useful:
            text = (
                f"It is {until - renewed} months old by {name(until)}, and its failure rates hold "
                f"only for a useful life of {useful:g} months."
            )
            yield PAST_USEFUL_LIFE, int(renewed + useful), text
            break


def _past_the_horizon(
    timing: OverhaulTiming, latest: int, interval: int, name: Callable[[int], str]
) -> _Found:
    """Yield a finding if the shutdowns cannot keep the interval after the overhaul in `latest`."""
    beyond = timing.after_the_horizon(latest, interval)
    for earlier, later in pairwise([latest, *beyond]):
        if later > (due := earlier + interval):
            text = f"The overhaul due by {name(due)} finds no shutdown until {name(later)}."
            yield LATE_OVERHAUL, due, text
            return
    if not beyond and interval < timing.mission:
        text = (
            f"The overhaul due by {name(latest + interval)} needs a shutdown, and none is known "
            "for it: list the unit's next one."
        )
        yield NO_SHUTDOWN_FOR_OVERHAUL, latest + interval, text
