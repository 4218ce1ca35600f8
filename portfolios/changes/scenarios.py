"""Reads and applies scenarios, which are named changes to a site.

docs/what-if.md has their format.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from portfolios.changes.variants import scaled_rates
from portfolios.checking.asset_groups import AssetGroups, nearest_matches
from portfolios.schema import ASSET_TABLES
from portfolios.schema.columns import Role
from portfolios.schema.months import LONGEST_INTERVAL_MONTHS, month_names, month_offsets
from portfolios.schema.problems import InputError, quoted
from portfolios.schema.unit_lists import shutdowns_by_unit
from portfolios.site import Site

Change = Mapping[str, Any]

_TARGETS = {table.name: table.target for table in ASSET_TABLES if table.target}


@dataclass(frozen=True)
class Scenario:
    description: str
    site: Site


def build_scenarios(
    site: Site, definitions: Mapping[str, Any], only: Sequence[str] | None = None
) -> dict[str, Scenario]:
    """Return the site under each scenario, or under those in `only`, where "a+b" is both."""
    if not definitions:
        raise InputError("There is no scenario. Give each a name and its changes.")
    built = {}
    for name in only or definitions:
        try:
            asked = [name] if name in definitions else [part.strip() for part in name.split("+")]
            changed = site
            for part in _with_included(definitions, asked, ()):
                changed = _apply(changed, definitions[part])
        except InputError as error:
            raise InputError(f"Scenario {quoted(name)}: {error}") from error
        texts = (str(definitions[part].get("description", "")) for part in asked)
        built[name] = Scenario("; ".join(filter(None, texts)), changed)
    return built


def _with_included(
    definitions: Mapping[str, Any], names: Iterable[str], within: tuple[str, ...]
) -> list[str]:
    """Return these scenarios and those that they include, each once, in the order they apply."""
    order: list[str] = []
    for name in map(str, names):
        _require_known("scenario", name, definitions)
        if name in within:
            raise InputError(f"{quoted(name)} includes itself.")
        if not isinstance(definitions[name], Mapping):
            raise InputError("A scenario is a table of changes, under a heading such as [name].")
        included = _as_list(definitions[name].get("include", []))
        order += [*_with_included(definitions, included, (*within, name)), name]
    return list(dict.fromkeys(order))


def _apply(site: Site, definition: Mapping[str, Any]) -> Site:
    for kind, changes in definition.items():
        _require_known("kind of change", kind, [*_CHANGE_TYPES, "description", "include"])
        for change in _as_list(changes) if kind in _CHANGE_TYPES else ():
            try:
                _CHANGE_TYPES[kind].check(change)
                site = _CHANGE_TYPES[kind].apply(site, change)
            except InputError as error:
                raise InputError(f"{kind}: {error}") from error
    if not any(definition.get(kind) for kind in (*_CHANGE_TYPES, "include")):
        raise InputError(f"It changes nothing. Give one of: {', '.join(_CHANGE_TYPES)}.")
    return site


def _as_list(value: Any) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else [value]


def _require_known(what: str, name: Any, known: Iterable[str]) -> str:
    names = list(known)
    if str(name) not in names:
        raise InputError(
            f"There is no {what} {quoted(str(name))}.{nearest_matches(str(name), names)}"
        )
    return str(name)


def _number(change: Change, key: str, least: float = 0) -> float:
    value = change[key]
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise InputError(f"{key} must be a number, not {quoted(str(value))}.")
    if value < least:
        raise InputError(f"{key} must be {least:g} or more, not {value:g}.")
    return float(value)


def _month(change: Change, key: str) -> str:
    found = re.fullmatch(r"([0-9]{4}-(?:0[1-9]|1[0-2]))(-[0-9]{2})?", str(change[key]))
    if not found:
        raise InputError(
            f'{key} must be a month such as "2027-10", not {quoted(str(change[key]))}.'
        )
    return found[1]


def _shutdown_rows(site: Site, change: Change) -> "pd.Series[bool]":
    """Return a mask of the rows of the shutdown that a change names: by default, the next one."""
    table = shutdowns_by_unit(site)
    ahead = table["month"] >= site.settings.start
    unit = _require_known("coming shutdown of unit", change["unit"], table.loc[ahead, "unit"])
    months = table.loc[ahead & (table["unit"] == unit), "month"]
    month = _month(change, "month") if "month" in change else months.min()
    _require_known(f"coming shutdown of {quoted(unit)} in", month, months)
    rows: pd.Series[bool] = (table["unit"] == unit) & (table["month"] == month)
    return rows


def _move_shutdown(site: Site, change: Change) -> Site:
    table, rows, start = shutdowns_by_unit(site), _shutdown_rows(site, change), site.settings.start
    if "to" in change:
        month = _month(change, "to")
    else:
        delay = _number(change, "by_months", -LONGEST_INTERVAL_MONTHS)
        if delay % 1 or delay > LONGEST_INTERVAL_MONTHS:
            raise InputError(f"by_months is whole months, up to {LONGEST_INTERVAL_MONTHS}.")
        month = month_names(month_offsets(table.loc[rows, "month"], start) + delay, start)[0]
    if month < start:
        raise InputError(f"{month} is before the plan's start, {start}.")
    # Two shutdowns that come to share a month are one, with one set of extra hours.
    merges = (~rows & (table["unit"] == str(change["unit"])) & (table["month"] == month)).any()
    table.loc[rows, "month"] = month
    return site.replace(shutdowns=table[~rows] if merges else table)


def _drop_shutdown(site: Site, change: Change) -> Site:
    return site.replace(shutdowns=shutdowns_by_unit(site)[~_shutdown_rows(site, change)])


def _resize_crew(site: Site, change: Change) -> Site:
    table = site.crews
    row = table["crew"] == _require_known("crew", change["crew"], table["crew"])
    if "factor" in change:
        table.loc[row, ["hours_per_month", "overtime_hours_per_month"]] *= _number(change, "factor")
    else:
        table.loc[row, "hours_per_month"] = _number(change, "hours_per_month")
    return site.replace(crews=table)


def _scale_failure_rates(site: Site, change: Change) -> Site:
    tags = AssetGroups(site).tags(str(change.get("assets", "*")))
    scaled = scaled_rates(site, pd.Series(_number(change, "factor", 1e-6), index=tags))
    for table in ASSET_TABLES:
        if not table.names_with(Role.CORROSION_RATE):
            continue
        del scaled[table.name]
        if set(tags) <= set(site.table(table.name)["tag"]):
            raise InputError(
                f"A {table.kind} has no failure rate to scale. Change its row in the site."
            )
    return site.replace(settings=None, **scaled)


def _set_target(site: Site, change: Change) -> Site:
    tags, tables = AssetGroups(site).tags(str(change["assets"])), {}
    for name, column in _TARGETS.items():
        table = site.table(name)
        if (rows := table["tag"].isin(tags)).any():
            table.loc[rows, column] = _number(change, "target")
            tables[name] = table
    if not tables:
        raise InputError("A subsystem has no target of its own. Name the functions that it serves.")
    if len(columns := {_TARGETS[name] for name in tables}) > 1:
        raise InputError(f"These assets have unlike targets: {', '.join(sorted(columns))}.")
    return site.replace(settings=None, **tables)


def _set_event_cost(site: Site, change: Change) -> Site:
    categories = site.settings.categories
    name = _require_known("category", change["category"], categories)
    if "cost" in change:
        cost = _number(change, "cost")
    else:
        cost = categories[name].cost * _number(change, "factor")
    return site.replace(settings={"categories": {name: {"cost": cost}}})


@dataclass(frozen=True)
class _ChangeType:
    """Declares one type of change that a scenario can make, and the keys that it takes."""

    apply: Callable[[Site, Change], Site]
    needs: tuple[tuple[str, ...], ...]  # exactly one key of each
    may_have: tuple[str, ...] = ()

    def check(self, change: Any) -> None:
        keys = [*(key for choice in self.needs for key in choice), *self.may_have]
        if not isinstance(change, Mapping):
            raise InputError(f"A change is a table with the keys {', '.join(keys)}.")
        for key in change:
            _require_known("key", key, keys)
        for choice in self.needs:
            if sum(key in change for key in choice) != 1:
                raise InputError(f"Give {'either ' * (len(choice) > 1)}{' or '.join(choice)}.")


_CHANGE_TYPES = {
    "move_shutdown": _ChangeType(_move_shutdown, (("unit",), ("by_months", "to")), ("month",)),
    "drop_shutdown": _ChangeType(_drop_shutdown, (("unit",),), ("month",)),
    "crew": _ChangeType(_resize_crew, (("crew",), ("hours_per_month", "factor"))),
    "failure_rates": _ChangeType(_scale_failure_rates, (("factor",),), ("assets",)),
    "target": _ChangeType(_set_target, (("assets",), ("target",))),
    "event_cost": _ChangeType(_set_event_cost, (("category",), ("cost", "factor"))),
}
