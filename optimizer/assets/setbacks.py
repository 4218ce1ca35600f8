"""Follows each failure to the pass that closes it, and to the test that proves the repair.

A check after a repair shows that the device works today. Only a later test that passes as found,
at least half an interval on, shows that it lasts.
"""

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple

import pandas as pd

from optimizer.assets.history import (
    ONE_FAILURE_WITHIN,
    cached_on_site,
    judged_records,
    records_of_jobs,
)
from portfolios.changes.variants import unchecked_variant
from portfolios.schema.history import (
    DEMAND,
    FAIL,
    FULL_TEST,
    PARTIAL_TEST,
    PASS,
    SAFE_FAILURE,
    TESTS,
    UNKNOWN,
    elements_named,
    questioned,
)
from portfolios.schema.kinds import ASSET_TABLES
from portfolios.site import Site

_USUAL_INTERVAL_MONTHS = 12.0  # for a job that has no current interval
Devices = frozenset[tuple[str, str, str]]  # each one's element, part and channel


class Cause(Enum):
    """Says why a record counts against a job."""

    FAILURE = auto()
    REMARK = auto()  # it speaks of a failure that the result does not give
    NO_RESULT = auto()


class Setback(NamedTuple):
    """Holds a record that is or may be a dangerous failure, and that no test has yet put behind."""

    record: int  # its row of the history table
    job: str  # one of those that may hold the fault
    month: float
    cause: Cause
    is_open: bool  # no pass has closed it
    proof_from: float  # the first month in which a test can prove the repair


class _Entry(NamedTuple):
    """Holds one record, as it bears on one job."""

    record: int
    tag: str
    date: pd.Timestamp
    month: float
    event: str
    as_left: bool
    job: str
    devices: Devices  # empty if it names none
    counts_for_job: bool


@cached_on_site
def setbacks(site: Site) -> list[Setback]:
    """Return the setbacks by date, with one for each job that may hold the fault."""
    if site.history.empty:
        return []
    records = judged_records(site).sort_values("date", kind="stable")
    causes = (
        dict.fromkeys(records.index[_lacks_a_result(records)], Cause.NO_RESULT)
        | dict.fromkeys(site.history.index[questioned(site)], Cause.REMARK)
        | dict.fromkeys(records.index[records["outcome"] == FAIL], Cause.FAILURE)
    )
    if not causes:
        return []
    bad = records[records.index.isin(list(causes))]
    entries = _Entries(site)
    suspects = [each for entry in entries.of(bad) for each in entries.suspects(entry)]
    wanted = records["tag"].isin({tag for each in suspects for tag in (each.tag, each.job)})
    passed = records["outcome"].isin([PASS, SAFE_FAILURE]) & (records["month"] <= 0)
    passes: dict[str, list[_Entry]] = {}
    for each in entries.of(records[passed & (wanted | (records["element"] != ""))]):
        passes.setdefault(each.job, []).append(each)

    jobs = pd.concat(site.table(each.name) for each in ASSET_TABLES).set_index("tag")
    halves = (jobs["current_interval_months"].fillna(_USUAL_INTERVAL_MONTHS) / 2).to_dict()
    found = []
    for failure in suspects:
        later = passes.get(failure.job, [])
        if not failure.devices and failure.tag != failure.job:  # a test of the whole function
            whole = [each for each in passes.get(failure.tag, ()) if not each.devices]
            later = sorted([*later, *whole], key=lambda each: each.date)
        if state := _state(failure, later, halves[failure.job]):
            record = failure.record
            found.append(Setback(record, failure.job, failure.month, causes[record], *state))
    return found


def open_failures(site: Site) -> list[Setback]:
    """Return the dangerous failures that no pass has closed."""
    return [each for each in setbacks(site) if each.is_open and each.cause is Cause.FAILURE]


