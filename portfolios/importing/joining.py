"""Joins a register's tables to those that the site has already."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.arrays import BoolArray
from portfolios.cells import is_blank
from portfolios.cells.device_tags import TOGETHER, device_key
from portfolios.checking.drafts import Draft, ProblemLog
from portfolios.checking.references import match_names
from portfolios.headers.tables import SHEET_TABLES, TEST_COLUMNS
from portfolios.importing.generic_data.filling import Filled
from portfolios.importing.generic_data.marking import has_generic_rate
from portfolios.layouts.results import Reading
from portfolios.schema.assumed import ASSUMED, TODAYS_INTERVAL, UNKNOWN, marks_in, marks_text
from portfolios.schema.common import months_between
from portfolios.schema.history import FAIL, RECORD_KEY
from portfolios.schema.history import UNKNOWN as NO_RESULT
from portfolios.schema.kinds import ASSET_NAMES
from portfolios.schema.problems import folded_name, listed
from portfolios.schema.unit_lists import units_listed

_KEYS = {"history": RECORD_KEY, **dict.fromkeys(ASSET_NAMES, ("tag",))}
_OWN_FAILURE_DATA = ("lambda_du_per_hour", "partial_coverage", "full_coverage")
_TAGS_LISTED = 40


@dataclass
class Join:
    """Joins one register to `site`, which it changes.

    A blank or assumed cell never replaces a value that the site has, except that a generic rate
    gives way to a higher one.
    """

    site: Reading
    log: ProblemLog
    assumed: list[Filled]
    renews: set[str]  # tables whose every row came from this register's last export
    carried: set[str]  # headers whose cells may be in the descriptions
    retyped: set[str] = field(default_factory=set)  # valves whose generic type the user has given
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
        """Return one table with the register's rows joined to the site's by their key."""
        if table == "shutdowns":  # a date that has moved must not stay too
            known = {unit for name in ASSET_NAMES for unit in self._names(name, "unit")}
            return _stacked(old, _without_units(old, new, known), new)
        if table == "devices":  # so that another spelling corrects the device, and adds none
            match_names(new, "device", old.values["device"].tolist(), self.log)
        key = _KEYS.get(table) or SHEET_TABLES[table].unique
        if not key:
            return new
        source = self._keep_old_cells(old, new, key, _superseded(table, new, others))
        absent = ~np.isin(np.arange(len(old)), source)
        if absent.all():
            self.shares_no_tag.add(table)
        is_refresh = table in self.renews - self.shares_no_tag and table != "history"
        if table in ASSET_NAMES:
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
        self, old: Draft, new: Draft, key: tuple[str, ...], superseded: dict[str, BoolArray]
    ) -> NDArray[np.int64]:
        """Keep the site's values in the register's blank or assumed cells.

        Return the position of each new row among the old ones, or -1.
        """
        position_of = {row: position for position, row in enumerate(_keys(old, key))}
        source = np.array([position_of.get(row, -1) for row in _keys(new, key)], dtype=np.int64)
        kept = {}
        _blank_better_readings(old, new, source)
        if {"tag", "lambda_fto_per_hour"} <= new.values.keys():  # valves, and not devices
            superseded = superseded | self._higher_generic_rates(old, new, source)
        if "next_due" in new.values:
            superseded = superseded | {"next_due": _outdated_due_dates(old, new, source)}
        if "description" in new.values:
            olds = np.where(source >= 0, old.values["description"][source], "")
            pairs = zip(olds, new.values["description"], strict=True)
            merged = [_merged_description(*pair, self.carried) if pair[1] else "" for pair in pairs]
            new.values["description"] = np.array(merged, dtype=object)
        for name, values in new.values.items():
            if name == ASSUMED.name:
                continue
            is_open = new.left_blank(name)
            for each in self.assumed:
                if each.column == name and not each.group:
                    is_open |= each.rows_in(new)
            if name == "result":
                is_open |= values == NO_RESULT
            theirs = old.values[name][source]
            wanted = is_open & (source >= 0) & ~is_blank(theirs) & ~superseded.get(name, np.False_)
            new.values[name], kept[name] = np.where(wanted, theirs, values), wanted
        if ASSUMED.name in new.values:
            _keep_old_marks(old, new, source, kept)
        return source

    def _higher_generic_rates(
        self, old: Draft, new: Draft, source: NDArray[np.int64]
    ) -> dict[str, BoolArray]:
        """Return, by column, the valves for which this register's generic rate is the higher.

        Each register may tell only a part of a valve's type and service, so the worst rate holds.
        """
        name = "lambda_fto_per_hour"
        offered = has_generic_rate(new) & (source >= 0)
        rates, before = new.values[name], old.values[name][source]
        higher = offered & has_generic_rate(old)[source] & (rates > before)
        retyped = offered & has_generic_rate(old)[source] & _among(new.values["tag"], self.retyped)
        outranked = offered & ~higher & ~retyped & (rates != before)
        for rows, text in (
            (higher, "the site's starting value gives way to this register's higher one"),
            (outranked, "the site's rate is kept, not the starting value"),
        ):
            if rows.any():
                tags = listed(new.values["tag"][rows], _TAGS_LISTED)
                self.log.note("converted", new.label, name, f"{text}: {tags}")
        # The site's rate must not come to cite generic data as its source.
        replaced, longest = higher | retyped, "max_interval_months"
        new.values["source"] = np.where(offered & ~replaced, "", new.values["source"])
        was_assumed = np.array([longest in marks_in(cell) for cell in old.values[ASSUMED.name]])
        return {name: replaced, "source": replaced, longest: retyped & was_assumed[source]}

    def _list_unjoined(
        self, absent: NDArray[Any], new: Draft, added: BoolArray, removed: bool
    ) -> None:
        """Note the tags that only the register has, and those that only the site has."""
        if added.any():
            tags = listed(new.values["tag"][added], _TAGS_LISTED)
            text = f"in the register but not in the site, and added: {tags}"
            self.log.note("converted", new.label, "tag", text)
        if len(absent) and removed:
            text = f"Removed, as the register has them no more: {listed(absent, _TAGS_LISTED)}."
            self.log.note("warning", new.label, "tag", text)
        elif len(absent):
            text = f"in the site but not in the register, and kept: {listed(absent, _TAGS_LISTED)}"
            self.log.note("converted", new.label, "tag", text)

    def _join_elements(self, register: Reading, removed: set[str]) -> None:
        """Replace the elements of the register's SIFs, since the latest register gives them all."""
        drafts, new = self.site.drafts, register.drafts.get("elements")
        old, uses = drafts.get("elements"), register.drafts.get("subsystems")
        if old is None or old is new or (new is None and not removed):
            return
        used_before = self._names("elements", "subsystem")
        replaced = removed | (set() if new is None else set(new.values["function"].tolist()))
        stays = ~_among(old.values["function"], replaced)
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
        """Keep the site's test data for each device that is in one of its subsystems."""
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


