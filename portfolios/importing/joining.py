"""A register's tables joined to those that the site has already."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolios.cells import is_blank
from portfolios.cells.device_tags import device_key
from portfolios.checking.drafts import Draft, ProblemLog
from portfolios.headers.matching import SHEET_TABLES
from portfolios.headers.tables import TEST_COLUMNS
from portfolios.importing.choosing import ASSETS
from portfolios.importing.descriptions import merged_description
from portfolios.importing.generic_data.filling import Filled
from portfolios.importing.generic_data.marking import is_from_the_library
from portfolios.layouts.results import Reading
from portfolios.loading.subsystems import TOGETHER
from portfolios.schema.assumed import ASSUMED, TODAYS_INTERVAL, UNKNOWN, marks_in, marks_text
from portfolios.schema.common import months_between
from portfolios.schema.history import FAIL, RECORD_KEY
from portfolios.schema.history import UNKNOWN as NO_RESULT
from portfolios.schema.problems import Problem, listed

_KEYS = {"history": RECORD_KEY, **dict.fromkeys(ASSETS, ("tag",))}
_OWN_FAILURE_DATA = ("lambda_du_per_hour", "partial_coverage", "full_coverage")
_TAGS_LISTED = 40
Mask = NDArray[np.bool_]


@dataclass
class Join:
    """Changes `site`. A blank or assumed cell never replaces a value that the site has, except
    that a starting value gives way to a higher one."""

    site: Reading
    log: ProblemLog
    assumed: list[Filled]
    renews: set[str]  # tables whose every row came from this register's last export
    carried: set[str]  # headers whose cells may be in the descriptions
    shares_no_tag: set[str] = field(default_factory=set)  # tables in which it is another list
    kept_rows: set[str] = field(default_factory=set)  # tables with rows that are not the register's
    gained_rows: set[str] = field(default_factory=set)

    def add(self, register: Reading) -> None:
        new, drafts = register.drafts, self.site.drafts
        functions_before = self._names("functions", "tag")
        for table, draft in new.items():
            is_uses = table == "subsystems" and register.has_unjoined_subsystems
            if table not in drafts or not len(drafts[table]):
                drafts[table] = draft
            elif table != "elements" and not is_uses:
                drafts[table] = self._joined(table, drafts[table], draft, new)
        self._join_elements(register, functions_before - self._names("functions", "tag"))
        self.site.figures += register.figures
        self.site.has_stated_pfds |= register.has_stated_pfds
        self.site.has_unjoined_subsystems |= register.has_unjoined_subsystems

    def _names(self, table: str, column: str) -> set[str]:
        draft = self.site.drafts.get(table)
        return set() if draft is None else set(draft.values[column].tolist())

    def _joined(self, table: str, old: Draft, new: Draft, others: dict[str, Draft]) -> Draft:
        if table == "shutdowns":  # a date that has moved must not stay too
            units = {unit.casefold() for unit in new.values["unit"]}
            stays = np.array([unit.casefold() not in units for unit in old.values["unit"]])
            return _stacked(old, stays, new)
        key = _KEYS.get(table) or SHEET_TABLES[table].unique
        if not key:
            return new
        source = self._keep_old_cells(old, new, key, _superseded(table, new, others))
        absent = ~np.isin(np.arange(len(old)), source)
        if absent.all():
            self.shares_no_tag.add(table)
        is_refresh = table in self.renews - self.shares_no_tag and table != "history"
        if table in ASSETS:
            self._list_unjoined(old.values["tag"][absent], new, source < 0, is_refresh)
        self.gained_rows |= {table} if (source < 0).any() else set()
        if is_refresh:
            return new
        self.kept_rows |= {table} if absent.any() else set()
        order = np.arange(len(old))
        order[source[source >= 0]] = len(old) + np.flatnonzero(source >= 0)
        added = np.setdiff1d(len(old) + np.arange(len(new)), order)
        return Draft.joined([old, new], np.concatenate([order, added]))

    def _keep_old_cells(
        self, old: Draft, new: Draft, key: tuple[str, ...], superseded: dict[str, Mask]
    ) -> NDArray[np.int64]:
        """Returns the old position of each new row, or -1."""
        position_of = {row: position for position, row in enumerate(_keys(old, key))}
        source = np.array([position_of.get(row, -1) for row in _keys(new, key)], dtype=np.int64)
        places = [
            (new.origins[origin].label, int(new.origins[origin].rows[position]))
            for origin, position in zip(new.origin_of_row, new.position_in_origin, strict=True)
        ]
        kept = {}
        if "lambda_fto_per_hour" in new.values:
            superseded = superseded | self._higher_starting_values(old, new, source)
        if "next_due" in new.values:
            superseded = superseded | {"next_due": _outdated_due_dates(old, new, source)}
        if "description" in new.values:
            olds = np.where(source >= 0, old.values["description"][source], "")
            pairs = zip(olds, new.values["description"], strict=True)
            merged = [merged_description(*pair, self.carried) if pair[1] else "" for pair in pairs]
            new.values["description"] = np.array(merged, dtype=object)
        for name, values in new.values.items():
            if name == ASSUMED.name:
                continue
            filled = {
                (each.sheet, row)
                for each in self.assumed
                if each.column == name and not each.group
                for row in each.rows
            }
            is_open = new.left_blank(name)
            if filled:
                is_open |= np.array([place in filled for place in places], dtype=bool)
            if name == "result":
                is_open |= values == NO_RESULT
            theirs = old.values[name][source]
            wanted = is_open & (source >= 0) & ~is_blank(theirs) & ~superseded.get(name, np.False_)
            new.values[name], kept[name] = np.where(wanted, theirs, values), wanted
        if ASSUMED.name in new.values:
            _keep_old_marks(old, new, source, kept)
        return source

    def _higher_starting_values(
        self, old: Draft, new: Draft, source: NDArray[np.int64]
    ) -> dict[str, Mask]:
        """Each register may tell only a part of a valve's type and service, so the worst holds."""
        name = "lambda_fto_per_hour"
        offered = is_from_the_library(new) & (source >= 0)
        rates, before = new.values[name], old.values[name][source]
        higher = offered & is_from_the_library(old)[source] & (rates > before)
        for rows, text in (
            (higher, "the site's starting value gives way to this register's higher one"),
            (
                offered & ~higher & (rates != before),
                "the site's rate is kept, not the starting value",
            ),
        ):
            if rows.any():
                tags = listed(new.values["tag"][rows], _TAGS_LISTED)
                self.log.note("converted", new.label, name, f"{text}: {tags}")
        # The site's rate must not come to cite the library.
        new.values["source"] = np.where(offered & ~higher, "", new.values["source"])
        return {name: higher, "source": higher}

    def _list_unjoined(self, absent: NDArray[Any], new: Draft, added: Mask, removed: bool) -> None:
        notes = self.log.notes
        if added.any():
            tags = listed(new.values["tag"][added], _TAGS_LISTED)
            text = f"in the register but not in the site, and added: {tags}"
            notes.append(Problem.note("converted", new.label, "tag", text))
        if len(absent) and removed:
            text = f"Removed, as the register has them no more: {listed(absent, _TAGS_LISTED)}."
            notes.append(Problem.note("warning", new.label, "tag", text))
        elif len(absent):
            text = f"in the site but not in the register, and kept: {listed(absent, _TAGS_LISTED)}"
            notes.append(Problem.note("converted", new.label, "tag", text))

    def _join_elements(self, register: Reading, removed: set[str]) -> None:
        """A function's elements all come from one register, the latest."""
        drafts, new = self.site.drafts, register.drafts.get("elements")
        old, uses = drafts.get("elements"), register.drafts.get("subsystems")
        if old is None or old is new or (new is None and not removed):
            return
        used_before = self._names("elements", "subsystem")
        replaced = removed | (set() if new is None else set(new.values["function"].tolist()))
        stays = _among(old.values["function"], replaced, invert=True)
        still_used = set(old.values["subsystem"][stays].tolist())
        drafts["elements"] = _stacked(old, stays, new)
        subsystems = drafts.get("subsystems")
        if subsystems is None or subsystems is uses:
            return
        if uses is not None and register.has_unjoined_subsystems:
            self._keep_old_tests(subsystems, uses)
        else:
            uses, still_used = None, self._names("elements", "subsystem")
        gone = _among(subsystems.values["tag"], used_before - still_used)
        drafts["subsystems"] = _stacked(subsystems, ~gone, uses)

    def _keep_old_tests(self, subsystems: Draft, uses: Draft) -> None:
        """A device that stands alone in the register may be part of a subsystem of the site's."""
        own_tags = uses.values["tag"]
        home = {
            device_key(device): tag
            for tag in subsystems.values["tag"].tolist()
            for device in tag.split(TOGETHER)
        }
        homes = [{home.get(device_key(d), "") for d in tag.split(TOGETHER)} for tag in own_tags]
        uses.values["tag"] = np.array([h.pop() if len(h) == 1 else "" for h in homes], dtype=object)
        self._keep_old_cells(subsystems, uses, ("tag",), {})
        uses.values["tag"] = own_tags


