"""Turns the rows of a log into records. Every command and screen that reads a log comes here."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from portfolios.cells import read_column
from portfolios.cells.device_tags import TOGETHER, device_key
from portfolios.cells.reader import Style
from portfolios.cells.words import yes_or_no
from portfolios.checking.drafts import Draft
from portfolios.headers.log_headers import (
    AS_LEFT,
    DESCRIPTION,
    KEY,
    LOCATION,
    PLANNED,
    RENEWED,
    STATUS,
    hint_in,
)
from portfolios.importing.logs import words
from portfolios.importing.logs.asking import (
    about_doubtful_tests,
    about_names_of_assets,
    about_unknown_words,
    about_unread_columns,
)
from portfolios.importing.logs.kinds_of_work import work_of
from portfolios.importing.logs.progress import may_not_relieve, progress_of
from portfolios.importing.logs.rows import Cell, Log, Row
from portfolios.importing.maintenance_systems.job_finder import JobFinder, Matched
from portfolios.importing.mappings import RegisterSheet
from portfolios.importing.row_filters.rows import apply_rules
from portfolios.importing.row_filters.tags import join_tags, split_lists, take_notes_from_tags
from portfolios.layouts.cell_contents import share_of
from portfolios.layouts.columns import SheetColumns
from portfolios.messages import message, option
from portfolios.schema.history import FAIL, FULL_TEST, HISTORY, OTHER, OVERHAUL, PASS, TESTS
from portfolios.schema.kinds import ASSET_NAMES
from portfolios.schema.problems import Code, InputError, Problem, listed, quoted, rows_text
from portfolios.schema.questions import Question

_OF_THE_WHOLE_ROW = ("date", "done_by")  # and so of a renewal or a check that it also records
_TAGS_LISTED = 40


class _Entry(NamedTuple):
    """Holds what one row says about one job. It is a record unless there is a reason against it."""

    row: Row
    job: Matched
    event: str = ""
    result: str = ""
    why_not: str = ""


class LogReader:
    """Reads logs for one site, and gathers the questions that they leave open.

    With `skips_other_tags`, a row for an asset that the site lacks is left out and listed.
    Otherwise it is an error.
    """

    def __init__(self, site: Mapping[str, Draft], skips_other_tags: bool) -> None:
        self._site, self._skips_other_tags = site, skips_other_tags
        self._finder = JobFinder({name: site[name].values for name in ASSET_NAMES if name in site})
        self._tags = {device_key(tag): tag for tag in self._finder.table_of}
        self.questions: list[Question] = []

    def prepare(self, columns: SheetColumns, mapping: RegisterSheet, style: Style) -> None:
        """Leave a row for each record, with its tag, its event and its result in our words."""
        log = Log(columns, mapping)
        _refuse_a_header_over_two_columns(log)
        _apply_the_users_rules(log)
        if not columns.own("date"):
            _take_planned_dates(log)
        if not log.lists_orders:
            take_notes_from_tags(columns)
            split_lists(columns, set(), self._tags)
            join_tags(columns, self._tags, must_join=False)
        unknown: dict[tuple[str, Cell], list[int]] = {}
        entries = list(self._entries(log, unknown))
        entries = _with_whole_subsystems(entries, columns, style)
        of_the_site = [each for each in entries if each.job.tag in self._finder.table_of]
        self.questions += about_unknown_words(log, unknown)
        self.questions += about_unread_columns(
            log, {each.row.index: each.job.tag for each in of_the_site}, self._site
        )
        self.questions += about_names_of_assets(log, self._finder)
        self.questions += about_doubtful_tests(
            log, [e.row for e in of_the_site if e.event == FULL_TEST and not e.why_not]
        )
        _note_what_is_left_out(log, entries)
        _write(log, [each for each in entries if not each.why_not])

    def _entries(self, log: Log, unknown: dict[tuple[str, Cell], list[int]]) -> Iterator[_Entry]:
        """Yield an entry for each job of each row, and add the unknown words to `unknown`."""
        rows = [(row, *self._jobs_of(row, log)) for row in log.rows()]
        skips = log.lists_orders or (self._skips_other_tags and any(jobs for _, jobs, _ in rows))
        for row, jobs, by_key in rows:
            name = row.text("tag") or row.text(LOCATION)
            if not jobs and skips and (name or (log.lists_orders and log.names_assets)):
                yield _Entry(row, Matched(name), why_not="whose tags are not in the site")
                continue
            result, why_not_done, asked = progress_of(row, log)
            for job in jobs or [Matched(name)]:
                work = work_of(row, job, log, self._finder, by_key)
                of_the_event = (
                    row.cells("event")[:1] if work.is_unknown and not why_not_done else []
                )
                own = [*asked, *(("event", cell) for cell in of_the_event)]
                for each in own:
                    unknown.setdefault(each, []).append(row.index)
                why = "whose words are not known" if own else why_not_done or work.why_no_test
                # A failure counts even if its order is still open, or was for a repair.
                if (
                    why
                    and not own
                    and row.text("date")
                    and (result == FAIL or may_not_relieve(row))
                ):
                    yield _Entry(row, job, OTHER, FAIL * (result == FAIL))
                else:
                    yield _Entry(row, job, work.event, result, why)

    def _jobs_of(self, row: Row, log: Log) -> tuple[list[Matched], bool]:
        """Return the jobs that a row is about, and whether a maintenance key names them."""
        finder, names = self._finder, [*row.every("tag"), *row.every(LOCATION)]
        if not log.lists_orders:
            named = finder.called(row.text("tag")) if row.cells("tag") else finder.by_name(names)
            return [named] if named else [], False
        if by_key := finder.by_key(row.every(KEY), names):
            return by_key, True
        named = finder.by_name(names) or finder.in_text(row.text(DESCRIPTION))
        return [named] if named else [], False


def _refuse_a_header_over_two_columns(log: Log) -> None:
    """Raise InputError for such a header, since one of its columns holds something else.

    An export may well have two statuses or two descriptions.
    """
    columns = log.columns
    headers = [source.header for source in columns.sources]
    for header in dict.fromkeys(columns.header.texts[index] for index in log.own):
        under = [index for index in log.own if columns.header.texts[index] == header]
        texts = {own for index in under if any(own := tuple(columns.texts_at(index)))}
        are_worded = log.own[under[0]] == DESCRIPTION and all(map(_describes, texts))
        headers += [] if are_worded or log.own[under[0]] == STATUS else [header] * len(texts)
    if twice := next((header for header in headers if headers.count(header) > 1), ""):
        cause, remedy = "It stands over two different columns", "Give each a header of its own"
        raise InputError(Problem(columns.label, columns.header.row + 1, twice, "", cause, remedy))


def _describes(texts: Sequence[str]) -> bool:
    return (
        share_of(texts, lambda t: words.is_known(t) or not re.search(r"[^\W\d]{4}|[^\x00-\xff]", t))
        < 0.5
    )


def _apply_the_users_rules(log: Log) -> None:
    """Keep or skip rows by the mapping's rules, and warn if that loses a failure."""
    columns, mapping = log.columns, log.mapping
    if not (mapping.keep or mapping.skip):
        return
    failed = columns.rows[[progress_of(row, log).result == FAIL for row in log.rows()]]
    apply_rules(columns, mapping.keep, mapping.skip)
    if len(lost := np.setdiff1d(failed, columns.rows)):
        columns.warn("", f"Your rules leave out a failure, in {rows_text(lost.tolist())}.")


