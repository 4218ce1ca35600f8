"""Fills what a register lacks with generic data, by the rules of its table."""

from collections.abc import Collection
from itertools import compress

import numpy as np

from models.arrays import BoolArray
from models.pipeline.failure import FAILURE_DEPTH_FRACTION
from portfolios.cells.device_tags import repeated_devices
from portfolios.headers.group_names import role_of
from portfolios.headers.tables import TEST_COLUMNS
from portfolios.importing.generic_data.devices import (
    Device,
    cite_generic_data,
    fill_failure_data,
    hours_to_test,
    identify_devices,
    warn_of_assumed_votings,
)
from portfolios.importing.generic_data.filling import SheetFiller
from portfolios.importing.given_types import BY_DEFAULT, BY_PATTERN
from portfolios.importing.row_filters.votings import channels_in, voting_of
from portfolios.number_formats import percent_text
from portfolios.schema import ASSET_TABLES
from portfolios.schema.device_types import (
    FINAL,
    LOGIC,
    RELIEF,
    SENSOR,
    SPRING_VALVE,
    STEAM_VALVE,
    USUAL_TYPE,
    is_on_steam,
    type_named,
    type_tagged,
)
from portfolios.schema.pipelines import CAUTIOUS_RATE_SHAPE
from portfolios.schema.problems import listed

INSPECTION_HOURS = 8  # for a pipeline or a machine; the project's own estimate
TARGET_POF = 1e-3  # also our own
PARTIAL_TEST_HOURS = 1  # the project's own estimate
_ORDER = {SENSOR: 0, LOGIC: 1, FINAL: 2}
_FAILURE_DATA = ("lambda_du_per_hour", "stated_pfd")


def fill_generic_data(
    sheet: SheetFiller, with_data: Collection[str] | None, with_assumed: Collection[str]
) -> None:
    """Fill what a sheet of any table lacks. The last two arguments are for `_fill_functions`."""
    table, every = sheet.columns.table, np.ones(sheet.count, dtype=bool)
    if table == "functions":
        _fill_functions(sheet, with_data, with_assumed)
    elif table == "relief_valves":
        _fill_relief_valves(sheet)
    elif table == "elements":
        devices = identify_devices(sheet, None, "", sheet.texts(None, "subsystem"))
        fill_failure_data(sheet, None, devices, ~sheet.has(None, "subsystem"))
    elif table == "subsystems":
        devices = identify_devices(sheet, None, "", sheet.tags)
        sheet.put_estimate(None, "test_hours", hours_to_test(devices), every)
    elif any(each.name == table and each.is_inspected for each in ASSET_TABLES):
        sheet.put_estimate(None, "test_hours", INSPECTION_HOURS, every)
    if table == "pipelines":
        _fill_pipelines(sheet)


def _fill_relief_valves(sheet: SheetFiller) -> None:
    rows = zip(sheet.tags, sheet.texts(None, "device"), sheet.type_words(), strict=True)
    valves = [_relief_valve(sheet, tag, "; ".join(filter(None, words))) for tag, *words in rows]
    sheet.typed_by_pattern |= set(compress(sheet.tags, (v.basis == BY_PATTERN for v in valves)))
    lacks = ~sheet.names_own_device(None) & ~sheet.has(None, "lambda_fto_per_hour")
    sheet.put(None, "lambda_fto_per_hour", [each.kind.rate_per_hour for each in valves], lacks)
    on_steam = lacks & np.array([bool(each.longest_interval_months) for each in valves], bool)
    longest = STEAM_VALVE.longest_interval_months
    if (held := sheet.put(None, "max_interval_months", [longest] * sheet.count, on_steam)).any():
        text = f"assumed to be {longest} on steam: {listed(np.array(sheet.tags)[held])}"
        sheet.columns.note_conversion("max_interval_months", text)
    cite_generic_data(sheet, None, valves, lacks, rateless=lacks)
    sheet.put_estimate(None, "test_hours", hours_to_test(valves), np.ones(sheet.count, dtype=bool))


