"""Tables as CSV: UTF-8, commas and decimal points, with users' text kept as text."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from portfolios.cells.formulas import FORMULA_STARTS, escaped
from proofplan.formats.plain_writers import write_lines
from proofplan.storage.atomic import replaced_file


def write_csv(table: pd.DataFrame, path: Path, for_excel: bool = False) -> None:
    write_lines([header_line(table.columns), *text_lines(table)], path, for_excel)


def save_csv(table: pd.DataFrame, path: Path, for_excel: bool) -> None:
    """As a file that the user names."""
    with replaced_file(path) as staged:
        write_csv(table, staged, for_excel)


def text_lines(table: pd.DataFrame) -> list[str]:
    return list(map(",".join, zip(*(_cells(column) for _, column in table.items()), strict=True)))


def header_line(headers: Iterable[str]) -> str:
    return ",".join(_cells(pd.Series(list(headers))))


def _cells(column: "pd.Series[Any]") -> list[str]:
    """Each distinct value is formatted once, which is most of the speed."""
    if column.dtype == "str":
        return _text_cells(np.asarray(column).tolist())
    codes, distinct = pd.factorize(column)
    values = distinct.tolist()
    texts = _numbers(values) if column.dtype.kind == "f" else map(_text, values)
    cells: list[str] = np.array([*texts, ""], dtype=object)[codes].tolist()
    return cells


def _text_cells(given: list[Any]) -> list[str]:
    """A set is quicker than pandas, which works out each hash again. Most cells stay as given."""
    changed = {
        each: _text(each)
        for each in set(given)
        if not isinstance(each, str) or each[:1] in FORMULA_STARTS or _needs_quotes(each)
    }
    return list(map(changed.get, given, given)) if changed else given


def _needs_quotes(text: str) -> bool:
    return "," in text or '"' in text or "\n" in text or "\r" in text


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _needs_quotes(text) else text


def _text(value: Any) -> str:
    if isinstance(value, str):
        return _quoted(escaped(value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "" if math.isnan(value) else _numbers([value])[0]
    return _quoted(str(value))


def _numbers(values: list[float]) -> list[str]:
    return [f"{each:.6g}" if -1e4 < each < 1e4 else f"{each:.2f}" for each in values]
