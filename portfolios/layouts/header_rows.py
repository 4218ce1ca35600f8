"""Finds a sheet's header, and names each column when the header spans several rows."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolios.cells.reader import PADDING, fold
from portfolios.headers.group_names import is_group_heading, name_groups, role_of, with_own_groups
from portfolios.headers.matching import GROUP_MARK, match_header, match_in_group
from portfolios.headers.tables import TEST_COLUMNS
from portfolios.headers.vocabulary import ACHIEVED
from portfolios.schema.settings.plain import as_text
from portfolios.schema.units import parse_unit
from portfolios.sources.sheets import Grid

HEADER_SEARCH_ROWS = 50
IsKnown = Callable[[str], Any]


@dataclass(frozen=True)
class Header:
    """Holds a sheet's header: the text of each column, and the grid rows that it takes up."""

    texts: list[str]  # for each column, with any group above it and unit below it
    lowest: list[str]  # without the row above
    meanings: list[str]  # what to match: the text, or the same with its group marked
    top_row: int
    row: int
    first_data_row: int

    def columns_called(self, name: str) -> list[int]:
        """Return the indices with this whole header, or else this lower row. * is any text."""
        for texts in (self.texts, self.lowest):
            if found := [index for index, text in enumerate(texts) if text and fits(text, name)]:
                return found
        return []

    def columns_called_any(self, names: Iterable[str]) -> list[int]:
        return [index for name in names for index in self.columns_called(name)]


def fits(text: str, pattern: str) -> bool:
    """Return whether a text matches a name in which * stands for any text."""
    return fnmatchcase(fold(text), re.sub(r"[\[?]", r"[\g<0>]", fold(pattern)))


def texts_of(row: NDArray[Any]) -> list[str]:
    """Return cells as text, with their spaces trimmed and made single."""
    return [" ".join(as_text(cell).strip(PADDING).split()) for cell in row]


def find_header(grid: Grid, is_known: IsKnown, with_groups: bool) -> Header | None:
    """Return the row, or the pair of rows, that names the most known columns."""
    best = _likeliest_row(grid, is_known)
    if best is None:
        return None

    def known(header: Header) -> int:
        pairs = set(zip(header.texts, header.meanings, strict=True))
        return sum(bool(text and (is_known(text) or is_known(meant))) for text, meant in pairs)

    texts, first = _with_units(grid, best)
    headers = [Header(texts, texts, texts, best, best, first)]
    for top in (best - 1, best) if first == best + 1 else (best - 1,):
        if top >= 0 and (pair := _two_rows(grid, top, is_known, with_groups)):
            headers.append(pair)
    if with_groups:
        headers = [replace(each, meanings=with_own_groups(each.meanings)) for each in headers]
    # In a tie, a pair of rows that names groups says more than its lower row alone.
    return max(headers, key=lambda each: (known(each), GROUP_MARK in "".join(each.meanings)))


def _likeliest_row(grid: Grid, is_known: IsKnown) -> int | None:
    """Return the row with the most known headers or, in an unknown register, the most words."""
    filled = np.flatnonzero((grid.cells[:5000] != "").any(axis=1))[:HEADER_SEARCH_ROWS]
    best, most = None, (0, 0)
    for row in filled.tolist():
        texts = texts_of(grid.cells[row])
        worded = {text for text in texts if text and not re.match(r"[\d.+-]", text)}
        known = sum(bool(is_known(text)) for text in worded)
        score = (known, 0) if known > 1 else (0, len(worded))
        if score > most:
            best, most = row, score
        if known > 2 and known >= sum(map(bool, texts)) * 0.8:
            break
    return best


def _with_units(grid: Grid, row: int) -> tuple[list[str], int]:
    """Return a row's texts, joined to any row of units below, and the index of the next row."""
    texts = texts_of(grid.cells[row])
    below = texts_of(grid.cells[row + 1]) if row + 1 < len(grid.cells) else []
    if not _is_unit_row(texts, below):
        return texts, row + 1
    return [
        f"{text} ({unit.strip('()[]')})".lstrip() if unit.strip("-") and unit != text else text
        for text, unit in zip(texts, below, strict=True)
    ], row + 2


