"""Reads a site's settings from a sheet that has a row for each one."""

import re
import tomllib
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from portfolios.cells.reader import PADDING, fold
from portfolios.checking.settings import declared, setting_name
from portfolios.headers.vocabulary import SETTING_HEADERS
from portfolios.schema.problems import Problem
from portfolios.schema.settings import Settings
from portfolios.schema.settings.plain import as_text
from portfolios.sources.sheets import Grid


@dataclass
class GivenSettings:
    """Holds settings as they were given, with the row of each and the faults found in them."""

    values: dict[str, Any] = field(default_factory=dict)
    rows: dict[tuple[str, ...], int] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    notes: list[Problem] = field(default_factory=list)
    key_column: int = 0  # of a sheet
    value_columns: slice = field(default_factory=lambda: slice(1, 2))

    def put(self, path: tuple[str, ...], value: Any, row: int) -> None:
        """Store one value under its dotted name, or report that the name is set twice."""
        place: Any = self.values
        for name in path[:-1]:
            place = place.setdefault(name, {}) if isinstance(place, dict) else None
        if isinstance(place, dict) and path[-1] not in place:
            place[path[-1]], self.rows[path] = value, row
        else:
            key = ".".join(path)
            twice = Problem("settings", row, key, as_text(value), "It is set twice", "Remove one")
            self.problems.append(twice)


def read_settings_sheet(grid: Grid) -> GivenSettings:
    """Return the settings in a sheet. A row has a dotted name, a value, and perhaps remarks."""
    given = GivenSettings(notes=list(grid.notes))
    rows = [
        [cell.strip(PADDING) if isinstance(cell, str) else cell for cell in row]
        for row in grid.cells.tolist()
    ]
    first, key_at, value_at = _find_start(rows)
    given.key_column, given.value_columns = key_at, value_at
    for number, row in enumerate(rows[first:], first + 1):
        key = as_text(row[key_at])
        values = [cell for cell in row[value_at] if cell != ""]
        if key.startswith("#") or not values:
            continue
        if not key:
            cause, remedy = "The value has no setting beside it", "Name the setting"
            given.problems.append(Problem("settings", number, "", as_text(values), cause, remedy))
        elif len(values) > 1 and all(re.fullmatch(r"[\d.]+", as_text(cell)) for cell in values):
            given.put(setting_path(key), values, number)
        else:
            given.put(setting_path(key), _value(values[0]), number)
    return given


def _find_start(rows: list[list[Any]]) -> tuple[int, int, slice]:
    """Return the first row of settings, the column of names, and the columns of values."""
    for number, row in enumerate(rows):
        texts = [fold(as_text(cell)) for cell in row]
        filled = [index for index, text in enumerate(texts) if text]
        if len(filled) < 2 or texts[filled[0]] == texts[filled[1]]:
            continue  # a title
        if "value" in texts and (keys := [i for i in filled if texts[i] in SETTING_HEADERS]):
            start = texts.index("value")
            stop = next((index for index in filled if index > start), None)
            return number + 1, keys[0], slice(start, stop)
        later = (fold(as_text(cell)) for below in rows[number + 1 : number + 6] for cell in below)
        known = setting_name(setting_path(as_text(row[filled[0]]))[0]) in declared(Settings)
        if known or "value" not in later:
            return number, filled[0], slice(filled[0] + 1, None)
    return len(rows), 0, slice(1, 2)


def setting_path(key: str) -> tuple[str, ...]:
    """Return the parts of a dotted name, such as reading.date_order."""
    with suppress(ValueError):
        nested, path = tomllib.loads(f"{key} = 0"), []
        while isinstance(nested, dict) and len(nested) == 1:
            ((name, nested),) = nested.items()
            path.append(name)
        if not isinstance(nested, dict):
            return (setting_name(path[0]), *path[1:])
    first, *rest = (part.strip(' "') for part in key.rstrip(":").split("."))
    return (setting_name(first), *rest)


def _value(cell: Any) -> Any:
    """Return a cell's value, in which a list, a table or a quoted text is read as TOML."""
    if isinstance(cell, str) and cell.startswith(("[", "{", '"')):
        with suppress(ValueError, RecursionError):
            return tomllib.loads(f"value = {cell}")["value"]
    return cell