def _take_planned_dates(log: Log) -> None:
    """Take a log's last column of planned dates for its dates, if it says what was done."""
    columns, planned = log.columns, log.indices_of(PLANNED)
    has_evidence = log.indices_of(STATUS) or columns.own("result")
    header = columns.header.texts[planned[-1]] if planned and has_evidence else ""
    if not header or not (date := columns.add_blank(f"date {hint_in(header)}".strip())):
        return
    date.header, date.cells = header, columns.grid.cells[columns.positions, planned[-1]]
    log.has_only_planned_dates = True
    columns.warn(
        header,
        "No column gives an actual finish, so work that is confirmed as done takes this date. "
        "Export the actual finish; or, if this is it, give ",
        option(columns={header: "date"}),
        ".",
    )


def _with_whole_subsystems(
    entries: list[_Entry], columns: SheetColumns, style: Style
) -> list[_Entry]:
    """Return the entries with one test for the rows that cover a subsystem's devices in a month."""
    of_devices = [n for n, each in enumerate(entries) if each.job.device and not each.why_not]
    if not of_devices or not (date := columns.own("date")):
        return entries
    style = replace(style, serial_offset_days=columns.grid.serial_offset_days)
    days = read_column(date.cells, HISTORY.column("date"), date.match.heading, style).values
    groups: dict[tuple[str, str, str], list[int]] = {}
    for n in sorted(of_devices, key=lambda n: days[entries[n].row.index]):
        each, day = entries[n], days[entries[n].row.index]
        if each.event in TESTS and not np.isnat(day):
            groups.setdefault((each.job.tag, each.event, str(day)[:7]), []).append(n)
    changed: dict[int, _Entry | None] = {}
    for (tag, _, _), members in groups.items():
        failed = [n for n in members if entries[n].result == FAIL]
        if len({entries[n].job.device for n in members}) < len(tag.split(TOGETHER)):
            why = "which test only some of a subsystem's devices in a month"
            changed |= {n: entries[n]._replace(why_not=why) for n in members}
            changed |= {n: entries[n]._replace(event=OTHER) for n in failed}
        else:  # it passes only if each device has a result
            kept = failed or [min(members, key=lambda n: bool(entries[n].result))]
            changed |= dict.fromkeys(set(members) - set(kept))
    return [own for n, each in enumerate(entries) if (own := changed.get(n, each))]