def _without_units(shutdowns: Draft, new: Draft, site_units: set[str]) -> BoolArray:
    """Take the new rows' units out of each shutdown, and return which still have a unit."""
    cells, stays = shutdowns.values["unit"].copy(), np.ones(len(shutdowns), dtype=bool)
    gone = set(map(folded_name, new.values["unit"]))
    for row, cell in enumerate(cells):
        named = units_listed(cell, site_units)
        if (left := [name for name in named if folded_name(name) not in gone]) != named:
            cells[row], stays[row] = ", ".join(left), bool(left)
    shutdowns.values["unit"] = cells
    return stays


def _outdated_due_dates(old: Draft, new: Draft, source: NDArray[np.int64]) -> BoolArray:
    """Return the rows whose old due date a later test has met, and keep their old interval."""
    last, due = old.values["last_test"][source], old.values["next_due"][source]
    outdated: BoolArray = (source >= 0) & (new.values["last_test"] > last) & ~np.isnat(due)
    unstated = outdated & np.isnan(old.values[TODAYS_INTERVAL][source])
    old.values[TODAYS_INTERVAL][source[unstated]] = months_between(last, due)[unstated]
    return outdated


def _blank_better_readings(old: Draft, new: Draft, source: NDArray[np.int64]) -> None:
    """Blank each reading that is better than the record's earlier one, so that the worst stays."""
    if "plugged" not in new.values:  # it is no table of records
        return
    was, now = {name: own[source] for name, own in old.values.items()}, new.values
    earlier, later = (each["pop_pressure"] / each["set_pressure"] for each in (was, now))
    lifts_lower = ((later < earlier) & (later != 0)) | ((earlier == 0) & (later > 0))
    for name, is_better in (
        ("measured_wall_mm", now["measured_wall_mm"] > was["measured_wall_mm"]),
        ("plugged", now["plugged"] < was["plugged"]),
        ("pop_pressure", lifts_lower),
        ("set_pressure", lifts_lower),
    ):
        now[name] = np.where(is_better & (source >= 0), np.nan, now[name])


