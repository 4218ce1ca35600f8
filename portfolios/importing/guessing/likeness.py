"""Guesses at any column, from a misspelt name or from cells that only one column could hold."""

import re
from typing import Any

from numpy.typing import NDArray

from portfolios.cells import read_column
from portfolios.headers import vocabulary
from portfolios.headers.matching import match_header, stem
from portfolios.headers.misspellings import similar_columns
from portfolios.importing.guessing.proposal import Proposal
from portfolios.layouts.cell_contents import could_hold
from portfolios.layouts.header_rows import texts_of
from portfolios.schema.columns import Kind

_LETTER_AND_DIGIT = re.compile(r"[A-Za-z].*\d|\d.*[A-Za-z]")


def guess_by_likeness(sheet: Proposal) -> None:
    for index, text in sheet.unclaimed().items():
        if text[:1] in "#" or vocabulary.ACHIEVED.search(text):
            continue
        cells = sheet.body[:, index]
        if target := _by_similar_name(sheet, text, cells) or _by_cells(sheet, cells):
            sheet.guess(index, target)


def _by_similar_name(sheet: Proposal, header: str, cells: NDArray[Any]) -> str:
    """Return our header, with the register's unit, for a name that is misspelt or cut short."""
    like = next((s.column for s in similar_columns(header, sheet.table) if s.may_be_guessed), None)
    if not like or sheet.gives(like.name) or not could_hold(like, header, cells):
        return ""
    unit = re.search(r"[(\[](.*)[)\]]", header)
    return stem(like) + (f" ({unit[1]})" if unit else "")


def _by_cells(sheet: Proposal, cells: NDArray[Any]) -> str:
    """Return the column that these cells give away: target SILs, votings, or unique tags."""
    if not any(map(_LETTER_AND_DIGIT.search, texts_of(cells))):
        return ""
    for name in ("class", "voting", "tag"):
        match = None if sheet.gives(name) else match_header(name, sheet.table)
        if not match or (read := read_column(cells, match.column)).errors:
            continue
        names = [value for value in read.values.tolist() if value]
        is_key = len(set(names)) == len(names) and not any(" " in value for value in names)
        if match.column.kind is not Kind.TEXT or is_key:
            return name
    return ""