def _outdated_due_dates(old: Draft, new: Draft, source: NDArray[np.int64]) -> Mask:
    """A later test meets the old due date. The interval that the two old dates gave is kept."""
    last, due = old.values["last_test"][source], old.values["next_due"][source]
    outdated: Mask = (source >= 0) & (new.values["last_test"] > last) & ~np.isnat(due)
    unstated = outdated & np.isnan(old.values[TODAYS_INTERVAL][source])
    old.values[TODAYS_INTERVAL][source[unstated]] = months_between(last, due)[unstated]
    return outdated


def _keep_old_marks(
    old: Draft, new: Draft, source: NDArray[np.int64], kept: dict[str, Mask]
) -> None:
    """A cell's mark goes with it. `kept` says, by column, which cells are the old ones."""
    for row in np.flatnonzero(source >= 0).tolist():
        was, now = (
            marks_in(old.values[ASSUMED.name][source[row]]),
            marks_in(new.values[ASSUMED.name][row]),
        )
        if TODAYS_INTERVAL not in was and now.get(TODAYS_INTERVAL) == UNKNOWN:
            del now[TODAYS_INTERVAL]  # the site says that it is not tested
        marks = {name: value for name, value in now.items() if name in kept and not kept[name][row]}
        marks |= {name: value for name, value in was.items() if name in kept and kept[name][row]}
        new.values[ASSUMED.name][row] = marks_text(marks)


