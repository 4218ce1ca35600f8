"""Tables as CSV: UTF-8, commas and decimal points, with users' text kept as text."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from portfolios.cells.formulas import escape_formulas


def write_csv(table: pd.DataFrame, path: Path) -> None:
    write_rows(table.columns, text_rows(table), path)


def text_rows(table: pd.DataFrame) -> list[tuple[str, ...]]:
    return list(zip(*(_cells(column) for _, column in table.items()), strict=True))


def write_rows(headers: Iterable[str], rows: Iterable[Sequence[str]], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(escape_formulas(pd.Series(list(headers))))
        writer.writerows(rows)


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
