"""Reads the wide layout, in which a SIF's groups stand side by side in its own row."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.arrays import BoolArray
from portfolios.cells import blanks, is_blank, read_column
from portfolios.cells.device_tags import (
    LOGIC_SOLVER,
    TOGETHER,
    devices_in,
    name_in,
    repeated_devices,
)
from portfolios.checking.devices import INPUT_TABLES
from portfolios.checking.drafts import Draft, ProblemLog, RawTable, read_cells
from portfolios.checking.stated_pfd import rates_from_stated
from portfolios.checking.stated_totals import StatedPfd
from portfolios.headers.group_names import role_of
from portfolios.headers.tables import GROUP, RATE_SOURCES, STATED_PFD, TEST_COLUMNS
from portfolios.headers.vocabulary import ELEMENT_GROUPS
from portfolios.layouts.cell_contents import passing
from portfolios.layouts.columns import any_filled, is_filled
from portfolios.layouts.header_rows import texts_of
from portfolios.layouts.omissions import Omissions
from portfolios.layouts.results import Reading, ReadingRules
from portfolios.messages import message, option
from portfolios.schema.device_types import LOGIC
from portfolios.schema.problems import listed, quoted, rows_text
from portfolios.schema.settings.plain import as_text

_FUNCTIONS = INPUT_TABLES["functions"]
# The functions table and the elements table both have these columns.
_IN_BOTH = {"lambda_du_per_hour", "partial_coverage", "full_coverage"}
_TESTS = {column.name: column.kind for column in GROUP.columns if column.name in TEST_COLUMNS}
_WHOLE_FUNCTION = "function"  # the one element of a function that has no groups
_VOTING_AND_REMARK = re.compile(
    r"\s*(\d+ ?oo ?\d+(?:D(?![a-z]))?)[\s_(\[-]*[a-z][a-z )\]_-]*", re.I
)


def split_wide(
    functions: RawTable, groups: dict[str, RawTable], rules: ReadingRules, omissions: Omissions
) -> Reading:
    """Split the rows of the wide layout into functions, elements and subsystems.

    `groups[""]` holds the element columns that name no group. Each group that lacks such a column
    shares it. A SIF with no groups is itself one element, if it has failure data.
    """
    log, has_devices = omissions.log, "devices" in rules.other_tables
    shared = groups.pop("", RawTable(functions.label, functions.rows, {}, style=functions.style))
    _drop_groups_without_data(groups, omissions)
    in_subsystems = _are_subsystems(groups, rules, omissions)
    present = {group: _rows_with(raw, raw.cells.keys() - _TESTS) for group, raw in groups.items()}
    _warn_of_missing_groups(functions, present, log)
    has_other_data = bool(groups) or "elements" in rules.other_tables
    has_other_data |= "lambda_du_per_hour" in functions.cells
    has_other_data |= "device" in shared.cells and has_devices
    totals = _take_totals(shared, has_other_data)
    _share_ungrouped_columns(functions, shared, groups, present, omissions)

    own = read_cells(functions, _FUNCTIONS, log)
    reading = Reading({"functions": own}, _stated_totals(totals, own, log))
    elements: list[Draft] = []
    uses = []
    for group, raw in groups.items():
        rows = present[group] & (own.values["tag"] != "")
        draft = _read_group(group, raw, rows, own, log)
        reading.has_stated_pfds |= rates_from_stated(draft, rules.pfd_method, has_devices, log)
        cells = _name_elements(draft, group, elements)
        reading.figures += _stated_group_pfds(draft)
        if in_subsystems and group != _WHOLE_FUNCTION:
            uses.append(_subsystem_rows(draft, group, cells, own.values["unit"][rows]))
        else:
            _limit_own_test(own, draft, rows)
        elements.append(_as_table(draft, "elements"))
    if elements:
        reading.drafts["elements"] = _in_row_order(elements)
    if uses:
        reading.drafts["subsystems"], reading.has_unjoined_subsystems = _in_row_order(uses), True
        handed_over = np.any([present[g] for g in groups if g != _WHOLE_FUNCTION], axis=0)
        _clear_own_test(own, handed_over, groups, log)
    return reading


def _has_rate(raw: RawTable) -> bool:
    return any(name in raw.cells for name in RATE_SOURCES)


def _rows_with(raw: RawTable, names: Iterable[str]) -> BoolArray:
    """Return which rows have a value in any of these columns."""
    return any_filled((raw.cells[name] for name in names if name in raw.cells), len(raw.rows))


def _copy_column(source: RawTable, target: RawTable, name: str) -> None:
    target.cells[name], target.headers[name] = source.cells[name], source.headers[name]
    target.headings[name] = source.headings[name]


def _drop_groups_without_data(groups: dict[str, RawTable], omissions: Omissions) -> None:
    for group in [group for group, raw in groups.items() if not _has_rate(raw)]:
        raw, why = groups.pop(group), f"the {group} has no failure rate, PFDavg or device column"
        for name, header in raw.headers.items():
            omissions.refuse_if_safety_data(header, raw.cells[name], why)
            omissions.log.note("warning", raw.label, header, f"Not read: {why}.")


def _warn_of_missing_groups(
    functions: RawTable, present: dict[str, BoolArray], log: ProblemLog
) -> None:
    """Warn of a blank group, which may mean "as above" where merged cells were saved as CSV."""
    tags = np.array(texts_of(functions.cells.get("tag", functions.rows)))
    for group in (group for group in ELEMENT_GROUPS if group in present):
        lacking = np.any(list(present.values()), axis=0) & ~np.isin(tags, tags[present[group]])
        if lacking.any() and present[group].any():
            text = (
                f"The {group} is blank in {rows_text(functions.rows[lacking].tolist())}, "
                "so it is not in those functions' figures."
            )
            log.note("warning", functions.label, "", text)


def _are_subsystems(groups: dict[str, RawTable], rules: ReadingRules, omissions: Omissions) -> bool:
    """Return whether each group has a test of its own. If not, leave out its test columns."""
    columns = [raw.cells.keys() for raw in groups.values()]
    intervals = {"current_interval_months", "current_partial_interval_months"}
    if any(names & intervals or names >= {"stated_pfd", "element"} for names in columns):
        return True
    cells = (cell for raw in groups.values() for cell in raw.cells.get("element", ()))
    shared = repeated_devices(map(as_text, cells))
    if rules.joins_shared_tags and (shared or any(names & _TESTS.keys() for names in columns)):
        return True
    if shared:
        text = message(
            f"Several functions name {listed(shared, 4)}, and each tests it again. ",
            option(function="import_register"),
            " makes such a device one subsystem.",
        )
        omissions.log.note("warning", omissions.label, "", text)
    for raw in groups.values():
        for name in [name for name in raw.cells if name in TEST_COLUMNS]:
            why = "the group has no interval of its own, so the function's test covers it"
            omissions.note_unread(raw.headers[name], raw.cells.pop(name), why)
    return False


def _take_totals(shared: RawTable, has_other_data: bool) -> RawTable:
    """Remove and return the SIFs' total PFDavg, if there is other failure data to compare it to."""
    totals = RawTable(shared.label, shared.rows, {}, style=shared.style)
    if "stated_pfd" in shared.cells and has_other_data:
        _copy_column(shared, totals, "stated_pfd")
        del shared.cells["stated_pfd"], shared.headers["stated_pfd"]
    return totals


