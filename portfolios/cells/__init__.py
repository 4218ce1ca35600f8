"""Reading one column of cells, as people type them, into its checked type."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from portfolios.columns import Column, Kind
from portfolios.settings.plain import as_text


class CellError(Exception):
    def __init__(self, cause: str, remedy: str) -> None:
        self.cause, self.remedy = cause, remedy


@dataclass
class ReadColumn:
    values: NDArray[Any]
    errors: dict[int, CellError] = field(default_factory=dict)
    conversions: list[str] = field(default_factory=list)


def blanks(kind: Kind, count: int) -> NDArray[Any]:
    if kind in (Kind.NUMBER, Kind.WHOLE, Kind.FLAG):
        return np.full(count, np.nan)
    if kind is Kind.DATE:
        return np.full(count, np.datetime64("NaT"), dtype="datetime64[s]")
    return np.full(count, np.nan if kind is Kind.NUMBER_OR_NAME else "", dtype=object)


def is_blank(values: NDArray[Any]) -> NDArray[np.bool_]:
    return np.asarray(
        (values == "") | (values != values) if values.dtype == object else pd.isna(values)
    )


def _number(cell: Any, column: Column) -> float:
    try:
        x = float(cell)
    except (ValueError, TypeError):
        raise CellError("Not a number", "Enter a number") from None
    if not np.isfinite(x):
        raise CellError("Not a number", "Enter a number")
    if column.kind is Kind.WHOLE and not x.is_integer():
        raise CellError("Not a whole number", "Enter a whole number")
    for word, limit, ok in (
        ("at least", column.at_least, np.greater_equal),
        ("above", column.above, np.greater),
        ("at most", column.at_most, np.less_equal),
        ("below", column.below, np.less),
    ):
        if limit is not None and not ok(x, limit):
            raise CellError(f"It must be {word} {limit:g}", "Correct the value")
    return x


def _number_or_name(cell: Any, column: Column) -> Any:
    try:
        float(cell)
    except ValueError:
        return str(cell).strip()
    return _number(cell, column)


def _choice(cell: Any, column: Column) -> str:
    for choice in column.choices:
        if choice.lower() == as_text(cell).strip().lower():
            return choice
    raise CellError("Not a known value", f"Use one of: {', '.join(column.choices)}")


def _voting(cell: Any, column: Column) -> str:
    found = re.fullmatch(r"(\d+)oo(\d+)D?", str(cell))
    if not found or not 1 <= int(found[1]) <= int(found[2]):
        raise CellError("Not a voting", "Write MooN, such as 2oo3")
    return str(cell)


def _flag(cell: Any, column: Column) -> float:
    word = as_text(cell).lower()
    if word not in ("yes", "no", "true", "false", "1", "0"):
        raise CellError("Neither yes nor no", "Write yes or no")
    return float(word in ("yes", "true", "1"))


def _date(cell: Any, column: Column) -> Any:
    try:
        day = np.datetime64(cell).astype("datetime64[D]")
    except ValueError:
        raise CellError("Not a date", "Write year-month-day") from None
    return str(day)[:7] if column.kind is Kind.MONTH else day


_READERS: dict[Kind, Callable[[Any, Column], Any]] = {
    Kind.TEXT: lambda cell, _: cell.strip() if isinstance(cell, str) else as_text(cell),
    Kind.CHOICE: _choice,
    Kind.VOTING: _voting,
    Kind.NUMBER: _number,
    Kind.WHOLE: _number,
    Kind.NUMBER_OR_NAME: _number_or_name,
    Kind.FLAG: _flag,
    Kind.DATE: _date,
    Kind.MONTH: _date,
}


def read_column(cells: NDArray[Any], column: Column) -> ReadColumn:
    codes, distinct = pd.factorize(cells)
    values = blanks(column.kind, len(distinct) + 1)
    errors = {}
    for code, cell in enumerate(distinct.tolist() if distinct.dtype.kind != "M" else distinct):
        try:
            if not (isinstance(cell, str) and not cell):
                values[code] = _READERS[column.kind](cell, column)
        except CellError as error:
            errors[code] = error
    bad = np.flatnonzero(np.isin(codes, list(errors)))
    return ReadColumn(values[codes], {int(row): errors[codes[row]] for row in bad})
