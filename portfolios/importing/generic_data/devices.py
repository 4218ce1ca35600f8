"""Identifies each row's type of device, and gives it that type's generic failure data."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from models.arrays import BoolArray
from portfolios.cells.device_tags import devices_in
from portfolios.headers.group_names import role_of
from portfolios.importing.generic_data.filling import SheetFiller
from portfolios.importing.given_types import BY_DEFAULT, BY_PATTERN, GenericType
from portfolios.importing.row_filters.votings import channels_in, voting_of
from portfolios.layouts.columns import Source
from portfolios.number_formats import percent_text
from portfolios.schema.assumed import GENERIC_MARK
from portfolios.schema.device_types import (
    FINAL,
    LOGIC,
    RELIEF,
    SENSOR,
    USUAL_TYPE,
    DeviceType,
    letters_in,
    type_named,
    type_tagged,
)
from portfolios.schema.problems import counted, listed

GENERIC_SOURCE = f"{GENERIC_MARK} for a "  # the start of the source of a generic rate


class Device(NamedTuple):
    """Holds the generic type that a row is taken for, the clue to it, and its channel count.

    `words` are those of the row that told the type, or that failed to.
    """

    kind: DeviceType
    basis: str
    channels: int
    words: str
    longest_interval_months: int | None = None


def identify_devices(
    sheet: SheetFiller, group: str | None, role: str, tags: list[str], words: Sequence[str] = ()
) -> list[Device]:
    """Return each row's generic type of device, from the first clue that gives one.

    The clues are its type, its part's name, its own tag or name, its group's name, and the `tags`
    and `words` of its row.
    """
    found = []
    own = (sheet.texts(group, name) for name in ("device", "element", "voting", "part"))
    cells = zip(*own, sheet.texts("", "voting"), strict=True)
    for row, (device, element, voting, part, ungrouped_voting) in enumerate(cells):
        own_role = role or role_of(element)
        group_name = group if group and group != own_role else ""
        row_words = words[row] if words and own_role != LOGIC else ""
        named = [device, part, element] if device or part or element else [tags[row], row_words]
        clues = (
            (sheet.type_given(own_role, *named, row_words), BY_PATTERN),
            (type_named(device, own_role), "by its type"),
            (type_named(part, own_role), "by its part's name"),
            (type_tagged(element, own_role), "by its tag"),
            (type_named(element, own_role), "by its name"),
            (type_named(group_name, own_role), "by its group's name"),
            (None if element else type_tagged(tags[row], own_role), "by the row's tag"),
            (_type_in_free_text(words[row], own_role) if words else None, "by the row's words"),
            (USUAL_TYPE[own_role or FINAL], BY_DEFAULT),
        )
        kind, basis = next((kind, basis) for kind, basis in clues if kind)
        vote = voting_of(voting or ungrouped_voting)
        channels = vote[1] if vote else max(channels_in(element), 1)
        own_words = device or part or _as_pattern(element) or row_words or _as_pattern(tags[row])
        is_by_words = basis == "by the row's words"
        found.append(Device(kind, basis, channels, row_words if is_by_words else own_words))
    return found


def _as_pattern(cell: str) -> str:
    """Return a pattern for the cells with tags like this one's, or the cell if it has no tag."""
    letters = list(dict.fromkeys(letters_in(" ".join(devices_in(cell)))))
    return f"*{'*'.join(letters)}*" if letters else cell


def _type_in_free_text(words: str, role: str) -> DeviceType | None:
    """Return the type that a description names, unless that would lower a final element's rate.

    A pump in a description may be what is protected, and not what trips.
    """
    kind = type_named(words, role) if role in (SENSOR, FINAL) else None
    is_lower = role == FINAL and kind and kind.rate_per_hour <= USUAL_TYPE[FINAL].rate_per_hour
    return None if is_lower else kind


def hours_to_test(devices: list[Device]) -> list[float]:
    """Return the generic hours for a full test of all the channels of each device."""
    return [each.kind.test_hours * each.channels for each in devices]


