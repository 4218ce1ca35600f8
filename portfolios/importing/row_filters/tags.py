"""Reads a register's tag cells: removes notes, splits lists, and spells tags as the site does."""

import re
from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from portfolios.cells.device_tags import device_key, devices_in
from portfolios.importing.row_filters.rows import add_to_description
from portfolios.layouts.columns import SheetColumns
from portfolios.layouts.recognising import RELIEF_TAG
from portfolios.schema.kinds import STANDALONE_TABLES
from portfolios.schema.problems import listed, quoted
from portfolios.schema.settings.plain import as_text
from portfolios.schema.unit_lists import units_listed

_TAG_AND_NOTE = re.compile(
    r"(\S[^\n(\[*]*?\d[^\n(\[*]*?)\s*(?:[(\[]([^()\[\]]*)[)\]]|(\*+)|\n(.+)| - (\D.*))\s*",
    re.DOTALL,
)
# A line number may hold slashes and commas, so it is never read as a list.
_ONE_TAG_EACH = {"history", *(table.name for table in STANDALONE_TABLES)} - {"pipelines"}
_LIST = re.compile(r"(?i)[,;&+\n]| and ")
_RANGE = re.compile(r"(?i) (to|thru) |~|\.\.")
# A slash or a dash may be a part of one tag too, as in RV-1/2019 or PVRV-1 P/V.
_MARK = re.compile(r"(?i)/|\d\u2013\d|\d ?[A-Z]-[A-Z]$")
_NUMBERS_JOINED = re.compile(r"(?i)(\d+)[A-Z]? ?[/\u2013] ?(?=(\d+))")
_PARTS = re.compile(r"(.*?)(\d+)([A-Z]?)")
_LONGEST_RUN, _FEWEST_FIGURES = 50, 3


def take_notes_from_tags(columns: SheetColumns) -> None:
    """Move a note, as in `RV-1 (spare)`, to the description, unless it tells two rows apart."""
    if not (tags := columns.own("tag")):
        return
    texts = [as_text(cell).strip() for cell in tags.cells]
    found = [_TAG_AND_NOTE.fullmatch(text) for text in texts]
    found = [m if (m and len(devices_in(m[0])) <= 1) or (m and m[5]) else None for m in found]
    bare = [m[1] if m else text for m, text in zip(found, texts, strict=True)]
    spellings: dict[str, set[str]] = {}
    for tag, text in zip(bare, texts, strict=True):
        spellings.setdefault(tag, set()).add(text)
    if columns.table != "history":
        found = [m if m and len(spellings[m[1]]) == 1 else None for m in found]
    if changed := [f"{quoted(m[0])} as {m[1]}" for m in found if m]:
        cells = [m[1] if m else cell for m, cell in zip(found, tags.cells, strict=True)]
        tags.cells = np.array(cells, dtype=object)
        add_to_description(columns, [m[m.lastindex or 0].strip("* ") if m else "" for m in found])
        columns.note_conversion(tags.header, f"read {listed(changed)}")


def split_lists(
    columns: SheetColumns, site_units: Collection[str], site_tag_keys: Container[str]
) -> None:
    """Make a row for each tag in a list of valves, and for each unit of a shutdown.

    A record's tag stays whole if the site has it, as it may have a subsystem `XV-1 + XV-2`.
    """
    is_shutdown = columns.table == "shutdowns"
    source = columns.own("unit" if is_shutdown else "tag")
    if not source or not (is_shutdown or columns.table in _ONE_TAG_EACH):
        return
    texts = [as_text(cell).strip() for cell in source.cells]
    whole = site_tag_keys if columns.table == "history" else ()
    split: Mapping[str, Sequence[str]]
    if is_shutdown:
        split = {text: units for text in texts if len(units := units_listed(text, site_units)) > 1}
    else:
        strange = (text for text in dict.fromkeys(texts) if _key_among(text, whole) not in whole)
        split, unclear = _tags_by_cell(strange)
        if unclear:
            text = f"Each of these is read as one tag, but may name several: {listed(unclear)}."
            columns.warn(source.header, text)
    if not split:
        return
    lists = [split.get(text, [cell]) for text, cell in zip(texts, source.cells, strict=True)]
    cells = [name for names in lists for name in names]
    columns.take(np.repeat(np.arange(len(texts)), [len(names) for names in lists]))
    source.cells = np.array(cells, dtype=object)
    if hours := columns.own("extra_hours"):  # the crew gains them once
        hours.cells = np.where(np.diff(columns.positions, prepend=-1) > 0, hours.cells, "")
    shown = listed(f"{quoted(text)} ({', '.join(names)})" for text, names in split.items())
    columns.note_conversion(source.header, f"a row for each of {shown}")


def _key_among(text: str, keys: Container[str]) -> str:
    """Return a tag's key. `PT-1A/B` may also be a spelling of the subsystem `PT-1A + PT-1B`."""
    if (key := device_key(text)) in keys or not keys or len(tags := devices_in(text)) < 2:
        return key
    return device_key(" + ".join(tags))


def join_tags(columns: SheetColumns, known: Mapping[str, str], must_join: bool) -> None:
    """Spell tags as the site does. With `must_join`, skip and list those that it lacks."""
    if not known or not (tags := columns.own("tag")):
        return
    texts, exact = tags.texts, set(known.values())
    key_of = partial(_key_among, keys=known) if columns.table == "history" else device_key
    ours = [text if text in exact else known.get(key_of(text), "") for text in texts]
    # The register itself may use both spellings, for two assets.
    own = set() if columns.table == "history" else set(texts)
    respelt = {
        text: tag
        for text, tag in zip(texts, ours, strict=True)
        if tag and tag != text and tag not in own
    }
    if respelt:
        cells = [respelt.get(text, cell) for text, cell in zip(texts, tags.cells, strict=True)]
        tags.cells = np.array(cells, dtype=object)
        shown = listed(f"{quoted(text)} as {tag}" for text, tag in respelt.items())
        columns.note_conversion(tags.header, f"read {shown}")
    strange = np.array([bool(text) and not tag for text, tag in zip(texts, ours, strict=True)])
    if must_join and strange.any() and not strange.all():
        names = listed(dict.fromkeys(np.array(texts)[strange].tolist()), 40)
        columns.skip_rows(strange, f"whose tags are not in the site ({names})")
        columns.warn(
            tags.header,
            f"These are not in the site, and the register lacks what would add them: {names}.",
        )


def _tags_by_cell(cells: Iterable[str]) -> tuple[dict[str, tuple[str, ...]], list[str]]:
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