def _is_unit_row(headers: list[str], below: list[str]) -> bool:
    if below and re.fullmatch(r"[A-Za-z]", below[0]):  # a tag such as F, and not a temperature
        return False
    cells = [cell for cell, header in zip(below, headers, strict=False) if cell != header]
    cells = [cell.strip("()[]") for cell in cells if cell.strip("-")]
    units = [
        parse_unit(cell) or re.fullmatch(r"(?i)y(es)?/no?|[dmy]+([./-][dmy]+)+|text|date", cell)
        for cell in cells
    ]
    return bool(units) and all(units)


def _two_rows(grid: Grid, row: int, is_known: IsKnown, with_groups: bool) -> Header | None:
    """Return the header that this row and the next make, if this one heads blocks of the next."""
    if row + 1 >= len(grid.cells):
        return None
    upper, (lower, first) = texts_of(grid.cells[row]), _with_units(grid, row + 1)
    blocks = list(_blocks(upper, lower))
    has_numbers = any(re.fullmatch(r"[\d.,+-][\d.,:/ eE+-]*", text) for text in lower)
    if has_numbers or not any(len(block) > 1 for _, block in blocks):
        return None
    lowest = [below or above for above, below in zip(upper, lower, strict=True)]
    groups = _group_labels(blocks, lowest) if with_groups else {}
    texts, meanings = list(lowest), list(lowest)
    names = dict(zip(groups, name_groups(list(groups.values())), strict=True))
    for label, block in blocks:
        for index in block:
            own, both = lower[index], f"{label} {lower[index]}"
            if block[0] in groups and not _belongs_to_group(index, block, upper, lower):
                continue
            if block[0] in groups:
                texts[index] = both
                meanings[index] = names[block[0]] + GROUP_MARK + _unnumbered(own)
            elif (
                is_known(both)
                or not is_known(own)
                or lower.count(own) > 1
                or ACHIEVED.search(label)
            ):
                texts[index] = meanings[index] = both
    return Header(texts, lowest, meanings, row, row + 1, first)


def _group_labels(blocks: list[tuple[str, list[int]]], lowest: list[str]) -> dict[int, str]:
    """Return the labels that name groups, by their first column. A sheet's title names none."""
    groups = [
        (label, block)
        for label, block in blocks
        if is_group_heading(label, [_unnumbered(lowest[index]) for index in block])
    ]
    inside = {index for _, block in groups for index in block}
    outside = [text for index, text in enumerate(lowest) if text and index not in inside]
    if not outside or (len(groups) == 1 and not role_of(groups[0][0])):
        return {}
    return {block[0]: label for label, block in groups}


def _blocks(upper: list[str], lower: list[str]) -> Iterator[tuple[str, list[int]]]:
    """Yield each upper label with its columns: those merged with it, or those up to the next."""
    start = 0
    while start < len(upper):
        label, stop = upper[start], start + 1
        goes_on = label if upper[stop : stop + 1] == [label] else ""
        while label and stop < len(upper) and upper[stop] == goes_on:
            stop += 1
        block = [index for index in range(start, stop) if lower[index] not in ("", label)]
        if label and block:
            yield label, block
        start = stop


def _unnumbered(text: str) -> str:
    """Return a header without the number that tells repeats apart, as in "PFDavg 2"."""
    bare = re.sub(r"[ _.]*\(?\d\)?$", "", text)
    found = match_in_group(text)
    return text if found and not found.bad_unit else bare


def _belongs_to_group(index: int, block: list[int], upper: list[str], lower: list[str]) -> bool:
    """Return whether a column under a group's label is that group's.

    With no merged cell to show where the block ends, the SIF's own columns may follow it.
    """
    if upper[index] or not match_header(lower[index], "functions"):
        return True
    found = [match_in_group(_unnumbered(lower[i])) for i in block if i >= index]
    if not found[0]:
        return False
    is_repeated = sum(_unnumbered(text) == _unnumbered(lower[index]) for text in lower) > 1
    return is_repeated or any(m and m.column.name not in TEST_COLUMNS for m in found)
