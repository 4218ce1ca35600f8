"""Reads status columns, which show work that was not done, failures, and removed assets."""

import re

import numpy as np

from models.arrays import BoolArray
from portfolios.cells import read_column
from portfolios.headers.vocabulary import POSSIBLE_RESULT, STATUS
from portfolios.importing.mappings import RegisterSheet
from portfolios.layouts.cell_contents import passing
from portfolios.layouts.columns import SheetColumns, is_filled
from portfolios.layouts.header_rows import texts_of
from portfolios.messages import message, option
from portfolios.schema.history import FAIL
from portfolios.schema.problems import listed, quoted, rows_text

_NOT_DONE = re.compile(
    r"(?i)cancel|void|abort|abandon|defer|postpon|delet|duplicate|withdrawn|skipped|missed"
    r"|\b(not|un|in)[ -]?(done|complete|performed|tested|started|required|executed|carried)"
    r"|no access|^(can|cncl|open|new|created|planned|scheduled|released|requested|pending|draft"
    r"|(a)?waiting.*|in ?progress|started|(on )?hold|(over)?due)$"
)
_FAILED = re.compile(r"(?i)(?<!no )\bfail|reject|unsat|defect|\bnot (ok|acc|pass|sat)|^nok$")
_HOW_IT_FAILED = re.compile(r"(?i)^(fail|stuck|seized)")
_DONE = re.compile(
    r"(?i)comp|clos|clsd|done|finish|teco|confirm|pass|\bok\b|accept|satisf|verified|signed|tested"
)
_REMOVED = re.compile(
    r"(?i)remov|decommis|scrap|delet|demolish|obsolete|retired|abandon|inactive|mothball"
    r"|(out of|not in) (service|use)"
)


def apply_statuses(columns: SheetColumns, mapping: RegisterSheet) -> None:
    """Act on every status and result column. A rule of the user's on a column outranks ours."""
    kept, skipped, ignored = (
        set(columns.header.columns_called_any(names))
        for names in (mapping.keep, mapping.skip, mapping.ignore)
    )
    is_a_log = columns.table == "history"
    results = {source.header for source in columns.sources_for("result")}
    for index, header in enumerate(columns.header.texts):
        if index in ignored:
            continue
        is_status = STATUS.search(header.replace("_", " ")) and header[:1] != "#"
        if is_a_log and (is_status or header in results):
            if index not in kept:
                _skip_what_was_not_done(columns, header)
            if header not in results:
                _read_failures(columns, header, index in kept)
            else:
                _read_worded_failures(columns, header)
        elif is_status and index not in kept | skipped and columns.own("tag"):
            _warn_of_removed_assets(columns, header)
        is_read = header in {source.header for source in columns.sources} or header[:1] == "#"
        if POSSIBLE_RESULT.search(header) and not (is_read or (is_status and is_a_log)):
            _warn_of_unread_failures(columns, header)


def _where(columns: SheetColumns, header: str, words: re.Pattern[str]) -> BoolArray:
    """Return which rows have these words under a header."""
    return passing(columns.texts_under(header), words.search)


def _shown(columns: SheetColumns, header: str, found: BoolArray) -> str:
    """Return the cells found and their rows as text for a note, or "" if there are none."""
    cells = np.array(columns.texts_under(header), dtype=object)
    shown = listed(map(quoted, dict.fromkeys(cells[found])))
    return f"{shown} in {rows_text(columns.rows[found].tolist())}" if found.any() else ""


def _skip_what_was_not_done(columns: SheetColumns, header: str) -> None:
    """Leave out work that was not done. A failure is kept, even if its repair is still open."""
    undone = _where(columns, header, _NOT_DONE) & ~_where(columns, header, _FAILED)
    if result := columns.own("result"):
        undone &= ~passing(result.texts, _FAILED.search)
    if shown := _shown(columns, header, undone):
        columns.warn(header, f"Work that was not done is no test, and is left out: {shown}.")
        columns.skip_rows(undone, "which were not done")


def _read_failures(columns: SheetColumns, header: str, is_ruled: bool) -> None:
    """Take a failure in a status column as the result, and warn of statuses that are unknown."""
    failed = _where(columns, header, _FAILED)
    shown = _shown(columns, header, failed)
    if shown and (result := columns.own_or_blank("result")):
        given = is_filled(result.cells)
        result.cells = np.where(failed & ~given, FAIL, result.cells)
        text = f"Taken as a failed test, unless the row has a result of its own: {shown}."
        columns.warn(header, text)
    cells = np.array(columns.texts_under(header), dtype=object)
    unclear = ~failed & ~_where(columns, header, _DONE) & is_filled(cells)
    if unclear.any() and not is_ruled:
        words = dict.fromkeys(texts_of(cells[unclear]))
        columns.warn(
            header,
            f"Work marked {listed(map(quoted, words))} is taken to have been done. "
            "If it was not, give ",
            option(skip={header: next(iter(words))}),
            ".",
        )


def _read_worded_failures(columns: SheetColumns, header: str) -> None:
    """Read a result such as "stuck open", which is none of our keywords, as a failure."""
    for result in (source for source in columns.sources if source.header == header):
        unread = read_column(result.cells, result.match.column).errors
        failed = _where(columns, header, _HOW_IT_FAILED)
        failed &= np.isin(np.arange(len(failed)), list(unread))
        if shown := _shown(columns, header, failed):
            result.cells = np.where(failed, FAIL, result.cells)
            columns.note_conversion(header, f"read as fail: {shown}")


def _warn_of_removed_assets(columns: SheetColumns, header: str) -> None:
    if shown := _shown(columns, header, _where(columns, header, _REMOVED)):
        rule = option(skip={header: "WORD"})
        text = message(f"Planned like the rest: {shown}. To leave such rows out, give ", rule, ".")
        columns.warn(header, text)


def _warn_of_unread_failures(columns: SheetColumns, header: str) -> None:
    """Warn of unread failures, since only a record in the history bars a longer interval."""
    if shown := _shown(columns, header, _where(columns, header, _FAILED)):
        remedy = message("give ", option(columns={header: "result"}))
        if columns.table != "history":
            as_log = option(
                overwrite=True, table="history", columns={header: "result", "HEADER": "date"}
            )
            remedy = message("import the file again with ", as_log)
        columns.warn(header, f"These failures are not read: {shown}. To count them, ", remedy, ".")
