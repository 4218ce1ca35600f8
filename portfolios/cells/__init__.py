"""Reads one column of cells, as people type them, into values of the column's type."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from portfolios.cells.dates import DateReader
from portfolios.cells.numbers import NumberOrNameReader, NumberReader
from portfolios.cells.reader import (
    PADDING,
    SPREADSHEET_ERROR,
    CellError,
    Formatted,
    Heading,
    Reader,
    Style,
    UnsavedFormula,
)
from portfolios.cells.words import ChoiceReader, FlagReader, TextReader, VotingReader
from portfolios.schema.columns import Column, Kind
from portfolios.schema.problems import Code, Problem, counted, quoted
from portfolios.schema.settings.plain import as_text

NUMBER_KINDS = (Kind.NUMBER, Kind.WHOLE, Kind.NUMBER_OR_NAME)
_READERS: dict[Kind, type[Reader]] = {
    Kind.TEXT: TextReader,
    Kind.CHOICE: ChoiceReader,
    Kind.VOTING: VotingReader,
    Kind.NUMBER: NumberReader,
    Kind.WHOLE: NumberReader,
    Kind.NUMBER_OR_NAME: NumberOrNameReader,
    Kind.FLAG: FlagReader,
    Kind.DATE: DateReader,
    Kind.MONTH: DateReader,
}


@dataclass
class ReadColumn:
    """Holds the values of a column, with its errors and the notes on how it was read."""

    values: NDArray[Any]  # blank where there is an error; a flag is 1, 0 or NaN
    errors: dict[int, Problem] = field(default_factory=dict)  # by position
    notes: list[Problem] = field(default_factory=list)  # the caller gives them their place


def blanks(kind: Kind, count: int) -> NDArray[Any]:
    """Return an array of blank values of the type that this kind of column has."""
    if kind in (Kind.NUMBER, Kind.WHOLE, Kind.FLAG):
        return np.full(count, np.nan)
    if kind is Kind.DATE:
        return np.full(count, np.datetime64("NaT"), dtype="datetime64[s]")
    return np.full(count, np.nan if kind is Kind.NUMBER_OR_NAME else "", dtype=object)


def is_blank(values: NDArray[Any]) -> NDArray[np.bool_]:
    """Return which values are blank, of those that `read_column` gives."""
    if values.dtype != object:
        return np.asarray(pd.isna(values))
    return np.asarray((values == "") | (values != values))


def read_column(
    cells: NDArray[Any], column: Column, heading: Heading | None = None, style: Style | None = None
) -> ReadColumn:
    """Read a column's cells into its own unit and type. Each distinct cell is read once."""
    codes, distinct = _distinct(cells)
    reader = _READERS[column.kind](column, heading or Heading(), style or Style(), distinct)
    values = blanks(column.kind, len(distinct) + 1)  # the code of a blank is -1
    errors: dict[int, Problem] = {}
    changed: dict[tuple[str, Code], list[int]] = {}
    for code, cell in enumerate(distinct):
        reader.conversion, reader.conversion_code = "", Code.OTHER
        try:
            if (value := _read_cell(reader, cell)) is not None:
                values[code] = value
        except CellError as error:
            errors[code] = error.problem
        else:
            changed.setdefault((reader.conversion, reader.conversion_code), []).append(code)
    if doubt := reader.column_error(values):
        errors = dict.fromkeys(np.flatnonzero(~is_blank(values)).tolist(), doubt.problem) | errors
        values = blanks(column.kind, len(values))

    counts = np.bincount(codes[codes >= 0], minlength=len(distinct))
    notes = []
    for (how, note_code), which in changed.items():
        if how:
            example = _example(column.kind, distinct[which[0]], values[which[:1]])
            text = f"{how} ({counted(int(counts[which].sum()), 'cell')}; {example})"
            notes.append(Problem.note("converted", "", "", text, note_code))
    notes += [Problem.note("warning", "", "", text) for text in reader.warnings]
    at_fault = np.flatnonzero(np.isin(codes, list(errors))).tolist()
    by_position = {position: errors[codes[position]] for position in at_fault}
    return ReadColumn(values[codes], by_position, notes)


def _distinct(cells: NDArray[Any]) -> tuple[NDArray[np.intp], list[Any]]:
    """Return each cell's position among the distinct cells, or -1 for a blank, and those cells."""
    if cells.dtype != object:
        codes, found = pd.factorize(cells)
        return codes, list(found) if found.dtype.kind == "M" else found.tolist()
    listed = cells.tolist()
    if not set(map(type, listed)) <= {str, float, int}:
        listed = [_comparable(cell) for cell in listed]
    code_of = dict.fromkeys(listed, -1)
    distinct = [cell for cell in code_of if cell == cell and cell != ""]
    code_of.update(zip(distinct, range(len(distinct)), strict=True))
    return np.fromiter(map(code_of.__getitem__, listed), np.intp, len(listed)), distinct


def _comparable(cell: Any) -> Any:
    """Return a cell that can be hashed, and in which TRUE is not equal to the number 1."""
    if isinstance(cell, bool | np.bool_):
        return Formatted(str(bool(cell)).upper())
    if cell is None or cell is pd.NA:
        return ""
    return str(cell) if isinstance(cell, list | dict | set | np.ndarray) else cell


def _read_cell(reader: Reader, cell: Any) -> Any:
    """Return the value of one cell, or None if it is blank."""
    if isinstance(cell, UnsavedFormula):
        raise CellError(
            "It is a formula with no saved value",
            "Open the workbook in a spreadsheet, let it calculate, and save it",
        )
    if isinstance(cell, Formatted):
        word = cell.text.casefold()
        if reader.column.kind is Kind.FLAG and word in ("true", "false"):
            return float(word == "true")
        cell = cell.text
    if isinstance(cell, str):
        cell = cell.strip(PADDING)
        if SPREADSHEET_ERROR.fullmatch(cell):
            raise CellError("It is a spreadsheet error", "Mend the formula, or type the value")
        if cell.casefold() in reader.blank_words:
            reader.conversion = "read as blank" if cell else ""
            return None
    return reader.read(cell)


def _example(kind: Kind, cell: Any, value: NDArray[Any]) -> str:
    """Return a converted cell in quotes, and its value unless the conversion's words name that."""
    is_named = kind in (Kind.CHOICE, Kind.VOTING, Kind.FLAG) or is_blank(value)[0]
    return quoted(as_text(cell)) + ("" if is_named else f" is {as_text(value[0])}")
