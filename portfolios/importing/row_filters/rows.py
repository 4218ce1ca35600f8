"""Leaves out rows by the user's rules, and amends the cells of those that stay."""

import re
from collections.abc import Container, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolios.cells.device_tags import device_key, devices_in
from portfolios.checking.drafts import ProblemLog
from portfolios.headers.vocabulary import POSSIBLE_LAST_TEST
from portfolios.importing.row_filters.tags import tags_by_cell
from portfolios.layouts.cell_contents import DATE_START, passing
from portfolios.layouts.columns import SheetColumns, is_filled
from portfolios.layouts.header_rows import fits, texts_of
from portfolios.messages import message, option
from portfolios.schema.history import FULL_TEST
from portfolios.schema.kinds import STANDALONE_TABLES
from portfolios.schema.problems import counted, listed, quoted, rows_text
from portfolios.schema.settings.plain import as_text

_TAG_AND_NOTE = re.compile(
    r"(\S[^\n(\[*]*?\d[^\n(\[*]*?)\s*(?:[(\[]([^()\[\]]*)[)\]]|(\*+)|\n(.+)| - (\D.*))\s*",
    re.DOTALL,
)
_UNIT_LIST = re.compile(r"\s*(?:[,;&/+\n]|\band\b)\s*")
_DAY = re.compile(rf"{DATE_START.pattern}|[34]\d{{4}}$")  # or a spreadsheet's number for one
_NO_LOSS = re.compile(r"[-\u2212][\d.,]+([eE]-?\d+)?|0([.,]0*)?")
# A line number may hold slashes and commas, so it is never read as a list.
_ONE_TAG_EACH = {"history", *(table.name for table in STANDALONE_TABLES)} - {"pipelines"}


def cells_under(columns: SheetColumns, header: str) -> list[str] | None:
    """Return the texts under a header, or None if the sheet has no such header."""
    indices = columns.header.columns_called(header)
    return columns.texts_at(indices[0]) if indices else None


def skip_rows(columns: SheetColumns, which: NDArray[Any], why: str, log: ProblemLog) -> None:
    """Leave out these rows, with a note that says why."""
    if which.any():
        text = f"{counted(int(which.sum()), 'row')} skipped, {why}: "
        text += rows_text(columns.rows[which].tolist())
        log.note("ignored", columns.label, "", text)
        columns.take(~which)


def apply_rules(
    columns: SheetColumns, keep: Mapping[str, str], skip: Mapping[str, str], log: ProblemLog
) -> None:
    """Keep or skip rows by their cells.

    Each rule is a header and its cells, with a bar between alternatives and * for any text.
    """
    for rules, wanted in ((keep, True), (skip, False)):
        for header, patterns in rules.items():
            if (cells := cells_under(columns, header)) is None:
                continue
            met = {c: any(fits(c, each) for each in patterns.split("|")) for c in set(cells)}
            why = f"where {header} is {'not ' if wanted else ''}{quoted(patterns)}"
            unwanted = np.array([met[cell] != wanted for cell in cells], dtype=bool)
            skip_rows(columns, unwanted, why, log)


def take_as_tests(columns: SheetColumns, log: ProblemLog) -> None:
    """Take every row of a log that has no column for the event as a full test."""
    if not columns.own("event") and (event := columns.own_or_blank("event")):
        event.cells = np.full(len(event.cells), FULL_TEST, dtype=object)
        text = "No column says what was done, so each row is taken as a full test."
        log.note("warning", columns.label, "", text)


def offer_dates_as_last_tests(columns: SheetColumns, log: ProblemLog) -> None:
    """Warn of unread dates that may be the last test, without which no asset shows as overdue."""
    read = {s.header: s.name for s in columns.sources}
    if {"last_test", "next_due"} & set(read.values()):
        return
    dated = [
        quoted(header)
        for header in dict.fromkeys(columns.header.texts)
        if read.get(header, "last_overhaul") == "last_overhaul"
        and POSSIBLE_LAST_TEST.search(header)
        if any(map(_DAY.match, cells_under(columns, header) or []))
    ]
    if dated:
        naming = option(columns={"HEADER": "last test"})
        text = message(f"No last test is read. If it is in {listed(dated)}, give ", naming, ".")
        log.note("warning", columns.label, "", text)


