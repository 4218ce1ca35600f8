"""Checks plain values against the settings classes, whatever fields those declare."""

from __future__ import annotations

import re
import types
from collections.abc import Mapping
from dataclasses import MISSING, Field, dataclass, field, fields, is_dataclass, replace
from functools import cache
from typing import Any, Union, get_args, get_origin, get_type_hints
from unicodedata import normalize

import numpy as np

from portfolios.cells import is_blank, read_column
from portfolios.cells.reader import Style
from portfolios.schema.columns import Column, Kind
from portfolios.schema.kinds import CAPPED_NAMES
from portfolios.schema.problems import Code, Problem, nearest
from portfolios.schema.settings import FORMAT_VERSION, Settings
from portfolios.schema.settings.alarp import categories_at
from portfolios.schema.settings.plain import as_plain, as_text

Path = tuple[str, ...]
_FAILED: Any = object()


@dataclass
class ReadSettings:
    """Holds settings as they were read, with each wrong value replaced by its default."""

    settings: Settings = field(default_factory=Settings)
    defaults: dict[Path, Any] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    failed: set[str] = field(default_factory=set)  # the top-level names at fault

    def follow_values_of_harm(self) -> None:
        """Derive the categories from the values of harm, for a site that states no categories."""
        categories = categories_at(self.settings.alarp)
        self.settings = replace(self.settings, categories=categories)
        self.defaults["categories",] = categories


def read_settings(
    given: Mapping[str, Any], rows: Mapping[Path, int] | None = None, style: Style | None = None
) -> ReadSettings:
    """Read and check the settings. `rows` gives the row of each one that came from a sheet."""
    reader = _Reader(rows or {}, style or Style())
    settings = reader.section(given, Settings, ())
    if settings is not _FAILED:
        reader.result.settings = settings
        if ("categories",) in reader.result.defaults:
            reader.result.follow_values_of_harm()
    capped = reader.result.settings.practice.longest_interval_months
    if unknown := [name for name in capped if name not in CAPPED_NAMES]:
        cause = (
            f"longest_interval_months names {unknown[0]!r}, which is neither a class nor an "
            f"asset table; use one of: {', '.join(CAPPED_NAMES)}"
        )
        reader.fail(("practice",), None, cause, "")
    version = reader.result.settings.format_version
    if version > FORMAT_VERSION:
        reader.result.problems.clear()  # a newer format's other settings are not mistakes
        reader.fail(
            ("format_version",),
            version,
            f"The site is in format {version}, and this proofplan reads up to {FORMAT_VERSION}",
            "Install a newer proofplan",
        )
    return reader.result


def read_section(
    given: Any, section: type, path: Path, rows: Mapping[Path, int]
) -> tuple[Any, list[Problem]]:
    """Return one section of the settings, or None if it cannot be made, and its problems."""
    reader = _Reader(rows, Style())
    read = reader.section(given, section, path)
    return None if read is _FAILED else read, reader.result.problems


@cache
def declared(section: type) -> dict[str, tuple[Field[Any], Any]]:
    """Return each field of a settings class, with its type less any `| None`."""
    hints = get_type_hints(section)
    return {item.name: (item, _not_optional(hints[item.name])) for item in fields(section)}


def default_of(item: Field[Any]) -> Any:
    return item.default if item.default_factory is MISSING else item.default_factory()


def is_section(hint: Any) -> bool:
    return isinstance(hint, type) and is_dataclass(hint)


def _not_optional(hint: Any) -> Any:
    if get_origin(hint) in (Union, types.UnionType):
        return next(option for option in get_args(hint) if option is not type(None))
    return hint


def setting_name(text: str) -> str:
    return re.sub(r"[\s_-]+", "_", str(text).strip().casefold())


