"""Turns a range that is pasted into a table into the edits of its cells."""

import re
from collections.abc import Sequence
from typing import TypedDict

from portfolios.cells.formulas import unescaped
from portfolios.schema.assumed import ASSUMED, marks_in
from portfolios.schema.problems import InputError, counted
from portfolios.schema.settings.plain import as_text
from proofplan.api.editing import CellEdit, Row

# A spreadsheet quotes a cell only if it holds a tab or a line break. Any other quote is text.
_CELL = re.compile(r'(?:"((?:[^"\t\n]|"")*[\t\n](?:[^"]|"")*)"|([^\t\n]*))([\t\n])')


class Block(TypedDict):
    """Names some cells by their rows' positions in the table, and by their columns."""

    rows: list[int]
    columns: list[str]


class Paste(Block):
    """Describes one paste. Its rows and columns are those on show, from its first cell onwards."""

    text: str
    height: int  # of the selected range
    width: int
    source: Block | None  # if the text was copied from this table


def clipboard_cells(text: str) -> list[list[str]]:
    r"""Return the rows of cells in a text that a spreadsheet has copied.

    >>> clipboard_cells('6" line\t"Two\nlines"\r\n\t4\r\n')
    [['6" line', 'Two\nlines'], ['', '4']]
    """
    rows: list[list[str]] = [[]]
    for quoted, plain, end in _CELL.findall(re.sub(r"\r\n?", "\n", text).removesuffix("\n") + "\n"):
        rows[-1].append(unescaped(quoted.replace('""', '"') or plain))
        rows += [[]] * (end == "\n")
    return rows[:-1]


def pasted_edits(paste: Paste, rows: Sequence[Row]) -> list[CellEdit]:
    """Return the edits that a paste makes to a table's rows, leaving out cells that stay the same.

    The text is repeated over a selected range that it divides, and adds rows past the last on show.
    """
    cells = clipboard_cells(paste["text"])
    tall, wide = len(cells), max(map(len, cells))
    if wide > len(paste["columns"]):
        raise InputError(
            f"The text has {counted(wide, 'column')}, but the table has only "
            f"{len(paste['columns'])} from that cell to the right. Start further to the left, or "
            'tick "Show empty columns".'
        )
    is_repeated = paste["height"] % tall == 0 and paste["width"] % wide == 0
    height, width = (paste["height"], paste["width"]) if is_repeated else (tall, wide)
    positions = [*paste["rows"], *range(len(rows), len(rows) + height)][:height]
    edits = []
    for down, position in enumerate(positions):
        line = cells[down % tall]
        for across, column in enumerate(paste["columns"][:width]):
            text = line[across % wide] if across % wide < len(line) else ""
            if text != (as_text(rows[position][column]) if position < len(rows) else ""):
                mark = _mark_at(paste["source"], down % tall, across % wide, rows)
                edits.append(CellEdit(position, column, text, mark))
    return edits


def _mark_at(source: Block | None, down: int, across: int, rows: Sequence[Row]) -> str | None:
    """Return the mark of a copied cell that is assumed, since its copies are no better known."""
    if source is None:
        return None
    marks = marks_in(rows[source["rows"][down]].get(ASSUMED.name) or "")
    return marks.get(source["columns"][across])
