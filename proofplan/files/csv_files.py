"""Tables as CSV: UTF-8, commas and decimal points, with users' text kept as text."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from portfolios.cells.formulas import escape_formulas
from proofplan.files.atomic import replaced_file

_NEEDS_QUOTES = re.compile(r'[",\r\n]')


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
    codes, distinct = pd.factorize(column)
    if column.dtype.kind in "fiub":
        texts = list(map(_text, distinct.tolist()))
    else:
        texts = [_quoted(_text(each)) for each in escape_formulas(pd.Series(distinct)).tolist()]
    return list(np.array([*texts, ""], dtype=object)[codes].tolist())


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.6g}" if abs(value) < 1e4 else f"{value:.2f}"
    return str(value)
