"""Finds the columns whose names an unknown header resembles.

A site refuses a header that resembles a column which it lacks, so that a typing error never takes a
default unseen. An import guesses the column only if the header resembles its name word for word.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from portfolios.headers.matching import LONGEST_HEADER, Rank, known_names
from portfolios.schema.columns import Column
from portfolios.schema.problems import Likeness, nearest
from portfolios.schema.units import split_at_capitals, words

_FEWEST_LETTERS = 5  # in a shorter word, one wrong letter makes another word: date, rate


class Resemblance(NamedTuple):
    """Holds a column that a header may mean, and whether they are alike enough to read it so."""

    column: Column
    may_be_guessed: bool


def similar_columns(header: str, table: str) -> Iterator[Resemblance]:
    """Yield the columns of a table that a header could mean if it is misspelt or cut short."""
    if header.lstrip().startswith("#"):
        return
    text = re.sub(r"[(\[].*[)\]]", " ", header[:LONGEST_HEADER])
    # One letter tells the kinds of failure rate apart, so their names are never misspellings.
    names = {key: name for key, name in known_names(table).items() if not key.startswith("lambda")}
    if key := nearest("".join(words(text)), names, Likeness.SAME_HEADER):
        yield Resemblance(names[key].column, False)
    written = words(split_at_capitals(text))
    for name in names.values():
        if _is_like_word_for_word(written, words(name.text)):
            yield Resemblance(name.column, name.rank is not Rank.RECIPROCAL)


def _is_like_word_for_word(written: list[str], name: list[str]) -> bool:
    """Return whether each word is like the name's, with none added or left out.

    Beside other words, a word may be cut short or in the plural. Alone it may only be mistyped,
    since a column of "Tests" holds no test hours.
    """
    is_like = _is_mistyped if len(written) == 1 else _is_a_form_of
    return len(written) == len(name) and all(map(is_like, written, name))


def _is_a_form_of(written: str, word: str) -> bool:
    is_cut_short = len(written) > 3 and word.startswith(written)
    return written in (word, f"{word}s") or is_cut_short or _is_mistyped(written, word)


def _is_mistyped(written: str, word: str) -> bool:
    is_short = min(len(written), len(word)) < _FEWEST_LETTERS
    if is_short or written[0] != word[0] or written == f"{word}s":
        return False
    return bool(nearest(word, [written], Likeness.SAME_WORD))