def _relief_valve(sheet: SheetFiller, tag: str, words: str) -> Device:
    """Return a relief valve's generic type. Steam is a service, and so lowers no type's rate."""
    named, given = type_named(words, RELIEF), sheet.type_given(RELIEF, tag, words)
    kind = named if given is STEAM_VALVE and named is not SPRING_VALVE else None
    kind = kind or given or named or USUAL_TYPE[RELIEF]
    on_steam = given is STEAM_VALVE or (given is not SPRING_VALVE and is_on_steam(words))
    basis = BY_PATTERN if given else "by its type or service" if named else BY_DEFAULT
    return Device(kind, basis, 1, words, STEAM_VALVE.longest_interval_months if on_steam else None)


def _fill_pipelines(sheet: SheetFiller) -> None:
    text = (
        f"No retirement wall is given for {{}}. With none, a line fails only when it has lost "
        f"{percent_text(FAILURE_DEPTH_FRACTION)} of its wall, which "
        "may be far past what its code allows."
    )
    sheet.warn("min_wall_mm", text, ~sheet.has(None, "min_wall_mm"))
    has_rate = sheet.has(None, "rate_scale_mm_per_year")
    remark = ", so that the corrosion rate given is the mean"
    sheet.put_estimate(None, "rate_shape", CAUTIOUS_RATE_SHAPE, has_rate, remark)
    sheet.put_estimate(None, "target_pof", TARGET_POF, np.ones_like(has_rate))


def _fill_functions(
    sheet: SheetFiller, with_data: Collection[str] | None, with_assumed: Collection[str]
) -> None:
    """Fill the failure data, votings and test hours of every SIF in the sheet.

    `with_data` are the SIFs that have failure data elsewhere in the site, or None to add no group.
    `with_assumed` are those that have only generic data there.
    """
    has_data_elsewhere = np.array([tag in (with_data or ()) for tag in sheet.tags], dtype=bool)
    groups = list(dict.fromkeys(s.match.group for s in sheet.columns.sources if s.match.group))
    has_own_data = sheet.has(None, *_FAILURE_DATA) | _has_failure_data(sheet, "")
    has_any_data = np.any([has_own_data, *(_has_failure_data(sheet, g) for g in groups)], axis=0)
    for source in sheet.columns.sources:  # the site's own data outranks generic data
        if source.match.group:
            source.cells = np.where(has_data_elsewhere & ~has_any_data, "", source.cells)
    present = {
        group: sheet.has(group, *sheet.names_in(group) - set(TEST_COLUMNS)) for group in groups
    }
    are_apart = _are_tested_apart(sheet, groups)
    for group in (None, *groups):
        has_partial_test = sheet.has(group, "current_partial_interval_months")
        has_partial_test &= ~sheet.has(None, "partial_test_hours")
        sheet.put_estimate(group, "partial_test_hours", PARTIAL_TEST_HOURS, has_partial_test)
    if with_data is not None:
        is_assumed = np.array([tag in with_assumed for tag in sheet.tags], dtype=bool)
        _assume_missing_groups(
            sheet, present, has_own_data, has_any_data, has_data_elsewhere | is_assumed
        )
    _place_ungrouped_voting(
        sheet, {g: r & ~has_own_data & ~_has_failure_data(sheet, g) for g, r in present.items()}
    )
    hours = np.zeros(sheet.count)
    for group, rows in present.items():
        devices = identify_devices(sheet, group, role_of(group), sheet.tags, sheet.type_words())
        fill_failure_data(sheet, group, devices, rows & ~has_own_data)
        if are_apart:
            lacks_hours = rows & ~sheet.has(None, "test_hours")
            sheet.put_estimate(group, "test_hours", hours_to_test(devices), lacks_hours)
        hours += np.array(hours_to_test(devices)) * rows
    loop_hours = sum(USUAL_TYPE[role].test_hours for role in (SENSOR, LOGIC, FINAL))
    has_own_test = (hours == 0) | (not are_apart)
    sheet.put_estimate(None, "test_hours", np.where(hours > 0, hours, loop_hours), has_own_test)


def _has_failure_data(sheet: SheetFiller, group: str) -> BoolArray:
    return sheet.has(group, *_FAILURE_DATA) | sheet.names_own_device(group)


