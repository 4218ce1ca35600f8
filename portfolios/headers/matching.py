"""Matches a header to a column and a unit, by the names in the vocabulary."""

import re
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache, lru_cache
from typing import NamedTuple

from portfolios.cells import NUMBER_KINDS
from portfolios.cells.reader import Heading, fold
from portfolios.headers import vocabulary
from portfolios.headers.tables import GROUP, SHEET_TABLES, TEST_COLUMNS
from portfolios.schema.columns import Column, Kind
from portfolios.schema.units import column_unit, is_currency, parse_unit, split_at_capitals, words

LONGEST_HEADER = 120
GROUP_MARK = " > "  # between a group of any name and its column: "Barrier > voting"
_BRACKETED = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]\W*", re.DOTALL)
Place = tuple[str | None, str]  # a group, as in `Match`, and a column's name


class Rank(IntEnum):
    """Says how exactly a header names its column. Of two headers for one column, the lower wins."""

    OWN = 0  # the column's name, unit included
    ALIAS = 1
    RECIPROCAL = 2
    WEAK = 3


@dataclass(frozen=True)
class Match:
    """Holds the column that a header means, and what the header says about its cells."""

    column: Column
    rank: Rank
    heading: Heading
    group: str | None = None  # None for the row's own column; "" for an element's, with no group
    bad_unit: str = ""  # a unit in the header that the column does not take

    @property
    def place(self) -> Place:
        return self.group, self.column.name


class KnownName(NamedTuple):
    """Holds a name by which a column is known. `has_unit` is whether the name settles the unit."""

    text: str
    column: Column
    rank: Rank
    has_unit: bool


@lru_cache(maxsize=4096)
def _key(text: str) -> str:
    return "".join(words(text))


def stem(column: Column) -> str:
    """Return the column's name without the unit that ends it."""
    parts, unit = column.name.split("_"), _key(column.unit)
    ends = (n for n in range(1, len(parts)) if unit and _key(" ".join(parts[n:])) == unit)
    return "_".join(parts[: next(ends, None)])


@cache
def known_names(table: str, group_is_named: bool = False) -> dict[str, KnownName]:
    """Return every name of a table's columns, keyed by its letters in standard spelling."""
    in_group = table == GROUP.name
    columns = (GROUP if in_group else SHEET_TABLES[table]).columns
    names: dict[str, KnownName] = {}
    for column in columns:
        own = KnownName(column.name, column, Rank.OWN, True)
        names[fold(column.name)] = names[_key(column.name)] = own
    for column in columns:
        names.setdefault(_key(stem(column)), KnownName(stem(column), column, Rank.ALIAS, False))
    for rank, lists in (
        (Rank.ALIAS, vocabulary.GROUP_ALIASES if in_group else {}),
        (Rank.ALIAS, vocabulary.NAMED_GROUP_ALIASES if group_is_named else {}),
        (Rank.ALIAS, vocabulary.COLUMN_ALIASES),
        (Rank.RECIPROCAL, vocabulary.RECIPROCAL_ALIASES),
        (Rank.WEAK, vocabulary.WEAK_ALIASES),
    ):
        for column in columns:
            has_unit = stem(column) == column.name and rank is not Rank.RECIPROCAL
            for alias in lists.get(column.name, ()):
                names.setdefault(_key(alias), KnownName(alias, column, rank, has_unit))
    if in_group:
        del names["shutdown"]  # a "Shutdown valve" is a device
    return names


@lru_cache(maxsize=20_000)
def match_header(header: str, table: str) -> Match | None:
    """Return the column of a table that a header means, or None if the header is unknown."""
    if len(header) > LONGEST_HEADER or header.lstrip().startswith("#"):
        return None
    own = _match(header, known_names(table))
    if table != "functions":
        return own
    (group, rest), mark = group_and_rest(header), GROUP_MARK in header
    grouped = match_in_group(rest or "element") if group else None
    if grouped and (not own or own.bad_unit or mark or grouped.column.name in TEST_COLUMNS):
        return replace(grouped, group=group)
    shared = None if own and not own.bad_unit else _match(header, known_names(GROUP.name))
    if shared and shared.column.name != "element" and not (own and shared.bad_unit):
        return replace(shared, group="")
    return own


@lru_cache(maxsize=20_000)
def match_in_group(header: str) -> Match | None:
    """Return the column that a header means when it stands beside or under a group's name."""
    return _match(header[:LONGEST_HEADER], known_names(GROUP.name, group_is_named=True))


def place_of(header: str, table: str) -> Place | None:
    """Return the group and the name of the column that a header means."""
    return match.place if (match := match_header(header, table)) else None


