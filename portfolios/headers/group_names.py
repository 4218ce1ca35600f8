"""Recognises a plant's own names for the groups of a SIF, such as Initiator or Barrier."""

import re
from collections.abc import Iterator

from portfolios.cells.reader import fold
from portfolios.headers import vocabulary
from portfolios.headers.matching import (
    GROUP_MARK,
    LONGEST_HEADER,
    group_called,
    match_header,
    match_in_group,
    place_of,
    split_group,
)
from portfolios.headers.tables import RATE_SOURCES, TEST_COLUMNS

_FAILURE_DATA = {"lambda_du_per_hour", "stated_pfd"}


def role_of(label: str) -> str:
    """Return the role that a label names: sensor, logic, final element, or "" for none."""
    return next((role for role, words in vocabulary.GROUP_ROLES.items() if words.search(label)), "")


def _is_known_group_name(label: str) -> bool:
    group, rest = split_group(label)
    return bool(group) and not rest


def name_groups(labels: list[str], taken: frozenset[str] = frozenset()) -> list[str]:
    """Return a distinct name for each group's label.

    A group takes the name of its role if no other group has that role and it is not `taken`. Any
    other keeps its label, with a number if that is repeated.
    """
    roles = [role_of(label) for label in labels]
    names: list[str] = []
    for label, role in zip(labels, roles, strict=True):
        alone = (
            role
            and roles.count(role) == 1
            and role not in taken
            and not _is_known_group_name(label)
        )
        name = role if alone else group_called(f"group {label}" if label.isdigit() else label)
        repeats = sum(bool(re.fullmatch(rf"{re.escape(name)}( \d)?", each)) for each in names)
        names.append(f"{name} {repeats + 1}" if name in names else name)
    return names


def is_group_heading(label: str, headers: list[str]) -> bool:
    """Return whether a label in a header's upper row names a group, given the headers below."""
    found = {match.column.name for match in map(match_in_group, headers) if match}
    if not found or _is_known_group_name(label):
        return bool(found)
    if vocabulary.SHEET_TITLE.search(label):
        return False
    if role_of(label) or vocabulary.ENDS_IN_A_DEVICE.search(label):
        return not vocabulary.BLOCK_OF_TOTALS.search(label)
    is_other_view = vocabulary.NOT_A_GROUP.search(label) or vocabulary.BLOCK_OF_DATA.search(label)
    return not is_other_view and bool(found & _FAILURE_DATA) and len(found) > 1


def with_own_groups(headers: list[str]) -> list[str]:
    """Return the headers, with the group marked in those that share a plant's name for one."""
    matches = [match_header(text, "functions") for text in headers]
    columns_of: dict[str, dict[int, str]] = {}
    labels: dict[str, str] = {}
    for index, (text, match) in enumerate(zip(headers, matches, strict=True)):
        if (not match or match.bad_unit) and GROUP_MARK not in text and not text.startswith("#"):
            for label, rest in _labels_and_columns(text):
                labels.setdefault(fold(label), label)
                columns_of.setdefault(fold(label), {}).setdefault(index, rest)
    marked = list(headers)
    keys = [key for key, rests in columns_of.items() if _is_group(labels[key], [*rests.values()])]
    taken = frozenset(m.group for m in matches if m and m.group and m.column.name in _FAILURE_DATA)
    names = name_groups([labels[key] for key in keys], taken)
    # Where a header could belong to two groups, the shorter name wins.
    for key, name in sorted(zip(keys, names, strict=True), key=lambda pair: -len(pair[0])):
        bare = {index: "tag" for index, text in enumerate(headers) if fold(text) == key}
        for index, rest in (columns_of[key] | bare).items():
            marked[index] = name + GROUP_MARK + rest
    return _with_valve_tag(marked)


def _with_valve_tag(headers: list[str]) -> list[str]:
    """Return the headers, with "Valve tag" marked as the final element's where it must be.

    In a list of valves it is the row's own tag. It is not so if the valve has a test of its own, or
    if the SIF has another tag.
    """
    columns = [place for text in headers if (place := place_of(text, "functions"))]
    tested = {group for group, name in columns if name in (*TEST_COLUMNS, "stated_pfd")}
    has_other_tag = columns.count((None, "tag")) > 1 and any(group for group, _ in columns)
    if not ("final element" in tested or has_other_tag) or ("final element", "element") in columns:
        return headers
    return [f"valve{GROUP_MARK}tag" if fold(text) == "valvetag" else text for text in headers]


def _labels_and_columns(header: str) -> Iterator[tuple[str, str]]:
    """Yield each way to read a header as a group's label and its column, in either order."""
    unit = re.search(r"\s*[(\[][^()\[\]]*[)\]]$", header)
    forms = [(header, ""), *([(header[: unit.start()], unit[0])] if unit else [])]
    for text, ending in forms if len(header) <= LONGEST_HEADER else ():
        for gap in re.finditer(r"[\s_:]+(?:- )?|-", text):
            before, after = text[: gap.start()], text[gap.end() :]
            for label, rest in ((before, after + ending), (after, before + ending)):
                match = match_in_group(rest)
                if match and not match.bad_unit and (label := label.strip("()[] ")):
                    yield label.replace("_", " "), rest


def _is_group(label: str, headers: list[str]) -> bool:
    """Return whether the headers that share this label describe one group with failure data."""
    found = {match.column.name for match in map(match_in_group, headers) if match}
    if vocabulary.NOT_A_GROUP.search(label) or not found & (set(RATE_SOURCES) - {"device"}):
        return False
    return bool(vocabulary.ENDS_IN_A_DEVICE.search(label) or found & {"voting", "element"})