def _share_ungrouped_columns(
    functions: RawTable,
    shared: RawTable,
    groups: dict[str, RawTable],
    present: dict[str, BoolArray],
    omissions: Omissions,
) -> None:
    """Move the columns that name no group to the groups, or to the function's one element."""
    count, has_own = len(functions.rows), bool(shared.cells)
    for name in _IN_BOTH.intersection(functions.cells):
        _copy_column(functions, shared, name)
    grouped = np.any([np.zeros(count, dtype=bool), *present.values()], axis=0)
    _share_voting(shared, groups, present, omissions.log)
    for raw in groups.values():
        for name in shared.cells.keys() - raw.cells.keys() - set(RATE_SOURCES):
            _copy_column(shared, raw, name)
    moved = np.zeros(count, dtype=bool)
    if has_own and _has_rate(shared):
        moved = _rows_with(shared, RATE_SOURCES) & ~grouped
        if "voting" not in shared.cells and "stated_pfd" not in shared.cells:
            shared.cells["voting"] = np.full(count, "1oo1", dtype=object)
            omissions.log.note("converted", functions.label, "voting", "absent, so 1oo1")
        groups[_WHOLE_FUNCTION], present[_WHOLE_FUNCTION] = shared, moved
    elif not groups:
        why = "the row has no failure rate or device for it to apply to"
        for name in [name for name in shared.cells if name not in _IN_BOTH]:
            omissions.refuse_if_safety_data(shared.headers[name], shared.cells[name], why)
    for name in _IN_BOTH.intersection(functions.cells):
        taken = moved if name in RATE_SOURCES else moved | grouped
        functions.cells[name] = np.where(taken, "", functions.cells[name])


