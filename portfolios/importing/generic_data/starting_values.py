"""Fills what a register lacks from the built-in types of device, and lists each match."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from models.arrays import BoolArray
from models.pipeline.failure import FAILURE_DEPTH_FRACTION
from portfolios.headers.group_columns import TEST_COLUMNS
from portfolios.headers.group_names import role_of
from portfolios.headers.matching import GROUP_MARK, match_header
from portfolios.headers.vocabulary import TYPE_OR_SERVICE
from portfolios.importing.generic_data.filling import Filled, as_cell
from portfolios.importing.votings import channels_in, voting_of
from portfolios.layouts.columns import SheetColumns, Source, is_filled
from portfolios.layouts.device_tags import device_key, devices_in
from portfolios.schema.device_types import (
    FINAL,
    LOGIC,
    RELIEF,
    SENSOR,
    STEAM_VALVE,
    USUAL_TYPE,
    DeviceType,
    is_on_steam,
    type_named,
    type_tagged,
)
from portfolios.schema.problems import Note, counted, listed
from portfolios.schema.settings.plain import as_text

INSPECTION_HOURS = 8  # for a pipeline or a machine; the project's own estimate
PARTIAL_TEST_HOURS = 1  # likewise
# Also our own. Of the Weibull shapes in use, 1 has the longest tail, and its scale is its mean.
RATE_SHAPE, TARGET_POF = 1, 1e-3
FROM_THE_LIBRARY = "Starting value for a "  # how a row's source then begins
_ORIGIN = "starting values"
_ORDER = {SENSOR: 0, LOGIC: 1, FINAL: 2}
_FAILURE_DATA = ("lambda_du_per_hour", "stated_pfd")


class _Device(NamedTuple):
    kind: DeviceType
    basis: str
    channels: int


class StartingValues:
    """For one sheet. `own_devices` are the names in the site's devices table, which come first.

    `with_data` are the functions that have failure data elsewhere, or None to add no group.
    `with_assumed` are those that have only starting values there.
    """

    def __init__(
        self,
        columns: SheetColumns,
        own_devices: Collection[str],
        with_data: Collection[str] | None,
        with_assumed: Collection[str],
    ) -> None:
        self._columns, self._count = columns, len(columns.rows)
        self._own_devices = {name.casefold() for name in own_devices}
        self._tags = self._texts(None, "function" if columns.table == "elements" else "tag")
        self._may_invent = with_data is not None
        self._has_data_elsewhere = np.array(
            [t in (with_data or ()) for t in self._tags], dtype=bool
        )
        self._is_assumed_already = np.array([tag in with_assumed for tag in self._tags], dtype=bool)
        self.filled: list[Filled] = []
        self.notes: list[Note] = []
        self.headers_read: set[str] = set()  # for their words, even if they are not our columns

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
        if table == "pipelines":
            self._fill_pipelines()

    def _fill_relief_valves(self) -> None:
        cells = zip(self._texts(None, "device"), self._type_words(), strict=True)
        words = ["; ".join(each) for each in cells]
        kinds = [type_named(text, RELIEF) for text in words]
        valves = [
            _Device(
                kind or USUAL_TYPE[RELIEF], "by its type or service" if kind else "by default", 1
            )
            for kind in kinds
        ]
        lacks = ~self._names_own_device(None) & ~self._has(None, "lambda_fto_per_hour")
        self._put(None, "lambda_fto_per_hour", [each.kind.rate_per_hour for each in valves], lacks)
        on_steam = lacks & np.array(list(map(is_on_steam, words)), dtype=bool)
        longest = STEAM_VALVE.longest_interval_months
        if (
            held := self._put(None, "max_interval_months", [longest] * self._count, on_steam)
        ).any():
            text = f"assumed to be {longest} on steam: {listed(np.array(self._tags)[held])}"
            self.notes.append(Note("converted", self._columns.label, "max_interval_months", text))
        self._describe(None, valves, lacks)
        self._fill_hours(None, _hours(valves), np.ones(self._count, dtype=bool))

    def _fill_pipelines(self) -> None:
        text = (
            f"No retirement wall is given for {{}}. With none, a line fails only when it has lost "
            f"{FAILURE_DEPTH_FRACTION:.0%} of its wall, which may be far past what its code allows."
        )
        self._warn("min_wall_mm", text, ~self._has(None, "min_wall_mm"))
        has_rate = self._has(None, "rate_scale_mm_per_year")
        for name, value, rows, meaning in (
            ("rate_shape", RATE_SHAPE, has_rate, ", so that the corrosion rate given is the mean"),
            ("target_pof", TARGET_POF, np.ones_like(has_rate), ""),
        ):
            if (filled := self._put(None, name, [value] * self._count, rows)).any():
                cells = counted(int(filled.sum()), "blank cell")
                text = f"assumed to be {value:g}, proofplan's own estimate, in {cells}{meaning}"
                self.notes.append(Note("converted", self._columns.label, name, text))

    def _fill_functions(self) -> None:
        groups = list(dict.fromkeys(s.match.group for s in self._columns.sources if s.match.group))
        whole = (
            self._has(None, *_FAILURE_DATA)
            | self._has("", *_FAILURE_DATA)
            | self._names_own_device("")
        )
        has_figures = np.any([whole, *map(self._has_figures, groups)], axis=0)
        for source in self._columns.sources:  # the site's own data outranks the library's
            if source.match.group:
                source.cells = np.where(self._has_data_elsewhere & ~has_figures, "", source.cells)
        present = {group: self._has(group, *self._naming(group)) for group in groups}
        are_apart = self._are_tested_apart(groups)
        for group in (None, *groups):
            has_partial_test = self._has(group, "current_partial_interval_months")
            has_partial_test &= ~self._has(None, "partial_test_hours")
            each_row = [PARTIAL_TEST_HOURS] * self._count
            self._fill_hours(group, each_row, has_partial_test, "partial_test_hours")
        if self._may_invent:
            self._invent_groups(present, whole, has_figures)
        self._place_lone_voting({g: r & ~whole & ~self._has_figures(g) for g, r in present.items()})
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

    def _has_figures(self, group: str) -> BoolArray:
        return self._has(group, *_FAILURE_DATA) | self._names_own_device(group)

    def _invent_groups(
        self, present: dict[str, BoolArray], whole: BoolArray, has_figures: BoolArray
    ) -> None:
        """A function needs a sensor and a final element, and gets a logic solver only with one of
        those. A group that is blank in a row with failure data is absent on purpose."""
        groups, none = list(present), np.zeros_like(whole)
        has_group = np.any([none, *present.values()], axis=0)
        needs_groups = ~whole & (has_group | ~(self._has_data_elsewhere | self._is_assumed_already))
        is_incomplete = none
        for role in (SENSOR, FINAL, LOGIC):
            own = [group for group in groups if role_of(group) == role]
            is_left_out = not own and all(map(role_of, groups))
            lacks = needs_groups & (is_left_out | ~has_figures)
            lacks &= ~np.any([none, *(present[group] for group in own)], axis=0)
            if role == LOGIC and not own:
                text = "No logic solver is given, so none is in the figures of {}."
                self._warn("", text, lacks & ~is_incomplete)
                lacks &= is_incomplete
            is_incomplete = is_incomplete | lacks
            if lacks.any():
                group = own[0] if own else role
                present[group] = present.get(group, none) | lacks
                self._mark(group, "element", "", lacks)
                name = "logic solver" if role == LOGIC else role
                is_itself = np.array(
                    [role == FINAL and bool(type_tagged(t, role)) for t in self._tags]
                )
                text = f"No {name} is given, so one is assumed for {{}}."
                self._warn("", text, lacks & ~is_itself)
                text = f"The row's own tag is taken to name its only {name} in {{}}."
                self._warn("", text, lacks & is_itself)
        for group in sorted(present, key=lambda g: _ORDER.get(role_of(g), 1)):
            present[group] = present.pop(group)

    def _place_lone_voting(self, rateless: dict[str, BoolArray]) -> None:
        """A voting that names no group goes to the one group that has that many tags, or else to
        the sensor. One with no spare channel goes to the final element too, which errs safe."""
        lone = self._texts("", "voting")
        tags = {group: list(map(channels_in, self._texts(group, "element"))) for group in rateless}
        placed: dict[str, list[str | None]] = {group: [None] * self._count for group in rateless}
        is_open = {group: rows & ~self._has(group, "voting") for group, rows in rateless.items()}
        for row in np.flatnonzero(self._has("", "voting")).tolist():
            needed, fitted = voting_of(lone[row]) or (0, 1)  # a faulty cell is then reported once
            fitting = [group for group in tags if tags[group][row] == fitted > 1]
            roles = (SENSOR, FINAL) if needed == fitted else (SENSOR,)
            usual = [group for group in tags if role_of(group) in roles and tags[group][row] <= 1]
            for group in (group for group in tags if is_open[group][row]):
                count = max(tags[group][row], 1)
                takes = group in (fitting[:1] or usual)
                placed[group][row] = lone[row] if takes else f"{count}oo{count}"
        for group, votings in placed.items():
            rows = self._put(group, "voting", votings, is_open[group])
            takes_it = np.array(votings) == np.array(lone)
            is_single = np.array([voting_of(text) == (1, 1) for text in lone])
            text = f"The voting names no group, and is taken to be the {group}'s in {{}}."
            self._warn("voting", text, rows & takes_it & ~is_single)
            self._warn_of_votings(group, rows & ~takes_it)

    def _warn_of_votings(self, group: str | None, rows: BoolArray) -> None:
        votings = listed(np.unique(np.array(self._texts(group, "voting"))[rows]))
        text = f"It is not given, so {votings} is assumed, with no spare channel, for {{}}."
        self._warn(f"{group or ''} voting".strip(), text, rows)

    def _warn(self, column: str, text: str, rows: BoolArray) -> None:
        """`text` has a place for the rows' tags."""
        if rows.any():
            tags = dict.fromkeys(np.array(self._tags)[rows].tolist())
            named = text.replace("{}", f"{listed(tags)} ({len(tags):,} in all)")
            self.notes.append(Note("warning", self._columns.label, column, named))

    def _are_tested_apart(self, groups: list[str]) -> bool:
        """Whether the groups will be subsystems, each of which needs hours of its own."""
        names = [{s.name for s in self._sources(group)} for group in groups]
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
            self._texts("", "voting"),
            strict=True,
        )
        for row, (device, element, voting, part, lone_voting) in enumerate(cells):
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
                (_type_in_prose(words[row], own_role) if words else None, "by the row's words"),
                (USUAL_TYPE[own_role or FINAL], "by default"),
            )
            kind, basis = next((kind, basis) for kind, basis in clues if kind)
            vote = voting_of(voting or lone_voting)
            found.append(_Device(kind, basis, vote[1] if vote else max(channels_in(element), 1)))
        return found

    def _fill_failure_data(
        self, group: str | None, devices: list[_Device], rows: BoolArray
    ) -> None:
        """A stated PFDavg, and a device of the site's own, hold all of these already."""
        is_stated = self._has(group, "stated_pfd") & ~self._has(group, "lambda_du_per_hour")
        present, rows = rows, rows & ~is_stated & ~self._names_own_device(group)
        rateless = rows & ~self._has(group, "lambda_du_per_hour")

        def put(name: str, values: Sequence[Any], where: BoolArray) -> BoolArray:
            shared = self._has(None, name) | self._has("", name) if group else np.False_
            if group and name != "voting" and (where & ~shared).any():
                self._copy_shared(group, name, present)
            return self._put(group, name, values, where & ~shared)

        # With no voting given, every device named is taken to be needed.
        changed = put("voting", [f"{each.channels}oo{each.channels}" for each in devices], rows)
        self._warn_of_votings(group, changed)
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

    def _copy_shared(self, group: str, name: str, rows: BoolArray) -> None:
        """A group with a column of its own no longer shares the one that names no group."""
        shared = next(self._sources("", name), None) or next(self._sources(None, name), None)
        if shared and not any(self._sources(group, name)):
            match, cells = replace(shared.match, group=group), np.where(rows, shared.cells, "")
            self._columns.sources.append(Source(shared.header, match, cells))

    def _describe(
        self,
        group: str | None,
        devices: list[_Device],
        rows: BoolArray,
        rateless: BoolArray | None = None,
    ) -> None:
        """A type that is not in the site's devices table has served its purpose, and is cleared."""
        sources = [f"{FROM_THE_LIBRARY}{each.kind.name}: {each.kind.source}" for each in devices]
        self._put(group, "source", sources, rows if rateless is None else rateless)
        own = self._names_own_device(group)
        for source in self._sources(group, "device"):
            source.cells = np.where(own, source.cells, "")
        names = [
            own or tag for own, tag in zip(self._texts(group, "element"), self._tags, strict=True)
        ]
        matches: dict[tuple[DeviceType, str, bool], list[str]] = {}
        for row in np.flatnonzero(rows).tolist():
            takes_rate = rateless is None or bool(rateless[row])
            matches.setdefault((*devices[row][:2], takes_rate), []).append(names[row])
        for (kind, basis, takes_rate), tags in matches.items():
            figures = "It keeps its own rate."
            if takes_rate:
                figures = f"It is assumed to fail at {kind.rate_per_hour:g} an hour."
            if kind.role != RELIEF:
                figures += f" Unless stated, a full test finds {kind.full_coverage:.0%}."
            text = (
                f"{listed(dict.fromkeys(tags))} ({counted(len(tags), 'row')}) taken as: "
                f"{kind.name}, {basis}. {figures}" + f" Source: {kind.source}" * takes_rate
            )
            self.notes.append(Note("converted", self._columns.label, group or "", text))

    def _fill_hours(
        self, group: str | None, hours: Sequence[float], rows: BoolArray, name: str = "test_hours"
    ) -> None:
        if (filled := self._put(group, name, hours, rows)).any():
            values = listed(f"{each:g}" for each in np.unique(np.array(hours)[filled]))
            text = (
                f"assumed to be {values}, proofplan's own estimate, in "
                f"{counted(int(filled.sum()), 'blank cell')}"
            )
            self.notes.append(
                Note("converted", self._columns.label, f"{group or ''} {name}".strip(), text)
            )

    def _put(
        self, group: str | None, name: str, values: Sequence[Any], rows: BoolArray
    ) -> BoolArray:
        """Into the blank cells of these rows, except where the value is None. Returns which."""
        is_given: BoolArray = np.array([value is not None for value in values], dtype=bool)
        rows = rows & ~self._has(group, name) & is_given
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
        self._mark(group, name, source.header, rows)
        return rows

    def _mark(self, group: str | None, name: str, source_header: str, rows: BoolArray) -> None:
        header = f"{group}{GROUP_MARK}{name}" if group else name
        numbers = tuple(self._columns.rows[rows].tolist())
        self.filled.append(
            Filled(self._columns.label, group, name, header, source_header, "", _ORIGIN, numbers)
        )

    def _sources(self, group: str | None, *names: str) -> Iterator[Source]:
        """The best first. With no names, every column of the group."""
        for source in sorted(self._columns.sources, key=lambda each: each.match.rank):
            if source.match.group == group and (not names or source.name in names):
                yield source

    def _naming(self, group: str) -> list[str]:
        return [
            "element",
            *(s.name for s in self._sources(group) if s.name not in TEST_COLUMNS),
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
        telling = [n for n, text in enumerate(columns.header.texts) if tells_the_type(text)]
        self.headers_read |= {columns.header.texts[n] for n in telling}
        rows = zip(
            columns.grid.cells[columns.positions][:, telling],
            self._texts(None, "description"),
            strict=True,
        )
        return ["; ".join([*map(as_text, cells), description]) for cells, description in rows]


def tells_the_type(header: str) -> bool:
    return bool(TYPE_OR_SERVICE.search(header.replace("_", " ")))


def _type_in_prose(words: str, role: str) -> DeviceType | None:
    """A pump in a description may be what is protected, so words never lower a valve's rate."""
    kind = type_named(words, role) if role in (SENSOR, FINAL) else None
    is_kinder = role == FINAL and kind and kind.rate_per_hour <= USUAL_TYPE[FINAL].rate_per_hour
    return None if is_kinder else kind


def _hours(devices: list[_Device]) -> list[float]:
    return [each.kind.test_hours * each.channels for each in devices]
