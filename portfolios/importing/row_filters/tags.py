"""Tells whether a register's tag cell names one asset or several."""

import re
from collections.abc import Iterable
from itertools import pairwise

from portfolios.cells.device_tags import devices_in
from portfolios.layouts.recognising import RELIEF_TAG

_LIST = re.compile(r"(?i)[,;&+\n]| and ")
_RANGE = re.compile(r"(?i) (to|thru) |~|\.\.")
# A slash or a dash may be a part of one tag too, as in RV-1/2019 or PVRV-1 P/V.
_MARK = re.compile(r"(?i)/|\d\u2013\d|\d ?[A-Z]-[A-Z]$")
_NUMBERS_JOINED = re.compile(r"(?i)(\d+)[A-Z]? ?[/\u2013] ?(?=(\d+))")
_PARTS = re.compile(r"(.*?)(\d+)([A-Z]?)")
_LONGEST_RUN, _FEWEST_FIGURES = 50, 3


def tags_by_cell(cells: Iterable[str]) -> tuple[dict[str, tuple[str, ...]], list[str]]:
    """Return the tags of each cell that clearly names several, and the cells that are unclear."""
    plural = {cell: tags for cell in cells if len(tags := _possible_tags(cell)) > 1}
    clear = {cell for cell, tags in plural.items() if _LIST.search(cell) or _is_a_run(cell, tags)}
    # If the slash in one cell is a part of its tag, so are the slashes in the others.
    slashed = {cell for cell in plural if _NUMBERS_JOINED.search(cell) and not _LIST.search(cell)}
    if slashed - clear:
        clear -= slashed
    unclear = [c for c in plural if c not in clear and (_RANGE.search(c) or _MARK.search(c))]
    return {cell: tags for cell, tags in plural.items() if cell in clear}, unclear


def _possible_tags(cell: str) -> tuple[str, ...]:
    if re.fullmatch(r"\w+(-\d+[A-Z]?)?", cell):  # as nearly all are
        return ()
    return devices_in(re.sub(r"(?<=\d)\u2013(?=\d)", "~", cell), _LONGEST_RUN)


def _is_a_run(cell: str, tags: tuple[str, ...]) -> bool:
    """Return whether the tags are alike, and are each written out or rise by small steps."""
    parts = [found.groups() for tag in tags if (found := _PARTS.fullmatch(tag))]
    are_alike = len(parts) == len(tags) and len({stem for stem, _, _ in parts}) == 1
    if not _RANGE.search(cell) and all(tag in cell.upper() for tag in tags):
        return are_alike or all(map(RELIEF_TAG.search, tags))
    are_numbers = all(len(a) == len(b) >= _FEWEST_FIGURES for a, b in _NUMBERS_JOINED.findall(cell))
    return are_alike and are_numbers and all(_follows(*a[1:], *b[1:]) for a, b in pairwise(parts))


def _follows(number: str, letter: str, next_number: str, next_letter: str) -> bool:
    """Return whether one tag can follow another in a run. A spare may have any letter after A."""
    if number != next_number:
        return 0 < int(next_number) - int(number) <= _LONGEST_RUN
    return letter in ("", "A") or next_letter in (chr(ord(letter) + 1), "S")