def _share_voting(
    shared: RawTable, groups: dict[str, RawTable], present: dict[str, BoolArray], log: ProblemLog
) -> None:
    """Give an ungrouped voting to each group that has none, and warn if several take it.

    A register often gives only the sensors' voting, and other groups must not take credit for it
    unseen.
    """
    if "voting" not in shared.cells:
        return
    votings, takers = shared.cells["voting"], np.zeros(len(shared.rows), dtype=np.int64)
    for group, raw in groups.items():
        takes = present[group] & ~_rows_with(raw, ["voting"])
        takers += takes
        if "voting" in raw.cells:
            raw.cells["voting"] = np.where(takes, votings, raw.cells["voting"])
    has_spare = passing(texts_of(votings), re.compile(r"(?i)(\d) ?oo ?(?!\1)\d").match)
    if (doubtful := (takers > 1) & has_spare).any():
        text = (
            f"It names no group, so in {rows_text(shared.rows[doubtful].tolist())} several groups "
            'are taken to be redundant. If it is the sensors\' alone, call it "Sensor voting".'
        )
        log.note("warning", shared.label, shared.headers["voting"], text)


def _read_group(group: str, raw: RawTable, rows: BoolArray, own: Draft, log: ProblemLog) -> Draft:
    """Return one group's draft. The SIF's row supplies what the group omits about its test."""
    cells = {name: column[rows] for name, column in raw.cells.items()}
    headers = {column.name: f"{group} {column.name}" for column in GROUP.columns} | raw.headers
    part = replace(raw, rows=raw.rows[rows], cells=cells, headers=headers)
    _drop_voting_remarks(part, log)
    draft = read_cells(part, GROUP, log)
    draft.values["function"] = own.values["tag"][rows]
    for name in _TESTS:
        blank = draft.left_blank(name)
        draft.values[name] = np.where(blank, own.values[name][rows], draft.values[name])
        draft.unread[name] = ~draft.was_read(name) | (blank & ~own.was_read(name)[rows])
    return draft


def _drop_voting_remarks(raw: RawTable, log: ProblemLog) -> None:
    """Remove the letters that makers add to a voting, as in 1oo2D_R or 2oo3 (TMR)."""
    cells = raw.cells.get("voting", np.array([], dtype=object))
    found = {cell: _VOTING_AND_REMARK.fullmatch(as_text(cell)) for cell in dict.fromkeys(cells)}
    bare = {
        cell: match[1]
        for cell, match in found.items()
        if match and cell[match.end(1) :].strip().upper() != "D"
    }
    if bare:
        raw.cells["voting"] = np.array([bare.get(cell, cell) for cell in cells], dtype=object)
        text = "read " + listed([f"{quoted(cell)} as {voting}" for cell, voting in bare.items()])
        log.note("converted", raw.label, raw.headers["voting"], text)


def _name_elements(draft: Draft, group: str, earlier: list[Draft]) -> list[str]:
    """Name each element by its cell or else by its group, and return the cells as they were."""
    names = draft.values["element"]
    cells: list[str] = np.where(is_filled(names), names, "").tolist()
    taken = {
        pair
        for part in earlier
        for pair in zip(part.origins[0].rows.tolist(), part.values["element"], strict=True)
    }
    rows = draft.origins[0].rows.tolist()
    draft.values["element"] = np.array(
        [
            f"{cell} ({group})" if (row, cell) in taken else cell or group
            for row, cell in zip(rows, cells, strict=True)
        ],
        dtype=object,
    )
    return cells


