"""Handles tags that stand in more than one row of a register."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from portfolios.cells import is_blank
from portfolios.cells.device_tags import devices_in
from portfolios.cells.reader import Style
from portfolios.checking.drafts import Draft, ProblemLog
from portfolios.headers.group_names import role_of
from portfolios.headers.tables import GROUP
from portfolios.importing.row_filters.worst_values import keep_the_worst
from portfolios.layouts.cell_contents import passing
from portfolios.layouts.columns import SheetColumns, Source, is_filled
from portfolios.layouts.results import Reading
from portfolios.schema.device_types import LOGIC, SENSOR
from portfolios.schema.problems import listed

_NUMBERED = re.compile(r"(\d+)\.(\d+)")
_NO_TAG = re.compile(r"[-\u2013\u2014]+")


def settle_repeats(columns: SheetColumns, rule: str) -> None:
    """Give each row its tag, by the user's rule for repeated tags.

    With no rule, only the repeats that the sheet itself explains are settled. Any other is refused
    when the table is checked.
    """
    if not (tags := columns.own("tag")):
        return
    _restore_zeros(columns, tags)
    if rule == "join":
        given = np.where(is_filled(tags.cells), np.arange(len(tags.cells)), 0)
        tags.cells = tags.cells[np.maximum.accumulate(given)]
        return
    tags.cells = np.where(passing(tags.texts, _NO_TAG.fullmatch), "", tags.cells)
    if rule != "first":
        _tell_apart(columns, tags, _repeats(tags), rule)


def merge_repeats(columns: SheetColumns, rule: str, style: Style) -> None:
    """Make the rows with one tag into one asset with their worst values, if that is the rule.

    The rows of a SIF that is joined all stay, for their groups.
    """
    if rule not in ("first", "join") or not (tags := columns.own("tag")):
        return
    repeats = _repeats(tags)
    if rule == "join" and columns.table == "functions":
        own = filter(_is_of_the_whole_function, columns.sources)
        keep_the_worst(columns, own, list(repeats.values()), style)
        return
    keep_the_worst(columns, columns.sources, list(repeats.values()), style)
    later = [position for rows in repeats.values() for position in rows[1:]]
    why = f"which repeat an earlier tag ({listed(repeats)})"
    columns.skip_rows(np.isin(np.arange(len(tags.cells)), later), why)


def _repeats(tags: Source) -> dict[str, list[int]]:
    """Return the positions of the rows of each tag that has several."""
    rows_of: dict[str, list[int]] = {}
    for position, text in enumerate(tags.texts):
        rows_of.setdefault(text, []).append(position)
    return {tag: rows for tag, rows in rows_of.items() if tag and len(rows) > 1}


def _tell_apart(
    columns: SheetColumns, tags: Source, repeats: dict[str, list[int]], rule: str
) -> None:
    """Give each row of a repeated tag a tag of its own, by its unit or by a number."""
    texts, renamed = tags.texts, tags.texts
    if rule == "unit" and (unit := columns.own("unit")):
        units = unit.texts
        for rows in repeats.values():
            for position in rows if len({units[row] for row in rows}) > 1 else ():
                renamed[position] = f"{units[position]} {texts[position]}".strip()
    seen: Counter[str] = Counter()
    for position in (
        p for rows in repeats.values() if rule or _have_own_totals(columns, rows) for p in rows
    ):
        seen[tag := renamed[position]] += 1
        renamed[position] = tag if seen[tag] == 1 else f"{tag} ({seen[tag]})"
    if changed := _rename(columns, tags, renamed):
        text = f"Tags are repeated, and each row is taken as an asset of its own: {changed}."
        columns.warn(tags.header, text)


def _is_of_the_whole_function(source: Source) -> bool:
    """Return whether a column is a SIF's own, and not one that its groups take from their row."""
    is_shared = any(source.name == column.name for column in GROUP.columns)
    return source.match.group is None and not is_shared


def _rename(columns: SheetColumns, tags: Source, names: list[str]) -> str:
    """Give the rows these tags, and return a list of the changes as text."""
    texts, cells, changes = tags.texts, tags.cells.copy(), []
    for position, (text, name) in enumerate(zip(texts, names, strict=True)):
        if name != text:
            cells[position] = name
            changes.append(f"{text} in row {columns.rows[position]} is {name}")
    tags.cells = cells
    return listed(changes)


def _restore_zeros(columns: SheetColumns, tags: Source) -> None:
    """Restore a tag such as 18.20, which a spreadsheet stores as 18.2, by its place after 18.19."""
    texts = tags.texts
    for position in range(1, len(texts)):
        before = _NUMBERED.fullmatch(texts[position - 1])
        following = f"{before[1]}.{int(before[2]) + 1}" if before else ""
        if following.endswith("0") and following.rstrip("0") == texts[position]:
            texts[position] = following
    if changed := _rename(columns, tags, texts):
        text = f"a number lost its last zero, by its place in the list: {changed}"
        columns.note_conversion(tags.header, text)


def _have_own_totals(columns: SheetColumns, rows: list[int]) -> bool:
    """Return whether each row states a total PFDavg of its own, and so is a SIF of its own.

    The same total in adjacent rows belongs to one SIF.
    """
    places = {s.match.place: s for s in columns.sources}
    if not (totals := places.get(("", "stated_pfd"))) or not is_filled(totals.cells[rows]).all():
        return False
    return all(b > a + 1 or totals.cells[a] != totals.cells[b] for a, b in pairwise(rows))


def join_repeated_functions(reading: Reading, is_stacked: bool, log: ProblemLog) -> None:
    """Make the rows with one tag into one SIF, in which every group must work."""
    functions, elements = reading.drafts.get("functions"), reading.drafts.get("elements")
    if functions is None or elements is None:
        return
    tags = functions.values["tag"].tolist()
    columns = [name for name in functions.values if name != "description"]
    reading.drafts["functions"] = _without_repeats(functions, list(zip(tags)), columns)
    # A wide row repeats its sensor and logic. Any other group with no tag counts each time.
    names, seen = elements.values["element"], Counter[tuple[str, str]]()
    for position, key in enumerate(zip(elements.values["function"], names.tolist(), strict=True)):
        seen[key] += 1
        is_repeated_cause = not is_stacked and role_of(key[1]) in (SENSOR, LOGIC)
        is_named = devices_in(key[1]) or elements.values["part"][position]
        if seen[key] > 1 and not is_repeated_cause and not is_named:
            names[position] += f" ({seen[key]})"
    keys = list(zip(elements.values["function"].tolist(), names.tolist(), strict=True))
    reading.drafts["elements"] = _without_repeats(elements, keys, list(elements.values))
    if joined := [tag for tag, count in Counter(tags).items() if count > 1]:
        text = f"rows with one tag are one function, whose groups all add up: {listed(joined)}"
        log.note("converted", functions.label, "tag", text)


def _without_repeats(draft: Draft, keys: Sequence[tuple[str, ...]], columns: list[str]) -> Draft:
    """Return the first row of each key. A row that contradicts it stays too, to be refused."""
    first_of: dict[tuple[str, ...], int] = {}
    firsts = np.array([first_of.setdefault(key, n) for n, key in enumerate(keys)], dtype=np.int64)
    differs = [
        ~is_blank(values) & (values != values[firsts])
        for values in (draft.values[name] for name in columns)
    ]
    stays = np.any(differs, axis=0) | (firsts == np.arange(len(keys)))
    return Draft.joined([draft], np.flatnonzero(stays))