def header_in_group(group: str | None, name: str) -> str:
    """Return the header that means this column of a group, or of the row if there is no group."""
    return f"{group}{GROUP_MARK}{name}" if group else name


def group_and_rest(header: str) -> tuple[str, str]:
    """Return the group that a header names, by the mark or by a known name, and its other words."""
    label, mark, rest = header.rpartition(GROUP_MARK)
    return (group_called(label), rest) if mark else split_group(header)


def group_called(label: str) -> str:
    """Return our name for a group if the label is a known one, or else the label in lower case."""
    group, rest = split_group(label)
    return group if group and not rest else " ".join(label.casefold().split())


@cache
def _group_pattern() -> tuple[dict[str, str], str]:
    """Return our group for each known name, and a pattern that matches any of those names."""
    groups = {
        name.casefold(): group
        for group, names in vocabulary.ELEMENT_GROUPS.items()
        for name in (group, *names)
    }
    longest_first = sorted(groups, key=len, reverse=True)
    names = "|".join(name.replace(" ", "[ _-]*") for name in longest_first)
    return {fold(name): group for name, group in groups.items()}, names


def split_group(header: str) -> tuple[str, str]:
    """Return the known group that a header names, such as "sensor 2", and its other words."""
    groups, names = _group_pattern()
    pattern = rf"[(\[]?(?<![a-z])({names})(?:[ _-]*(\d))?(?![a-z\d])[)\]]?"
    if not (found := re.search(pattern, _split_camel_case(header), re.IGNORECASE)):
        return "", header
    rest = f"{found.string[: found.start()]} {found.string[found.end() :]}".strip(" _-:.")
    return f"{groups[fold(found[1])]} {found[2] or ''}".strip(), rest


def plain_words(header: str) -> str:
    """Return a header such as LastTest_Date with spaces between its words."""
    return split_at_capitals(header).replace("_", " ")


def _split_camel_case(header: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", header)


def _match(header: str, names: dict[str, KnownName]) -> Match | None:
    """Return the match for a header that is one of these names, with or without a unit."""
    for text in (header, _split_camel_case(header)):
        parts = words(text)
        currency = " ".join(word for word in parts if is_currency(word))
        if name := names.get(fold(text)) or names.get("".join(parts)):
            return _with_unit(name, "")
        name = names.get("".join(word for word in parts if not is_currency(word)))
        if name and name.column.unit == "money":
            return _with_unit(name, currency)
        for split in range(len(parts) - 1, 0, -1):
            name, unit = names.get("".join(parts[:split])), " ".join(parts[split:])
            unit = re.sub(r"^in (?!per )", "", unit)  # "in years", but not the inches of "in/yr"
            if name and name.column.kind in NUMBER_KINDS and parse_unit(unit, name.column.unit):
                return _with_unit(name, unit)
        if parts[:1] == ["%"] and (name := names.get("".join(parts[1:]))):
            return _with_unit(name, "%")
    return _with_remark(header, names)


def _with_remark(header: str, names: dict[str, KnownName]) -> Match | None:
    """Return the match for a known name that is followed, in brackets, by no known unit."""
    found = _BRACKETED.fullmatch(header)
    match = _match(found[1], names) if found else None
    if not found or not match:
        return None
    if match.column.kind in (Kind.DATE, Kind.MONTH):
        order = re.sub(r"[^a-z]|(.)(?=\1)", "", found[2].casefold())
        return replace(match, heading=Heading(date_order=order if order in ("dmy", "mdy") else ""))
    remark = vocabulary.REMARK.sub("", found[2].casefold()).strip(" .,-")
    same = _match(remark, names) if remark else match  # as in "Beta (CCF)"
    if match.column.kind not in NUMBER_KINDS or (same and same.column == match.column):
        return match
    return replace(match, bad_unit=found[2])


def _with_unit(name: KnownName, text: str) -> Match:
    """Return the match for a name and a unit. A unit of the wrong kind becomes its `bad_unit`."""
    column, reciprocal = name.column, name.rank is Rank.RECIPROCAL
    heading = Heading(text, reciprocal, unit_is_missing=not text and not name.has_unit)
    match = Match(column, name.rank, heading)
    if not text:
        return match
    unit, own = parse_unit(text, column.unit), column_unit(column.unit)
    wanted = "time" if reciprocal and own.dimension == "per time" else own.dimension
    named_in_header = name.rank is Rank.OWN and stem(column) != column.name
    if not unit or unit.dimension != wanted or (named_in_header and unit != own):
        return replace(match, bad_unit=text)
    return match
