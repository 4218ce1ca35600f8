"""Write tables as CSV: UTF-8, commas and decimal points, with users' text kept as text."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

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
    texts = [*map(_text, distinct.tolist()), ""]  # the code of a blank is -1
    return [texts[code] for code in codes.tolist()]


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.6g}" if -1e4 < value < 1e4 else f"{value:.2f}"
    text = str(escaped(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
