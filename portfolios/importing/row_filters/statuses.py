"""Reads status columns, which show a register's failures and removed assets."""

import re

import numpy as np

from models.arrays import BoolArray
from portfolios.headers.vocabulary import POSSIBLE_RESULT, STATUS
from portfolios.importing.mappings import RegisterSheet
from portfolios.layouts.cell_contents import passing
from portfolios.layouts.columns import SheetColumns
from portfolios.messages import message, option
from portfolios.schema.problems import listed, quoted, rows_text

_FAILED = re.compile(r"(?i)(?<!no )\bfail|reject|unsat|defect|\bnot (ok|acc|pass|sat)|^nok$")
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
    for index, header in enumerate(columns.header.texts):
        if index in ignored:
            continue
        is_status = STATUS.search(header.replace("_", " ")) and header[:1] != "#"
        if is_status and index not in kept | skipped and columns.own("tag"):
            _warn_of_removed_assets(columns, header)
        is_read = header in {source.header for source in columns.sources} or header[:1] == "#"
        if POSSIBLE_RESULT.search(header) and not is_read:
            _warn_of_unread_failures(columns, header)


def _where(columns: SheetColumns, header: str, words: re.Pattern[str]) -> BoolArray:
    """Return which rows have these words under a header."""
    return passing(columns.texts_under(header), words.search)


def _shown(columns: SheetColumns, header: str, found: BoolArray) -> str:
    """Return the cells found and their rows as text for a note, or "" if there are none."""
    cells = np.array(columns.texts_under(header), dtype=object)
    shown = listed(map(quoted, dict.fromkeys(cells[found])))
    return f"{shown} in {rows_text(columns.rows[found].tolist())}" if found.any() else ""


def _warn_of_removed_assets(columns: SheetColumns, header: str) -> None:
    if shown := _shown(columns, header, _where(columns, header, _REMOVED)):
        rule = option(skip={header: "WORD"})
        text = message(f"Planned like the rest: {shown}. To leave such rows out, give ", rule, ".")
        columns.warn(header, text)


def _warn_of_unread_failures(columns: SheetColumns, header: str) -> None:
    """Warn of unread failures, since only a record in the history bars a longer interval."""
    if shown := _shown(columns, header, _where(columns, header, _FAILED)):
        as_log = option(
            overwrite=True, table="history", columns={header: "result", "HEADER": "date"}
        )
        remedy = message("import the file again with ", as_log)
        columns.warn(header, f"These failures are not read: {shown}. To count them, ", remedy, ".")