def fill_failure_data(
    sheet: SheetFiller, group: str | None, devices: list[Device], rows: BoolArray
) -> None:
    """Fill a group's voting, rate, proof-test coverage and beta factor in these rows.

    A row with a stated PFDavg, or with a device of the site's own, includes them all already.
    """
    is_stated = sheet.has(group, "stated_pfd") & ~sheet.has(group, "lambda_du_per_hour")
    present, rows = rows, rows & ~is_stated & ~sheet.names_own_device(group)
    rateless = rows & ~sheet.has(group, "lambda_du_per_hour")

    def put(name: str, values: Sequence[Any], where: BoolArray) -> BoolArray:
        shared = sheet.has(None, name) | sheet.has("", name) if group else np.False_
        if group and name != "voting" and (where & ~shared).any():
            _copy_shared_column(sheet, group, name, present)
        return sheet.put(group, name, values, where & ~shared)

    # With no voting given, every device named is taken to be needed.
    changed = put("voting", [f"{each.channels}oo{each.channels}" for each in devices], rows)
    warn_of_assumed_votings(sheet, group, changed)
    changed |= sheet.put(
        group, "lambda_du_per_hour", [each.kind.rate_per_hour for each in devices], rateless
    )
    changed |= put("full_coverage", [each.kind.full_coverage for each in devices], rows)
    changed |= put(
        "beta", [each.kind.beta if each.channels > 1 else None for each in devices], rows
    )
    partial = sheet.has(group, "partial_test_hours") | sheet.has(None, "partial_test_hours")
    changed |= put(
        "partial_coverage", [each.kind.partial_coverage for each in devices], rateless & partial
    )
    cite_generic_data(sheet, group, devices, changed, rateless)


def warn_of_assumed_votings(sheet: SheetFiller, group: str | None, rows: BoolArray) -> None:
    votings = listed(np.unique(np.array(sheet.texts(group, "voting"))[rows]))
    text = f"It is not given, so {votings} is assumed, with no spare channel, for {{}}."
    sheet.warn(f"{group or ''} voting".strip(), text, rows)


def _copy_shared_column(sheet: SheetFiller, group: str, name: str, rows: BoolArray) -> None:
    """Copy an ungrouped column to a group, which stops sharing it once it has one of its own."""
    shared = sheet.columns.own(name, "") or sheet.columns.own(name)
    if shared and not sheet.columns.own(name, group):
        match, cells = replace(shared.match, group=group), np.where(rows, shared.cells, "")
        sheet.columns.sources.append(Source(shared.header, match, cells))


def cite_generic_data(
    sheet: SheetFiller,
    group: str | None,
    devices: list[Device],
    rows: BoolArray,
    rateless: BoolArray,
) -> None:
    """Record each row's generic type and its source, in the row and in a note.

    A type that is not in the site's devices table has served its purpose, and is cleared.
    """
    sources = [f"{GENERIC_SOURCE}{each.kind.name}: {each.kind.source}" for each in devices]
    sheet.put(group, "source", sources, rateless)
    own = sheet.names_own_device(group)
    for source in (s for s in sheet.columns.sources_for("device") if s.match.group == group):
        source.cells = np.where(own, source.cells, "")
    names = [own or tag for own, tag in zip(sheet.texts(group, "element"), sheet.tags, strict=True)]
    matches: dict[tuple[DeviceType, str, bool], list[str]] = {}
    given = Counter(each._replace(channels=1) for each in compress(devices, rows & rateless))
    sheet.generic += [
        GenericType(words, kind.role, count, kind.name, basis, kind.rate_per_hour, longest)
        for (kind, basis, _, words, longest), count in given.items()
    ]
    for row in np.flatnonzero(rows).tolist():
        matches.setdefault((*devices[row][:2], bool(rateless[row])), []).append(names[row])
    for (kind, basis, takes_rate), tags in matches.items():
        figures = "It keeps its own rate."
        if takes_rate:
            figures = f"It is assumed to fail at {kind.rate_per_hour:g} an hour."
        if kind.role != RELIEF:
            figures += f" Unless stated, a full test finds {percent_text(kind.full_coverage)}."
        text = (
            f"{listed(dict.fromkeys(tags))} ({counted(len(tags), 'row')}) taken as: "
            f"{kind.name}, {basis}. {figures}" + f" Source: {kind.source}" * takes_rate
        )
        sheet.columns.note_conversion(group or "", text)