def _keep_old_marks(
    old: Draft, new: Draft, source: NDArray[np.int64], kept: dict[str, BoolArray]
) -> None:
    """Keep each cell's mark of an assumed value. `kept` says which cells are the old ones."""
    for row in np.flatnonzero(source >= 0).tolist():
        was = marks_in(old.values[ASSUMED.name][source[row]])
        now = marks_in(new.values[ASSUMED.name][row])
        if TODAYS_INTERVAL not in was and now.get(TODAYS_INTERVAL) == UNKNOWN:
            del now[TODAYS_INTERVAL]  # the site says that it is not tested
        marks = {name: value for name, value in now.items() if name in kept and not kept[name][row]}
        marks |= {name: value for name, value in was.items() if name in kept and kept[name][row]}
        new.values[ASSUMED.name][row] = marks_text(marks)


def _keys(draft: Draft, key: tuple[str, ...]) -> Iterable[tuple[Any, ...]]:
    """Return the key by which each row is joined."""
    rows = zip(*(draft.values[name].tolist() for name in key), strict=True)
    if key != RECORD_KEY:
        return rows
    # A pass on the day of a failure is the check after the repair, and must not replace it.
    seen: Counter[tuple[Any, ...]] = Counter()
    keys = []
    marks = (draft.values["result"] == FAIL).tolist(), (draft.values["as_left"] > 0).tolist()
    for row in zip(rows, *marks, strict=True):
        seen[row] += 1
        keys.append((*row, seen[row]))
    return keys


def _among(values: NDArray[Any], names: Iterable[str]) -> BoolArray:
    known = set(names)
    return np.array([value in known for value in values.tolist()], dtype=bool)


def _stacked(old: Draft, stays: BoolArray, new: Draft | None) -> Draft:
    """Return the new rows, followed by the old rows that stay."""
    kept = Draft.joined([old], np.flatnonzero(stays))
    if new is None:
        return kept
    return Draft.joined([new, kept]) if stays.any() else new


def _superseded(table: str, new: Draft, others: dict[str, Draft]) -> dict[str, BoolArray]:
    """Return, by column, the cells of SIFs that the register's groups now replace."""
    if table != "functions" or "elements" not in others:
        return {}
    elements, tags = others["elements"].values, new.values["tag"]
    has_elements = _among(tags, elements["function"])
    has_own_test = _among(tags, elements["function"][elements["subsystem"] == ""])
    return dict.fromkeys(_OWN_FAILURE_DATA, has_elements) | dict.fromkeys(
        TEST_COLUMNS, has_elements & ~has_own_test
    )


def _merged_description(old: str, new: str, carried: Collection[str]) -> str:
    """Return the new description, with each part of the old one that it lacks.

    A description is a row's own words, and then the columns whose headers are in `carried`.
    """
    if not (old and new and carried):
        return new or old
    parts = _description_parts(old, carried) | _description_parts(new, carried)
    return "; ".join(filter(None, [parts.pop("", ""), *parts.values()]))


def _description_parts(text: str, carried: Collection[str]) -> dict[str, str]:
    """Return a description's parts by their carried header, which is "" for its own words."""
    label = f"(?:{'|'.join(map(re.escape, carried))})(?=: )"
    parts = re.split(f"; (?={label})", text)
    return {(found[0] if (found := re.match(label, part)) else ""): part for part in parts}
