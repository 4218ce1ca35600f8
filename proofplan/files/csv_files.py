"""Tables as CSV: UTF-8, commas and decimal points, with users' text kept as text."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from portfolios.cells.formulas import escaped
from proofplan.files.atomic import replaced_file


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


def write_lines(lines: Iterable[str], path: Path, for_excel: bool) -> None:
    """Excel needs a byte-order mark to read past ASCII. A program may take it for a letter."""
    text = "\r\n".join([*lines, ""])
    path.write_bytes(text.encode("utf-8-sig" if for_excel and not text.isascii() else "utf-8"))


def _cells(column: "pd.Series[Any]") -> list[str]:
    """Each distinct value is formatted once, which is most of the speed."""
    if column.dtype == "str":  # a set is quicker than pandas, which works out each hash again
        given = column.tolist()
        text_of = {each: _text(each) for each in set(given)}
        return list(map(text_of.__getitem__, given))
    codes, distinct = pd.factorize(column)
    texts = map(_number if column.dtype.kind == "f" else _text, distinct.tolist())
    cells: list[str] = np.array([*texts, ""], dtype=object)[codes].tolist()
    return cells


def _quoted(text: str) -> str:
    needs_quotes = "," in text or '"' in text or "\n" in text or "\r" in text
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text


def _text(value: Any) -> str:
    if isinstance(value, str):
        return _quoted(escaped(value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "" if math.isnan(value) else _number(value)
    return _quoted(str(value))


def _number(value: float) -> str:
    return f"{value:.6g}" if -1e4 < value < 1e4 else f"{value:.2f}"
