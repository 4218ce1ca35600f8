"""Decides what kind of work a log's row was. Only a whole test of the asset counts as one."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from portfolios.cells import read_column
from portfolios.headers.log_headers import DESCRIPTION, KEY
from portfolios.importing.logs import words
from portfolios.importing.logs.rows import Log, Row
from portfolios.importing.maintenance_systems.job_finder import JobFinder, Matched, bare_key
from portfolios.messages import message, option
from portfolios.schema import ASSET_TABLES
from portfolios.schema.history import FULL_TEST, HISTORY, OTHER, PARTIAL_TEST

_OTHER_WORK = "which are repairs or other work. Record any dangerous failure that they found"
_INSPECTED = tuple(table.name for table in ASSET_TABLES if table.is_inspected)


class Work(NamedTuple):
    """Says what a row's work was: an event of the history, or else why it is none."""

    event: str = ""
    why_no_test: str = ""
    is_unknown: bool = False  # its event is a word that must be asked about


def work_of(row: Row, job: Matched, log: Log, finder: JobFinder, by_key: bool) -> Work:
    """Return what a row's work was. The rows that the user's rules keep are tests."""
    written, description = row.text("event"), " ".join(row.every(DESCRIPTION))
    event = _event_named(written)
    if log.lists_orders and event in ("", FULL_TEST):
        return _of_an_order(row, job, log, finder, by_key)
    if event:
        return Work(why_no_test=_OTHER_WORK) if log.lists_orders and event == OTHER else Work(event)
    if not written and (row.cells("event") or log.fills_the_event):
        return Work()
    text = f"{written} {description}"
    is_other = words.CORRECTIVE.search(written) or words.OTHER_WORK.search(text)
    if not log.has_rule_to_keep and is_other and not words.WHOLE_TEST.search(description):
        return Work(why_no_test=_OTHER_WORK)
    if words.PARTIAL_TEST_WORDS.search(text):
        return Work(PARTIAL_TEST)
    return Work(FULL_TEST, is_unknown=bool(written) and not log.is_kept_by("event"))


@lru_cache(maxsize=1024)
def _event_named(text: str) -> str:
    """Return the event that a cell names by one of our words, or ""."""
    return str(read_column(np.array([text], dtype=object), HISTORY.column("event")).values[0])


def _of_an_order(row: Row, job: Matched, log: Log, finder: JobFinder, by_key: bool) -> Work:
    """Return what an order's work was. Orders are for all kinds, so a test must show itself."""
    kind, texts = row.text("event"), [*row.every(DESCRIPTION), *row.every("event")]
    test = Work(PARTIAL_TEST if job.is_partial_given(" ".join(texts)) else FULL_TEST)
    if log.has_rule_to_keep or log.fills_the_event:
        return test
    is_other = any(words.OTHER_WORK.search(t) or words.ROUND_A_TEST.search(t) for t in texts)
    if words.CORRECTIVE.search(kind) or (is_other and not by_key):
        return Work(why_no_test=_OTHER_WORK)
    if by_key:
        return test
    if set(map(bare_key, row.every(KEY))) and finder.keys_of.get(job.tag):
        why = "which belong to another maintenance plan than the asset's maintenance_key"
        return Work(why_no_test=why)
    is_inspected = finder.table_of.get(job.tag) in _INSPECTED
    if (
        _event_named(kind)
        or any(map(words.WHOLE_TEST.search, texts))
        or (is_inspected and any(map(words.INSPECTION.search, texts)))
    ):
        return test
    if not row.cells(DESCRIPTION) and (kind or row.text("result")):
        return test._replace(is_unknown=bool(kind))
    why = message(
        "which do not say that they are tests. Give a maintenance_key, or choose them with ",
        option(keep=""),
    )
    return Work(why_no_test=why)