def blank_rates_of_no_loss(columns: SheetColumns, log: ProblemLog) -> None:
    """Blank corrosion rates of zero or less, which come from scatter in a survey's readings."""
    for source in columns.sources_for("rate_scale_mm_per_year"):
        is_nil = passing(texts_of(source.cells), _NO_LOSS.fullmatch)
        if is_nil.any():
            source.cells = np.where(is_nil, "", source.cells)
            where = rows_text(columns.rows[is_nil].tolist())
            text = f"A corrosion rate of zero or less is taken as blank: {where}."
            log.note("warning", columns.label, source.header, text)


def add_to_description(columns: SheetColumns, texts: list[str]) -> None:
    if description := columns.own_or_blank("description"):
        pairs = zip(texts_of(description.cells), texts, strict=True)
        joined = ["; ".join(filter(None, pair)) for pair in pairs]
        description.cells = np.array(joined, dtype=object)


def carry_through(columns: SheetColumns, headers: list[str], log: ProblemLog) -> None:
    """Add these columns to the description, which reaches every output."""
    indices = columns.header.columns_called_any(headers)
    for header in dict.fromkeys(columns.header.texts[index] for index in indices):
        cells = cells_under(columns, header) or []
        add_to_description(columns, [cell and f"{header}: {cell}" for cell in cells])
        if columns.own("description"):
            text = "carried in the description"
            log.note("converted", columns.label, header, text)


def take_notes_from_tags(columns: SheetColumns, log: ProblemLog) -> None:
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
        log.note("converted", columns.label, tags.header, f"read {listed(changed)}")


def split_lists(
    columns: SheetColumns, site_units: set[str], site_tag_keys: Container[str], log: ProblemLog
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
        split = {text: units for text in texts if len(units := _units(text, site_units)) > 1}
    else:
        strange = (text for text in dict.fromkeys(texts) if _key_among(text, whole) not in whole)
        split, unclear = tags_by_cell(strange)
        if unclear:
            text = f"Each of these is read as one tag, but may name several: {listed(unclear)}."
            log.note("warning", columns.label, source.header, text)
    if not split:
        return
    lists = [split.get(text, [cell]) for text, cell in zip(texts, source.cells, strict=True)]
    cells = [name for names in lists for name in names]
    columns.take(np.repeat(np.arange(len(texts)), [len(names) for names in lists]))
    source.cells = np.array(cells, dtype=object)
    if hours := columns.own("extra_hours"):  # the crew gains them once
        hours.cells = np.where(np.diff(columns.positions, prepend=-1) > 0, hours.cells, "")
    shown = listed(f"{quoted(text)} ({', '.join(names)})" for text, names in split.items())
    log.note("converted", columns.label, source.header, f"a row for each of {shown}")


def _units(text: str, site_units: set[str]) -> list[str]:
    """Return the plant units that a cell lists. A name that the site has is never split."""
    is_one = text.casefold() in site_units or not is_filled(np.array([text], dtype=object))[0]
    return [text] if is_one else list(filter(None, _UNIT_LIST.split(text)))


def _key_among(text: str, keys: Container[str]) -> str:
    """Return a tag's key. `PT-1A/B` may also be a spelling of the subsystem `PT-1A + PT-1B`."""
    if (key := device_key(text)) in keys or not keys or len(tags := devices_in(text)) < 2:
        return key
    return device_key(" + ".join(tags))


def join_tags(
    columns: SheetColumns, known: Mapping[str, str], must_join: bool, log: ProblemLog
) -> None:
    """Spell tags as the site does. With `must_join`, skip and list those that it lacks."""
    if not known or not (tags := columns.own("tag")):
        return
    texts, exact = texts_of(tags.cells), set(known.values())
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
        log.note("converted", columns.label, tags.header, f"read {shown}")
    strange = np.array([bool(text) and not tag for text, tag in zip(texts, ours, strict=True)])
    if must_join and strange.any() and not strange.all():
        names = listed(dict.fromkeys(np.array(texts)[strange].tolist()), 40)
        skip_rows(columns, strange, f"whose tags are not in the site ({names})", log)
        if columns.table != "history":
            text = (
                f"These are not in the site, and the register lacks what would add them: {names}."
            )
            log.note("warning", columns.label, tags.header, text)
