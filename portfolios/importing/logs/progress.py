"""Decides whether the work of a log's row was done, and how the asset was found."""

from typing import NamedTuple

import numpy as np

from portfolios.cells.reader import fold
from portfolios.cells.words import yes_or_no
from portfolios.headers.log_headers import AS_LEFT, DESCRIPTION, STATUS, TASK
from portfolios.headers.vocabulary import ASKS_IF_DONE
from portfolios.importing.contents import numbers_in
from portfolios.importing.logs import words
from portfolios.importing.logs.rows import Cell, Log, Row
from portfolios.importing.logs.words import Says, said_by
from portfolios.layouts.header_rows import fits
from portfolios.schema.history import FAIL, PASS

READINGS = ("pop_pressure", "measured_wall_mm", "plugged")


class Progress(NamedTuple):
    """Says how a row's work came out."""

    result: str  # pass, fail, or "" if the row says neither
    why_not_done: str  # "" if it was done
    unknown: list[tuple[str, Cell]]  # the cells whose words must be asked about, by their column


def progress_of(row: Row, log: Log) -> Progress:
    """Return how a row's work came out. Where there is a status, only that shows it done."""
    said: dict[str, set[Says]] = {STATUS: set(), "result": set()}
    unknown = []
    for name, own in said.items():
        for cell in row.cells(name):
            says = _of_a_status(cell, log) if name == STATUS else said_by(cell.text, True)
            unknown += [(name, cell)] * (Says.UNKNOWN in says)
            own |= says
    unknown += [
        ("result", cell)
        for cell in row.cells(AS_LEFT)
        if Says.UNKNOWN in said_by(cell.text, True) and not cell.text[:1].isdigit()
    ]
    result = _result(row, log, said[STATUS], said["result"])
    says = frozenset(said[STATUS] | said["result"])
    why = _why_not_done(row, log, says)
    is_settled = why and (says & words.NOT_DONE) and Says.UNKNOWN not in said["result"]
    return Progress(result, why, [] if is_settled else unknown)


def may_not_relieve(row: Row) -> bool:
    """Return whether a row's readings may show a valve to have failed. The site's limits decide."""
    texts = np.array(
        [row.text(name) for name in ("pop_pressure", "set_pressure", "plugged")], object
    )
    pop, setting, plugged = numbers_in(texts)
    return bool(pop > setting or pop == 0 or plugged > 0)


def _of_a_status(cell: Cell, log: Log) -> frozenset[Says]:
    """Return what a status says. One that the user's rule keeps by name is done."""
    if ASKS_IF_DONE.match(cell.header) and (is_done := yes_or_no(cell.text)) is not None:
        return frozenset({Says.DONE if is_done else Says.PUT_OFF})
    says = said_by(cell.text)
    if log.lists_orders and says == {Says.ACCEPTED} and fold(cell.text) != "ok":
        says = frozenset({Says.UNKNOWN})
    rules = (own for header, own in log.mapping.keep.items() if fits(cell.header, header))
    kept = [each for own in rules for each in own.split("|") if fits(cell.text, each)]
    is_named = any("*" not in each for each in kept)
    if (is_named and not says & words.WAS_DONE) or (
        Says.UNKNOWN in says and any(each.strip("*") for each in kept)
    ):
        return frozenset({Says.DONE})
    return says


def _result(row: Row, log: Log, of_status: set[Says], of_result: set[Says]) -> str:
    """Return the worst that any cell says of how the asset was found."""
    has_problem = row.text("failure_mode").casefold() not in ("", *words.NO_PROBLEM)
    has_problem |= log.is_a_work_pack and bool(row.text("element"))
    # Elsewhere a pass beside a problem is an error, for the user to settle.
    if has_problem and (log.lists_orders or not of_result):
        return FAIL
    if Says.FAILED in of_status | of_result:
        return FAIL
    if log.lists_orders and any(map(words.FAILED_IN_A_TEXT.search, row.every(DESCRIPTION))):
        return FAIL
    return PASS * (Says.PASSED in of_status | of_result or Says.ACCEPTED in of_result)


def _why_not_done(row: Row, log: Log, says: frozenset[Says]) -> str:
    """Return the reason to take a row's work as not done, or "" if it was done."""
    has_reading = any(map(row.text, READINGS))
    has_finding = has_reading or row.text("result") or says & {Says.PASSED, Says.FAILED}
    is_dated = any(digit in row.text("date") for digit in "123456789")
    texts = row.every(DESCRIPTION) + row.every("remarks") * (not has_finding)
    if yes_or_no(row.text(TASK)):
        return "which are tasks within an order"
    if Says.PUT_OFF in says or any(map(words.PUT_OFF_IN_A_TEXT.search, texts)):
        return "which were cancelled, put off or not done"
    if Says.OPEN in says:
        return "which are still open"
    is_struck_out = log.is_a_work_pack and any(fold(c.text) == "na" for c in row.cells("result"))
    is_empty = not (
        is_dated or says or has_reading or row.text("element") or row.text("failure_mode")
    )
    if is_struck_out or (
        is_empty and (log.is_a_work_pack or (row.cells("date") and not row.text("date")))
    ):
        return "which record no work"
    if row.cells(STATUS) and not says:
        return "whose status is blank, so nothing shows that they were done"
    is_undated = log.lists_orders and row.cells("date") and not is_dated
    is_confirmed = has_reading or says & (words.WAS_DONE - {Says.CLOSED})
    if is_undated or (log.has_only_planned_dates and not is_confirmed):
        return "which have no actual finish, so nothing shows that they were done"
    return ""