class _Reader:
    def __init__(self, rows: Mapping[Path, int], style: Style) -> None:
        self.rows, self.style = rows, style
        self.result = ReadSettings()

    def fail(self, path: Path, value: Any, cause: str, remedy: str, code: Code = Code.OTHER) -> Any:
        """Record a problem with a setting, and return `_FAILED`."""
        wanted = tuple(map(setting_name, path))
        rows = (
            row
            for place, row in self.rows.items()
            if tuple(map(setting_name, place[: len(path)])) == wanted
        )
        self.result.problems.append(
            Problem(
                "settings", next(rows, None), ".".join(path), as_text(value), cause, remedy, code
            )
        )
        self.result.failed.update(path[:1])
        return _FAILED

    def section(self, given: Any, section: type, path: Path) -> Any:
        known = declared(section)
        if not isinstance(given, Mapping):
            return self.fail(path, given, "This is a group of settings", _use_one_of(known))
        named = self._by_name(given, known, path)
        values = {}
        for name, (item, hint) in known.items():
            place, default = (*path, name), default_of(item)
            value = named.get(name)
            if value is None and is_section(hint) and default is not MISSING:
                self._record_default(place, default)
                value = default
            elif value is not None:
                value = self.value(value, hint, item.metadata.get("column"), place)
            if value is None and default is MISSING:
                value = self.fail(place, None, "It is missing", "Give it a value")
            elif value is None:
                self._record_default(place, default)
            values[name] = default if value is None or value is _FAILED else value
        if any(value is MISSING for value in values.values()):
            return _FAILED
        try:
            return section(**values)
        except ValueError as error:
            return self.fail(path, None, str(error), "")

    def _record_default(self, path: Path, default: Any) -> None:
        if is_dataclass(default):
            for item in fields(default):
                self._record_default((*path, item.name), getattr(default, item.name))
        elif as_text(default):
            self.result.defaults[path] = default

    def _by_name(self, given: Mapping[Any, Any], known: Mapping[str, Any], path: Path) -> Any:
        named = {}
        for written, value in given.items():
            name = setting_name(written)
            if name in named:
                self.fail((*path, written), value, "It is set twice", "Remove one")
            elif name in known:
                named[name] = value
            else:
                self.fail((*path, str(written)), value, "No such setting", _hint(name, known, path))
        return named

    def value(self, given: Any, hint: Any, column: Column | None, path: Path) -> Any:
        """Return a setting's value in its declared type, None if it is blank, or `_FAILED`."""
        if is_dataclass(given) and is_section(hint):
            given = as_plain(given)
        if is_section(hint):
            return self.section(given, hint, path)
        origin = get_origin(hint)
        if origin is tuple:
            return self._list(given, get_args(hint)[0], column, path)
        if origin is not None and isinstance(origin, type) and issubclass(origin, Mapping):
            return self._mapping(given, _not_optional(get_args(hint)[1]), column, path)
        assert column is not None, f"{path} needs a kind"
        return self._single(given, hint, replace(column, name=path[-1]), path)

    def _list(self, given: Any, hint: Any, column: Column | None, path: Path) -> Any:
        if isinstance(given, str):
            numeric = column is not None and column.kind in (Kind.NUMBER, Kind.WHOLE)
            given = _split_list(given.strip().strip("[]"), numeric)
        items = given if isinstance(given, list | tuple | np.ndarray) else [given]
        read = [self.value(item, hint, column, path) for item in items]
        if any(item is _FAILED for item in read):
            return _FAILED
        return tuple(item for item in read if item is not None)

    def _mapping(self, given: Any, hint: Any, column: Column | None, path: Path) -> Any:
        if not isinstance(given, Mapping):
            return self.fail(path, given, "This is a table", "Give a name for each entry")
        read = {
            normalize("NFC", str(name).strip()): self.value(item, hint, column, (*path, str(name)))
            for name, item in given.items()
        }
        if any(item is _FAILED for item in read.values()):
            return _FAILED
        return {name: item for name, item in read.items() if item is not None}

    def _single(self, given: Any, hint: Any, column: Column, path: Path) -> Any:
        if isinstance(given, Mapping | list | tuple):
            return self.fail(path, given, "This takes one value", "Give a single value")
        read = read_column(np.array([given], dtype=object), column, style=self.style)
        if error := read.errors.get(0):
            return self.fail(path, given, error.cause, error.remedy, error.code)
        if is_blank(read.values)[0]:
            return "" if column.kind is Kind.TEXT and given == "" else None
        value = read.values[0]
        if column.kind is Kind.DATE:
            day = value.astype("datetime64[D]").item()
            return day.isoformat() if hint is str else day
        plain = {Kind.WHOLE: int, Kind.NUMBER: float, Kind.FLAG: bool}.get(column.kind)
        return plain(value) if plain else value


def _split_list(text: str, numeric: bool) -> list[str]:
    """Split a list's text. If a semicolon or ", " separates it, a bare comma is a decimal mark."""
    if ";" in text:
        return text.split(";")
    if numeric and ", " in text and not re.search(r"\d,\d+,\d", text):
        return text.split(", ")
    return re.split(r",|(?<=\d)\s+(?=\d)" if numeric else ",", text)


def _use_one_of(known: Mapping[str, Any]) -> str:
    return f"Use: {', '.join(known)}"


def _hint(name: str, known: Mapping[str, Any], path: Path) -> str:
    """Return the remedy for a setting that does not exist."""
    if path and name in declared(Settings):
        return f"Move it to the top of the file, above [{path[0]}]"
    like = nearest(name, known)
    return f"Did you mean {like}?" if like else _use_one_of(known)
