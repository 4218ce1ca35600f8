"""The wide layout: a function's elements side by side in its own row."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolios.cells.reader import BLANK_WORDS, PADDING
from portfolios.checking.devices import INPUT_TABLES
from portfolios.checking.drafts import Draft, Findings, RawTable, read_cells
from portfolios.schema.problems import Note

_FUNCTIONS, _ELEMENTS = INPUT_TABLES["functions"], INPUT_TABLES["elements"]
_IN_BOTH = {"lambda_du_per_hour", "partial_coverage", "full_coverage"}
_RATE_SOURCES = ("lambda_du_per_hour", "device")


def is_filled(cells: NDArray[Any]) -> NDArray[np.bool_]:
    blank = (isinstance(c, str) and c.strip(PADDING).casefold() in BLANK_WORDS for c in cells)
    return ~np.fromiter(blank, dtype=bool, count=len(cells))


def split_wide(
    functions: RawTable, groups: dict[str, RawTable], findings: Findings
) -> dict[str, Draft]:
    """`groups[""]` holds element columns that name no group. Each group that lacks such a column
    shares it; a function with no groups is itself one element, if it has a rate or a device."""
    count = len(functions.rows)
    shared = groups.pop("", RawTable(functions.label, functions.rows, {}, style=functions.style))
    has_own = bool(shared.cells)
    for name in _IN_BOTH.intersection(functions.cells):
        _copy_column(functions, shared, name)
    for group in [group for group, raw in groups.items() if not _has_rate(raw)]:
        headers = groups.pop(group).headers.values()
        text = f"the {group} has no failure rate or device column"
        findings.notes += [
            Note("warning", functions.label, h, f"Not read: {text}.") for h in headers
        ]

    present = {group: _any_filled(raw, list(raw.cells)) for group, raw in groups.items()}
    grouped = np.any([np.zeros(count, dtype=bool), *present.values()], axis=0)
    for raw in groups.values():
        for name in shared.cells.keys() - raw.cells.keys() - set(_RATE_SOURCES):
            _copy_column(shared, raw, name)
    moved = np.zeros(count, dtype=bool)
    if has_own and _has_rate(shared):
        moved = _any_filled(shared, [name for name in _RATE_SOURCES if name in shared.cells])
        moved &= ~grouped
        if "voting" not in shared.cells:
            shared.cells["voting"] = np.full(count, "1oo1", dtype=object)
            findings.notes.append(Note("converted", functions.label, "voting", "absent, so 1oo1"))
        groups["function"], present["function"] = shared, moved
    elif not groups:
        text = "the row has no failure rate or device for it to apply to"
        own = (header for name, header in shared.headers.items() if name not in _IN_BOTH)
        findings.notes += [Note("ignored", functions.label, header, text) for header in own]

    for name in _IN_BOTH.intersection(functions.cells):
        taken = moved if name in _RATE_SOURCES else moved | grouped
        functions.cells[name] = np.where(taken, "", functions.cells[name])
    drafts = {"functions": read_cells(functions, _FUNCTIONS, findings)}
    parts = [
        _elements(group, raw, present[group], drafts["functions"], findings)
        for group, raw in groups.items()
    ]
    if parts:
        rows = np.concatenate([part.origins[0].rows for part in parts])
        drafts["elements"] = Draft.joined(parts, np.argsort(rows, kind="stable"))
    return drafts


def _has_rate(raw: RawTable) -> bool:
    return any(name in raw.cells for name in _RATE_SOURCES)


def _any_filled(raw: RawTable, names: list[str]) -> NDArray[np.bool_]:
    return np.asarray(np.any([is_filled(raw.cells[name]) for name in names], axis=0))


def _copy_column(source: RawTable, target: RawTable, name: str) -> None:
    target.cells[name], target.headers[name] = source.cells[name], source.headers[name]
    target.headings[name] = source.headings[name]


def _elements(
    group: str, raw: RawTable, present: NDArray[np.bool_], functions: Draft, findings: Findings
) -> Draft:
    present = present & (functions.values["tag"] != "")
    cells = {name: column[present] for name, column in raw.cells.items()}
    headers = {column.name: f"{group} {column.name}" for column in _ELEMENTS.columns} | raw.headers
    part = replace(raw, rows=raw.rows[present], cells=cells, headers=headers)
    draft = read_cells(part, _ELEMENTS, findings)
    draft.values["function"] = functions.values["tag"][present]
    names = draft.values["element"]
    draft.values["element"] = np.where(is_filled(names), names, group).astype(object)
    return draft
