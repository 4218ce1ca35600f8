"""Fills what a register lacks from the built-in types of device, and lists each match."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from models.arrays import BoolArray
from portfolios.importing.filling import Filled, as_cell
from portfolios.reading.columns import SheetColumns, Source, is_filled
from portfolios.reading.device_tags import device_key, devices_in
from portfolios.reading.group_columns import TEST_COLUMNS
from portfolios.reading.group_names import role_of
from portfolios.reading.headers import GROUP_MARK, match_header
from portfolios.schema.device_types import (
    FINAL,
    LOGIC,
    RELIEF,
    SENSOR,
    USUAL_TYPE,
    DeviceType,
    type_named,
    type_tagged,
)
from portfolios.schema.problems import Note, counted, listed
from portfolios.schema.settings.plain import as_text

INSPECTION_HOURS = 8  # for a pipeline or a machine; the project's own estimate
_ORIGIN = "starting values"
_TELLS_THE_TYPE = re.compile(r"(?i)\b(type|style|kind|design|service|fluid|medium|duty)\b")
_FAILURE_DATA = ("lambda_du_per_hour", "stated_pfd")


class _Device(NamedTuple):
    kind: DeviceType
    basis: str
    channels: int


class StartingValues:
    """For one sheet. `own_devices` are the names in the site's devices table, which come first.

    `with_data` are the functions that have failure data elsewhere, or None for all of them.
    """

    def __init__(
        self, columns: SheetColumns, own_devices: Collection[str], with_data: Collection[str] | None
    ) -> None:
        self._columns, self._count = columns, len(columns.rows)
        self._own_devices = {name.casefold() for name in own_devices}
        self._tags = self._texts(None, "function" if columns.table == "elements" else "tag")
        self._has_data_elsewhere = np.array(
            [with_data is None or tag in with_data for tag in self._tags], dtype=bool
        )
        self.filled: list[Filled] = []
        self.notes: list[Note] = []
        self.headers_read: set[str] = (
            set()
        )  # for their words, whether or not they are columns of ours

    def fill(self) -> None:
        table, every = self._columns.table, np.ones(self._count, dtype=bool)
        if table == "functions":
            self._fill_functions()
        elif table == "relief_valves":
            self._fill_relief_valves()
        elif table == "elements":
            self._fill_failure_data(
                None,
                self._devices(None, "", self._texts(None, "subsystem")),
                ~self._has(None, "subsystem"),
            )
        elif table == "subsystems":
            self._fill_hours(None, _hours(self._devices(None, "", self._tags)), every)
        elif table in ("pipelines", "equipment"):
            self._fill_hours(None, [INSPECTION_HOURS] * self._count, every)

    def _fill_relief_valves(self) -> None:
        words = zip(self._texts(None, "device"), self._type_words(), strict=True)
        kinds = [type_named(" ".join(each), RELIEF) for each in words]
        valves = [
            _Device(
                kind or USUAL_TYPE[RELIEF], "by its type or service" if kind else "by default", 1
            )
            for kind in kinds
        ]
        lacks = ~self._names_own_device(None) & ~self._has(None, "lambda_fto_per_hour")
        self._put(None, "lambda_fto_per_hour", [each.kind.rate_per_hour for each in valves], lacks)
        self._put(
            None,
            "max_interval_months",
            [each.kind.longest_interval_months for each in valves],
            lacks,
        )
        self._describe(None, valves, lacks)
        self._fill_hours(None, _hours(valves), np.ones(self._count, dtype=bool))

    def _fill_functions(self) -> None:
        """A function needs a sensor, a logic solver and a final element. One that is blank in a row
        with other failure data is taken to be absent on purpose."""
        groups = list(dict.fromkeys(s.match.group for s in self._columns.sources if s.match.group))
        present = {group: self._has(group, *self._naming(group)) for group in groups}
        whole = (
            self._has(None, *_FAILURE_DATA)
            | self._has("", *_FAILURE_DATA)
            | self._names_own_device("")
        )
        bare = ~np.any(
            [
                whole,
                self._has_data_elsewhere,
                *(self._has(g, *_FAILURE_DATA) | self._names_own_device(g) for g in groups),
            ],
            axis=0,
        )
        are_apart = self._are_tested_apart(groups)
        for role in (SENSOR, LOGIC, FINAL):
            own = [group for group in groups if role_of(group) == role] or [role]
            is_left_out = own[0] not in groups and all(map(role_of, groups))
            lacks = ~whole & ~self._has_data_elsewhere if is_left_out else bare
            covered = np.any(
                [present.setdefault(group, np.zeros_like(bare)) for group in own], axis=0
            )
            present[own[0]] = present[own[0]] | (lacks & ~covered)
        hours = np.zeros(self._count)
        for group, rows in present.items():
            devices = self._devices(group, role_of(group), self._tags, self._type_words())
            self._fill_failure_data(group, devices, rows & ~whole)
            if are_apart:
                self._fill_hours(group, _hours(devices), rows & ~self._has(None, "test_hours"))
            hours += np.array(_hours(devices)) * rows
        loop_hours = sum(USUAL_TYPE[role].test_hours for role in (SENSOR, LOGIC, FINAL))
        has_own_test = (hours == 0) | (not are_apart)
        self._fill_hours(None, np.where(hours > 0, hours, loop_hours).tolist(), has_own_test)

    def _are_tested_apart(self, groups: list[str]) -> bool:
        """Whether the groups will be subsystems, each of which needs hours of its own."""
        names = [{s.match.column.name for s in self._sources(group)} for group in groups]
        cells = (cell for group in groups for cell in self._texts(group, "element"))
        uses = Counter(device_key(tag) for cell in cells for tag in devices_in(cell))
        return max(uses.values(), default=0) > 1 or any(
            own & set(TEST_COLUMNS) or own >= {"stated_pfd", "element"} for own in names
        )

    def _devices(
        self, group: str | None, role: str, tags: list[str], words: Sequence[str] = ()
    ) -> list[_Device]:
        """By its type or part, its own tag, its group's name, and the tag and words of its row."""
        found = []
        cells = zip(
            self._texts(group, "device"),
            self._texts(group, "element"),
            self._texts(group, "voting"),
            self._texts(group, "part"),
            strict=True,
        )
        for row, (device, element, voting, part) in enumerate(cells):
            own_role = role or role_of(element)
            clues = (
                (type_named(device, own_role), "by its type"),
                (type_named(part, own_role), "by its part's name"),
                (type_tagged(element, own_role), "by its tag"),
                (type_named(element, own_role), "by its name"),
                (
                    type_named(group or "", own_role) if group != own_role else None,
                    "by its group's name",
                ),
                (None if element else type_tagged(tags[row], own_role), "by the row's tag"),
                (
                    type_named(words[row], SENSOR) if words and own_role == SENSOR else None,
                    "by the row's words",
                ),
                (USUAL_TYPE[own_role or FINAL], "by default"),
            )
            kind, basis = next((kind, basis) for kind, basis in clues if kind)
            channels = re.search(r"(?i)oo ?(\d)", voting)
            found.append(
                _Device(
                    kind, basis, int(channels[1]) if channels else max(len(devices_in(element)), 1)
                )
            )
        return found

    def _fill_failure_data(
        self, group: str | None, devices: list[_Device], rows: BoolArray
    ) -> None:
        """A stated PFDavg, and a device of the site's own, hold all of these already."""
        is_stated = self._has(group, "stated_pfd") & ~self._has(group, "lambda_du_per_hour")
        rows = rows & ~is_stated & ~self._names_own_device(group)
        rateless = rows & ~self._has(group, "lambda_du_per_hour")

        def put(name: str, values: Sequence[Any], where: BoolArray) -> BoolArray:
            shared = self._has(None, name) | self._has("", name) if group else np.False_
            return self._put(group, name, values, where & ~shared)

        # With no voting given, every device named is taken to be needed.
        changed = put("voting", [f"{each.channels}oo{each.channels}" for each in devices], rows)
        changed |= self._put(
            group, "lambda_du_per_hour", [each.kind.rate_per_hour for each in devices], rateless
        )
        changed |= put("full_coverage", [each.kind.full_coverage for each in devices], rows)
        changed |= put(
            "beta", [each.kind.beta if each.channels > 1 else None for each in devices], rows
        )
        partial = self._has(group, "partial_test_hours") | self._has(None, "partial_test_hours")
        changed |= put(
            "partial_coverage", [each.kind.partial_coverage for each in devices], rateless & partial
        )
        self._describe(group, devices, changed, rateless)

    def _describe(
        self,
        group: str | None,
        devices: list[_Device],
        rows: BoolArray,
        rateless: BoolArray | None = None,
    ) -> None:
        """A type that is not in the site's devices table has served its purpose, and is cleared."""
        sources = [f"Starting value for a {each.kind.name}: {each.kind.source}" for each in devices]
        self._put(group, "source", sources, rows if rateless is None else rateless)
        own = self._names_own_device(group)
        for source in self._sources(group, "device"):
            source.cells = np.where(own, source.cells, "")
        names = [
            own or tag for own, tag in zip(self._texts(group, "element"), self._tags, strict=True)
        ]
        matches: dict[tuple[DeviceType, str], list[str]] = {}
        for row in np.flatnonzero(rows).tolist():
            matches.setdefault(devices[row][:2], []).append(names[row])
        for (kind, basis), tags in matches.items():
            figures = f"{kind.rate_per_hour:g} an hour"
            if kind.role != RELIEF:
                figures += f", and a full test finds {kind.full_coverage:.0%}"
            text = (
                f"{listed(dict.fromkeys(tags))} ({counted(len(tags), 'row')}) taken as: "
                f"{kind.name}, {basis}. "
                "Where the register is blank, it is assumed to fail "
                f"at {figures}. Source: {kind.source}"
            )
            self.notes.append(Note("converted", self._columns.label, group or "", text))

    def _fill_hours(self, group: str | None, hours: Sequence[float], rows: BoolArray) -> None:
        if (filled := self._put(group, "test_hours", hours, rows)).any():
            values = listed(f"{each:g}" for each in np.unique(np.array(hours)[filled]))
            text = (
                f"assumed to be {values}, proofplan's own estimate, in "
                f"{counted(int(filled.sum()), 'blank cell')}"
            )
            self.notes.append(
                Note("converted", self._columns.label, f"{group or ''} test_hours".strip(), text)
            )

    def _put(
        self, group: str | None, name: str, values: Sequence[Any], rows: BoolArray
    ) -> BoolArray:
        """Into the blank cells of these rows, except where the value is None. Returns which."""
        rows = (
            rows
            & ~self._has(group, name)
            & np.array([value is not None for value in values], dtype=bool)
        )
        if not rows.any():
            return rows
        header = f"{group}{GROUP_MARK}{name}" if group else name
        source = next(self._sources(group, name), None)
        if source is None and (match := match_header(header, self._columns.table)):
            source = Source(header, match, np.full(self._count, "", dtype=object))
            self._columns.sources.append(source)
        if source is None:
            return np.zeros_like(rows)
        source.cells = source.cells.astype(object)
        source.cells[rows] = [
            value if isinstance(value, str) else as_cell(value, float(value), source.match)
            for value, wanted in zip(values, rows, strict=True)
            if wanted
        ]
        numbers = tuple(self._columns.rows[rows].tolist())
        self.filled.append(
            Filled(self._columns.label, group, name, header, source.header, "", _ORIGIN, numbers)
        )
        return rows

    def _sources(self, group: str | None, *names: str) -> Iterator[Source]:
        """The best first. With no names, every column of the group."""
        for source in sorted(self._columns.sources, key=lambda each: each.match.rank):
            if source.match.group == group and (not names or source.match.column.name in names):
                yield source

    def _naming(self, group: str) -> list[str]:
        return [
            "element",
            *(
                s.match.column.name
                for s in self._sources(group)
                if s.match.column.name not in TEST_COLUMNS
            ),
        ]

    def _has(self, group: str | None, *names: str) -> BoolArray:
        filled = [is_filled(source.cells) for source in self._sources(group, *names)]
        return np.asarray(np.any([np.zeros(self._count, dtype=bool), *filled], axis=0))

    def _texts(self, group: str | None, name: str) -> list[str]:
        source = next(self._sources(group, name), None)
        return (
            [""] * self._count
            if source is None
            else [as_text(cell).strip() for cell in source.cells]
        )

    def _names_own_device(self, group: str | None) -> BoolArray:
        return np.array(
            [name.casefold() in self._own_devices for name in self._texts(group, "device")],
            dtype=bool,
        )

    def _type_words(self) -> list[str]:
        """Each row's description, and its cells under headers such as Type, Style and Service."""
        columns = self._columns
        telling = [
            n
            for n, text in enumerate(columns.header.texts)
            if _TELLS_THE_TYPE.search(text.replace("_", " "))
        ]
        self.headers_read |= {columns.header.texts[n] for n in telling}
        rows = zip(
            columns.grid.cells[columns.positions][:, telling],
            self._texts(None, "description"),
            strict=True,
        )
        return [" ".join([*map(as_text, cells), description]) for cells, description in rows]


def _hours(devices: list[_Device]) -> list[float]:
    return [each.kind.test_hours * each.channels for each in devices]