def _as_table(draft: Draft, table: str) -> Draft:
    """Return a draft with exactly the columns of this table, blank where it had none."""
    values = {
        column.name: draft.values.get(column.name, blanks(column.kind, len(draft)))
        for column in INPUT_TABLES[table].columns
    }
    unread = {name: rows for name, rows in draft.unread.items() if name in values}
    return replace(draft, values=values, unread=unread)


def _subsystem_rows(draft: Draft, group: str, cells: list[str], units: NDArray[Any]) -> Draft:
    """Return a row of the subsystems table for each row of a group. Loading joins them later."""
    pairs = zip(cells, draft.values["function"].tolist(), strict=True)
    tags = np.array([_subsystem_tag(cell, group, tag) for cell, tag in pairs], dtype=object)
    draft.values["subsystem"] = tags
    values = {name: draft.values[name] for name in _TESTS}
    values |= {"tag": tags, "unit": units, "description": np.full(len(tags), group, dtype=object)}
    unread = {name: draft.unread[name] for name in _TESTS}
    return _as_table(replace(draft, values=values, unread=unread), "subsystems")


def _subsystem_tag(cell: str, group: str, function: str) -> str:
    """Return the tag of the subsystem that a group's cell names.

    If the cell names no device, a logic solver is shared by the site, and any other group belongs
    to its SIF alone.
    """
    if devices := devices_in(cell):
        return TOGETHER.join(devices)
    if role_of(group) == LOGIC:
        return " ".join(cell.split()) or (LOGIC_SOLVER if group == LOGIC else group.capitalize())
    return name_in(cell) or f"{function} {group}"


def _limit_own_test(own: Draft, draft: Draft, rows: BoolArray) -> None:
    """Apply to the SIF's own test the limits on the interval that a stated PFDavg sets."""
    limits = {"min_interval_months": np.fmax, "max_interval_months": np.fmin, "locked": np.fmax}
    for name, stricter in limits.items():
        own.values[name][rows] = stricter(own.values[name][rows], draft.values[name])


def _clear_own_test(
    own: Draft, rows: BoolArray, groups: dict[str, RawTable], log: ProblemLog
) -> None:
    """Blank the SIF's own test in the rows whose groups are tested as subsystems."""
    for name, kind in _TESTS.items():
        inherited = any(name not in raw.cells for raw in groups.values())
        is_given = not is_blank(own.values[name][rows]).all()
        if name in ("test_hours", "test_cost") and inherited and is_given:
            header = own.origins[0].headers.get(name, name)
            text = (
                "each subsystem takes the whole of this, unless a column such as "
                f'"Sensor {name}" gives it its own'
            )
            log.note("converted", own.label, header, text)
        own.values[name] = np.where(rows, blanks(kind, len(own)), own.values[name])


def _in_row_order(parts: list[Draft]) -> Draft:
    rows = np.concatenate([part.origins[0].rows for part in parts])
    return Draft.joined(parts, np.argsort(rows, kind="stable"))


def _stated_totals(totals: RawTable, own: Draft, log: ProblemLog) -> list[StatedPfd]:
    if not totals.cells:
        return []
    name, header = STATED_PFD.name, totals.headers[STATED_PFD.name]
    read = read_column(totals.cells[name], STATED_PFD, totals.headings[name], totals.style)
    if read.errors:
        text = f"{len(read.errors):,} of its cells are no PFDavg, and are not compared with ours."
        log.note("warning", totals.label, header, text)
    pairs = zip(own.values["tag"].tolist(), read.values.tolist(), strict=True)
    return [StatedPfd(totals.label, header, tag, "", pfd) for tag, pfd in pairs if pfd == pfd]


def _stated_group_pfds(draft: Draft) -> list[StatedPfd]:
    header = draft.origins[0].headers["stated_pfd"]
    columns = (draft.values[name].tolist() for name in ("function", "element", "stated_pfd"))
    rows = zip(*columns, strict=True)
    return [StatedPfd(draft.label, header, *row) for row in rows if row[2] == row[2]]