def _keys(draft: Draft, key: tuple[str, ...]) -> Iterable[tuple[Any, ...]]:
    rows = zip(*(draft.values[name].tolist() for name in key), strict=True)
    if key != RECORD_KEY:
        return rows
    # A pass on the day of a failure is the check after the repair, and must not replace it.
    seen: Counter[tuple[Any, ...]] = Counter()
    keys = []
    for row in zip(rows, (draft.values["result"] == FAIL).tolist(), strict=True):
        seen[row] += 1
        keys.append((*row, seen[row]))
    return keys


def _among(values: NDArray[Any], names: Iterable[str], invert: bool = False) -> Mask:
    known = set(names)
    return np.array([(value in known) != invert for value in values.tolist()], dtype=bool)


def _stacked(old: Draft, stays: Mask, new: Draft | None) -> Draft:
    kept = Draft.joined([old], np.flatnonzero(stays))
    if new is None:
        return kept
    return Draft.joined([new, kept]) if stays.any() else new


def _superseded(table: str, new: Draft, others: dict[str, Draft]) -> dict[str, Mask]:
    """Cells of functions that the register's elements and subsystems now stand in for."""
    if table != "functions" or "elements" not in others:
        return {}
    elements, tags = others["elements"].values, new.values["tag"]
    has_elements = _among(tags, elements["function"])
    has_own_test = _among(tags, elements["function"][elements["subsystem"] == ""])
    return dict.fromkeys(_OWN_FAILURE_DATA, has_elements) | dict.fromkeys(
        TEST_COLUMNS, has_elements & ~has_own_test
    )