def with_unknown_results_failed(site: Site) -> Site:
    """Return the site as if each unknown result that a pass has followed were a failure."""
    records = judged_records(site)
    is_open = records.index.isin([each.record for each in setbacks(site) if each.is_open])
    if not (unknown := _lacks_a_result(records) & ~is_open).any():
        return site
    results = site.history["result"].mask(unknown, FAIL)
    return unchecked_variant(site, history=site.history.assign(result=results))


def _lacks_a_result(records: pd.DataFrame) -> "pd.Series[bool]":
    return (records["outcome"] == UNKNOWN) & records["event"].isin([*TESTS, DEMAND])


def _state(failure: _Entry, passes: list[_Entry], half: float) -> tuple[bool, float] | None:
    """Return whether a failure is open and when a test can prove its repair, or None if one has."""
    closing = _completing(failure, (each for each in passes if _can_close(each, failure)))
    if closing is None:
        return True, failure.month + half
    is_retest = closing.month < failure.month + half
    checks = [failure, *[closing] * is_retest, *(each for each in passes if each.as_left)]

    def can_prove(test: _Entry) -> bool:
        since = max((each.month for each in checks if each.date < test.date), default=test.month)
        is_periodic = test.event == FULL_TEST and not test.as_left
        is_later = test.date >= closing.date and test.date - failure.date > ONE_FAILURE_WITHIN
        return is_periodic and is_later and test.month >= since + half

    if _completing(failure, filter(can_prove, passes)):
        return None
    return False, max(each.month for each in checks) + half


def _can_close(check: _Entry, failure: _Entry) -> bool:
    """Return whether a pass shows the fault gone. A demand or a partial test may miss a fault."""
    repeats_the_test = check.event == failure.event and check.event in TESTS
    is_thorough = check.event == FULL_TEST or (
        check.as_left and check.event not in (PARTIAL_TEST, DEMAND)
    )
    if check.date != failure.date:
        return check.date > failure.date and (is_thorough or repeats_the_test)
    # On the day itself, the pass may have come first.
    is_repeat = repeats_the_test and (check.as_left or check.devices == failure.devices)
    return not failure.as_left and (is_repeat or (is_thorough and check.as_left))


def _completing(failure: _Entry, passes: Iterable[_Entry]) -> _Entry | None:
    """Return the first of these passes by which every device that may have failed is tested."""
    untested = failure.devices
    for each in passes:
        untested -= each.devices
        if not each.devices or (not untested if failure.devices else each.counts_for_job):
            return each
    return None


class _Entries:
    """Finds the jobs and the devices that a site's records bear on."""

    def __init__(self, site: Site) -> None:
        elements, named = site.elements, elements_named(site)
        job = elements["subsystem"].where(elements["subsystem"] != "", elements["function"])
        self._jobs_of_function: dict[str, dict[str, None]] = {}
        for function, own in zip(elements["function"].tolist(), job.tolist(), strict=True):
            self._jobs_of_function.setdefault(function, {})[own] = None
        self._named: dict[int, dict[str, Devices]] = {}
        rows = elements.assign(job=job).loc[named["row"], ["job", "element", "part", "channel"]]
        for record, (own, *device) in zip(named["record"], rows.to_numpy(), strict=True):
            by_job = self._named.setdefault(record, {})
            by_job[own] = by_job.get(own, frozenset()) | {tuple(device)}
        counted = records_of_jobs(site)["job"]
        self._counted = set(counted[counted.index.isin(named["record"])].items())

    def of(self, records: pd.DataFrame) -> Iterator[_Entry]:
        for row in records[["tag", "date", "month", "event", "as_left"]].itertuples(name=None):
            record, tag = row[:2]
            for job, devices in self._named.get(record, {tag: frozenset()}).items():
                yield _Entry._make((*row, job, devices, (record, job) in self._counted))

    def suspects(self, failure: _Entry) -> list[_Entry]:
        """Return a failure for each job that may hold it: all of a function's, if it names none."""
        jobs = None if failure.devices else self._jobs_of_function.get(failure.tag)
        return [failure._replace(job=job) for job in jobs or [failure.job]]
