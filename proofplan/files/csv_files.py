"""Tables as CSV: UTF-8, commas and decimal points, with users' text kept as text."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from portfolios.cells.formulas import escape_formulas
from proofplan.files.atomic import replaced_file


def write_csv(table: pd.DataFrame, path: Path, for_excel: bool = False) -> None:
    write_rows(table.columns, text_rows(table), path, for_excel)


def save_csv(table: pd.DataFrame, path: Path, for_excel: bool) -> None:
    """As a file that the user names."""
    with replaced_file(path) as staged:
        write_csv(table, staged, for_excel)


def text_rows(table: pd.DataFrame) -> list[tuple[str, ...]]:
    return list(zip(*(_cells(column) for _, column in table.items()), strict=True))


def write_rows(
    headers: Iterable[str], rows: Iterable[Sequence[str]], path: Path, for_excel: bool
) -> None:
    """Excel needs a byte-order mark to read past ASCII. A program may take it for a letter."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(escape_formulas(pd.Series(list(headers))))
    writer.writerows(rows)
    content = text.getvalue()
    path.write_bytes(
        content.encode("utf-8-sig" if for_excel and not content.isascii() else "utf-8")
    )


def _cells(column: "pd.Series[Any]") -> list[str]:
    """Each distinct value is formatted once, which is most of the speed."""
    codes, distinct = pd.factorize(column)
    texts = [_text(value) for value in escape_formulas(pd.Series(distinct)).tolist()]
    return list(np.array([*texts, ""], dtype=object)[codes].tolist())


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.6g}" if abs(value) < 1e4 else f"{value:.2f}"
    return str(value)
