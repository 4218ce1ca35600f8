"""Marks the assumed cells in the tables that a register gave."""

from collections.abc import Sequence

import numpy as np

from models.arrays import BoolArray
from portfolios.checking.drafts import Draft, RawTable
from portfolios.importing.generic_data.devices import GENERIC_SOURCE
from portfolios.importing.generic_data.filling import Filled
from portfolios.layouts.results import Reading
from portfolios.schema.assumed import (
    ASSUMED,
    TODAYS_INTERVAL,
    UNKNOWN,
    marks_in,
    marks_text,
    value_text,
)
from portfolios.schema.functions import has_own_test

RATES = ("lambda_fto_per_hour", "lambda_du_per_hour")
_NOT_DATA = ("source", "description", "unit", "crew", "element", "equipment_group")


def mark_assumed(register: Reading, filled: Sequence[Filled]) -> None:
    """Mark each filled cell as assumed, and each missing current interval as unknown."""
    for draft in register.drafts.values():
        if ASSUMED.name not in draft.values:
            continue
        marks = [marks_in(cell) for cell in draft.values[ASSUMED.name]]
        # A table that has the column is one of ours, in which a blank means "not tested".
        if TODAYS_INTERVAL in draft.values and all(
            ASSUMED.name not in raw.cells for raw in draft.origins
        ):
            untested = np.isnan(draft.values.get("current_partial_interval_months", np.nan))
            for position in np.flatnonzero(draft.left_blank(TODAYS_INTERVAL) & untested):
                marks[position][TODAYS_INTERVAL] = UNKNOWN
        for each in filled:
            # The rate that is made from an assumed PFDavg is assumed too.
            name = "lambda_du_per_hour" if each.column == "stated_pfd" else each.column
            if name == "element" and each.group and not each.source_header and name in draft.values:
                for position in np.flatnonzero(_rows_with_assumed_group(each, draft)):
                    marks[position][name] = each.group
            elif name in draft.values and name not in _NOT_DATA:
                for position in np.flatnonzero(_rows_filled(each, draft) & ~draft.left_blank(name)):
                    marks[position][name] = value_text(draft.values[name][position])
        draft.values[ASSUMED.name] = np.array([marks_text(each) for each in marks], dtype=object)


def mark_testless_functions(site: Reading, *, as_unknown: bool) -> None:
    """Set or clear the mark "interval unknown" on SIFs that are tested only as subsystems."""
    functions, elements = site.drafts.get("functions"), site.drafts.get("elements")
    if functions is None or elements is None:
        return
    tags, cells = functions.values["tag"], functions.values[ASSUMED.name]
    testless = ~has_own_test(tags, elements.values["function"], elements.values["subsystem"])
    for position in np.flatnonzero(testless & functions.left_blank(TODAYS_INTERVAL)):
        marks = marks_in(cells[position]) | {TODAYS_INTERVAL: UNKNOWN}
        if not as_unknown:
            del marks[TODAYS_INTERVAL]
        cells[position] = marks_text(marks)


def has_generic_rate(draft: Draft) -> BoolArray:
    """Return which elements or relief valves still have a generic failure rate, unchanged."""
    if ASSUMED.name not in draft.values:  # a device's rate is always the site's own
        return np.zeros(len(draft), dtype=bool)
    name = next(name for name in RATES if name in draft.values)
    rows = zip(draft.values[name], draft.values["source"], draft.values[ASSUMED.name], strict=True)
    return np.array(
        [
            source.startswith(GENERIC_SOURCE) and marks_in(marks).get(name) == value_text(rate)
            for rate, source, marks in rows
        ],
        dtype=bool,
    )


def _rows_with_assumed_group(filled: Filled, draft: Draft) -> BoolArray:
    """Return the elements of a group that the register lacks, which go by the group's name."""
    is_named = draft.values["element"] == filled.group
    return np.asarray(is_named & filled.rows_in(draft))


def _rows_filled(filled: Filled, draft: Draft) -> BoolArray:
    """Return the rows that took a value. A group without that column took it from its SIF's row."""

    def took_it(raw: RawTable) -> bool:
        if filled.column not in raw.cells:
            return not filled.group
        # Several readings or rates become one column, under a list of their headers.
        return f", {filled.source_header}, " in f", {raw.headers.get(filled.column)}, "

    return filled.rows_in(draft, took_it)
