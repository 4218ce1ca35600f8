"""Keeping users' text from becoming a formula when a spreadsheet opens a CSV file."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd

# Text that already starts with apostrophes gains one more, so that reading can always take one off.
_LIKE_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def escape_formulas(texts: pd.Series[Any]) -> pd.Series[Any]:
    """Put an apostrophe before text that starts with =, +, - or @. Numbers are left alone."""
    risky = [isinstance(cell, str) and bool(_LIKE_FORMULA.match(cell)) for cell in texts.tolist()]
    return _changed(texts, risky, lambda text: "'" + text)


def unescape_formulas(texts: pd.Series[Any]) -> pd.Series[Any]:
    """Undo `escape_formulas`."""
    escaped = [
        isinstance(cell, str) and cell[:1] == "'" and bool(_LIKE_FORMULA.match(cell))
        for cell in texts.tolist()
    ]
    return _changed(texts, escaped, lambda text: text[1:])


def _changed(texts: pd.Series[Any], where: list[bool], change: Any) -> pd.Series[Any]:
    if not any(where):
        return texts
    cells = [change(cell) if hit else cell for cell, hit in zip(texts.tolist(), where, strict=True)]
    dtype = object if isinstance(texts.dtype, pd.CategoricalDtype) else texts.dtype
    return pd.Series(cells, index=texts.index, name=texts.name, dtype=dtype)