def _note_what_is_left_out(log: Log, entries: list[_Entry]) -> None:
    columns, numbers = log.columns, log.columns.rows
    by_reason: dict[str, list[_Entry]] = {}
    for each in entries:
        by_reason.setdefault(each.why_not, []).append(each)
    records = by_reason.pop("", [])
    for why, own in by_reason.items():
        names = listed(dict.fromkeys(filter(None, (each.job.tag for each in own))), _TAGS_LISTED)
        rows = {int(numbers[each.row.index]) for each in own}
        columns.note_skipped(rows, message(why, f" ({names})" * bool(names)))
    warnings = {
        "A failure with no date is not recorded": [
            each for own in by_reason.values() for each in own
            if each.result == FAIL and not each.row.text("date")
        ],
        "A wall reading is left out with its row": [
            each for own in by_reason.values() for each in own if each.row.text("measured_wall_mm")
        ],
        "Another cell tells of a failure, so the result is read as fail": [
            each for each in records
            if each.result == FAIL and words.Says.PASSED in words.said_by(each.row.text("result"))
        ],
    }  # fmt: skip
    for text, own in warnings.items():
        if own:
            columns.warn("", f"{text}: {rows_text(int(numbers[each.row.index]) for each in own)}.")
    worded = [
        e.row
        for e in records
        if e.result == FAIL and e.row.text("result").casefold() not in ("", FAIL)
    ]
    if worded and (result := columns.own("result")):
        shown = listed(dict.fromkeys(quoted(row.text("result")) for row in worded))
        where = rows_text(int(numbers[row.index]) for row in worded)
        columns.note_conversion(result.header, f"read as fail: {shown} in {where}")
    if log.lists_orders or log.is_a_work_pack:
        layout = "a work pack" if log.is_a_work_pack else "a list of work orders"
        columns.log.note("converted", columns.label, "", f"read as {layout}", Code.RECOGNISED)
        _gather_unread_columns(log)
    elif records and not columns.own("event") and not log.fills_the_event:
        columns.warn("", "No column says what was done, so each row is taken as a full test.")


def _gather_unread_columns(log: Log) -> None:
    """Replace the notes on an export's many unread columns by one, or by none for a work pack."""
    columns = log.columns
    unread = [text for text in columns.header.texts if text and not log.mapping.target(text)]
    columns.omissions.withdraw(unread)
    if unread and not log.is_a_work_pack:
        text = f"these columns are not read: {listed(unread, _TAGS_LISTED)}"
        columns.log.note("ignored", columns.label, "", text)


def _write(log: Log, records: list[_Entry]) -> None:
    """Leave the sheet with a row for each record, and for each renewal or check that followed."""
    columns = log.columns
    rows = [
        (each.row.index, {"tag": each.job.tag} | cells, cells is not own)
        for each in records
        for own in [
            {"event": each.event, "result": each.result, "failure_mode": _failure_mode(each, log)}
        ]
        for cells in (own, *_records_after(each))
    ]
    columns.take(np.array([index for index, _, _ in rows], dtype=np.int64))
    for name in dict.fromkeys(["tag", "event", *(name for _, cells, _ in rows for name in cells)]):
        if name != "tag" or log.names_assets:
            columns.own_or_blank(name)
    for source in columns.sources:
        is_shared = source.name in _OF_THE_WHOLE_ROW
        cells = (
            own.get(source.name, "" if follows and not is_shared else cell)
            for (_, own, follows), cell in zip(rows, source.cells, strict=True)
        )
        source.cells = np.fromiter(cells, object, len(rows))


def _records_after(entry: _Entry) -> Iterator[dict[str, Any]]:
    """Yield the cells of any renewal, and of any check after a repair, that a row also records."""
    row, left = entry.row, entry.row.text(AS_LEFT)
    if entry.event != OVERHAUL and yes_or_no(row.text(RENEWED)):
        yield {"event": OVERHAUL}
    check = {"event": entry.event, "as_left": "yes", "reference": row.text("reference")}
    says = words.said_by(left, True)
    if entry.event not in TESTS:
        return
    if left[:1].isdigit() and row.text("set_pressure"):
        yield check | {"pop_pressure": left, "set_pressure": row.text("set_pressure")}
    elif words.Says.FAILED in says:
        yield check | {"result": FAIL}
    elif says & {words.Says.PASSED, words.Says.ACCEPTED} and (
        entry.result != PASS or row.text("pop_pressure") or row.text("plugged")
    ):
        yield check | {"result": PASS}


def _failure_mode(entry: _Entry, log: Log) -> str:
    """Return a record's failure mode. A pack's failed element gets one, to refuse a pass."""
    mode = entry.row.text("failure_mode")
    is_unstated = log.is_a_work_pack and entry.row.text("element") and entry.row.text("result")
    return mode * (entry.result == FAIL or not log.lists_orders) or "not stated" * bool(is_unstated)