def _assume_missing_groups(
    sheet: SheetFiller,
    present: dict[str, BoolArray],
    has_own_data: BoolArray,
    has_any_data: BoolArray,
    is_in_the_site: BoolArray,
) -> None:
    """Add to `present` the sensor and the final element that a SIF lacks, with a warning.

    A logic solver is assumed only along with one of those. A group that is blank in a row with
    failure data is absent on purpose.
    """
    groups, none = list(present), np.zeros_like(has_own_data)
    has_group = np.any([none, *present.values()], axis=0)
    needs_groups = ~has_own_data & (has_group | ~is_in_the_site)
    is_incomplete = none
    for role in (SENSOR, FINAL, LOGIC):
        own = [group for group in groups if role_of(group) == role]
        is_left_out = not own and all(map(role_of, groups))
        lacks = needs_groups & (is_left_out | ~has_any_data)
        lacks &= ~np.any([none, *(present[group] for group in own)], axis=0)
        if role == LOGIC and not own:
            text = "No logic solver is given, so none is in the figures of {}."
            sheet.warn("", text, lacks & ~is_incomplete)
            lacks &= is_incomplete
        is_incomplete = is_incomplete | lacks
        if lacks.any():
            group = own[0] if own else role
            present[group] = present.get(group, none) | lacks
            sheet.mark_filled(group, "element", "", lacks)
            name = "logic solver" if role == LOGIC else role
            is_itself = np.array([role == FINAL and bool(type_tagged(t, role)) for t in sheet.tags])
            text = f"No {name} is given, so one is assumed for {{}}."
            sheet.warn("", text, lacks & ~is_itself)
            text = f"The row's own tag is taken to name its only {name} in {{}}."
            sheet.warn("", text, lacks & is_itself)
    for group in sorted(present, key=lambda g: _ORDER.get(role_of(g), 1)):
        present[group] = present.pop(group)


def _place_ungrouped_voting(sheet: SheetFiller, rateless: dict[str, BoolArray]) -> None:
    """Give a voting that names no group to the group with that many tags, or else to the sensor.

    A voting with no spare channel goes to the final element too, which errs on the safe side.
    """
    ungrouped = sheet.texts("", "voting")
    tags = {group: list(map(channels_in, sheet.texts(group, "element"))) for group in rateless}
    placed: dict[str, list[str | None]] = {group: [None] * sheet.count for group in rateless}
    is_open = {group: rows & ~sheet.has(group, "voting") for group, rows in rateless.items()}
    for row in np.flatnonzero(sheet.has("", "voting")).tolist():
        needed, fitted = voting_of(ungrouped[row]) or (0, 1)  # a faulty cell is then reported once
        fitting = [group for group in tags if tags[group][row] == fitted > 1]
        roles = (SENSOR, FINAL) if needed == fitted else (SENSOR,)
        usual = [group for group in tags if role_of(group) in roles and tags[group][row] <= 1]
        for group in (group for group in tags if is_open[group][row]):
            count = max(tags[group][row], 1)
            takes = group in (fitting[:1] or usual)
            placed[group][row] = ungrouped[row] if takes else f"{count}oo{count}"
    for group, votings in placed.items():
        rows = sheet.put(group, "voting", votings, is_open[group])
        takes_it = np.array(votings) == np.array(ungrouped)
        is_single = np.array([voting_of(text) == (1, 1) for text in ungrouped], dtype=bool)
        text = f"The voting names no group, and is taken to be the {group}'s in {{}}."
        sheet.warn("voting", text, rows & takes_it & ~is_single)
        warn_of_assumed_votings(sheet, group, rows & ~takes_it)


def _are_tested_apart(sheet: SheetFiller, groups: list[str]) -> bool:
    """Return whether the groups will be subsystems, each of which needs hours of its own."""
    cells = (cell for group in groups for cell in sheet.texts(group, "element"))
    return bool(repeated_devices(cells)) or any(
        names & set(TEST_COLUMNS) or names >= {"stated_pfd", "element"}
        for names in map(sheet.names_in, groups)
    )
