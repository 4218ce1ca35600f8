"""Write tables as CSV: UTF-8, commas and decimal points, with users' text kept as text."""

import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from portfolios.cells.formulas import escaped
from proofplan.storage.atomic import replaced_file

_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


def write_csv(table: pd.DataFrame, path: Path, for_excel: bool = False) -> None:
    write_lines([header_line(table.columns), *text_lines(table)], path, for_excel)


def save_csv(table: pd.DataFrame, path: Path, for_excel: bool) -> None:
    """Write a file that the user has named, whole or not at all."""
    with replaced_file(path) as staged:
        write_csv(table, staged, for_excel)


def write_lines(lines: Iterable[str], path: Path, for_excel: bool) -> None:
    """Write CSV lines. `for_excel` adds the byte-order mark that Excel needs beyond ASCII."""
    text = "\r\n".join([*lines, ""])
    path.write_bytes(text.encode("utf-8-sig" if for_excel and not text.isascii() else "utf-8"))


def text_lines(table: pd.DataFrame) -> list[str]:
    return list(map(",".join, zip(*(_cells(column) for _, column in table.items()), strict=True)))


def header_line(headers: Iterable[str]) -> str:
    return ",".join(_cells(pd.Series(list(headers))))


def _cells(column: "pd.Series[Any]") -> list[str]:
    """Return a column's cells as CSV text. Each distinct value is formatted once, for speed."""
    codes, distinct = pd.factorize(column)
    values = distinct.tolist()
    texts = _numbers(values) if column.dtype.kind == "f" else map(_text, values)
    cells: list[str] = np.array([*texts, ""], dtype=object)[codes].tolist()
    return cells


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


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
