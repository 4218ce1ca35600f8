"""The column that a header means if it is misspelt or cut short."""

from __future__ import annotations

import re
from difflib import SequenceMatcher
from functools import cache

from portfolios.headers.matching import LONGEST_HEADER, SHEET_TABLES, stem
from portfolios.headers.vocabulary import COLUMN_ALIASES, WEAK_ALIASES
from portfolios.schema.columns import Column
from portfolios.schema.units import words

_SHORTEST_SLIP = 5  # letters; of shorter words, one letter makes another word


def column_meant(header: str, table: str) -> Column | None:
    """Word for word, since one word more or less changes the meaning: a "wall loss" is no rate."""
    written = words(re.sub(r"[(\[].*[)\]]", " ", header[:LONGEST_HEADER]))
    # Beside other words, one may be cut short or in the plural. Alone, "Tests" are no hours.
    is_like = _is_a_slip if len(written) == 1 else _is_a_form
    for name, column in _names(table):
        if len(written) == len(name) and all(map(is_like, written, name)):
            return column
    return None


@cache
def _names(table: str) -> list[tuple[list[str], Column]]:
    """One letter tells the kinds of failure rate apart, so those are never misspellings."""
    return [
        (words(name), column)
        for column in SHEET_TABLES[table].columns
        for name in (
            stem(column),
            column.name,
            *COLUMN_ALIASES.get(column.name, ()),
            *WEAK_ALIASES.get(column.name, ()),
        )
        if not name.startswith("lambda")
    ]


def _is_a_form(written: str, word: str) -> bool:
    is_cut_short = len(written) > 3 and word.startswith(written)
    return written in (word, f"{word}s") or is_cut_short or _is_a_slip(written, word)


def _is_a_slip(written: str, word: str) -> bool:
    is_short = min(len(written), len(word)) < _SHORTEST_SLIP
    if is_short or written[0] != word[0] or written == f"{word}s":
        return False
    return SequenceMatcher(None, written, word).ratio() > 0.82
