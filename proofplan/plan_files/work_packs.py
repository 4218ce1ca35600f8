"""Write each crew's tests, with places for what was found. They import again as records."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from optimizer.presentation.blanks import records
from optimizer.programme.work_orders import work_orders
from optimizer.results.plan import Plan
from portfolios.schema import ASSET_TABLES
from portfolios.schema.history import OVERHAUL
from portfolios.schema.months import month_name
from proofplan.formats.csv_files import header_line, text_lines, write_lines
from proofplan.formats.names import file_names
from proofplan.formats.xlsx import TEXT, Book, SheetColumn, write_book

MONTHS_IN_A_WORKBOOK = 12  # later work is planned again before it is issued
_MOST_ON_ONE_SHEET = 40
# In characters. The remarks fill a sheet up to the first, and the description gives way at the
# second, which is the most that fits across A4 at 9 points.
_USUAL_WIDTH, _GREATEST_WIDTH = 142, 146
# Paper has no drop-down lists.
_FOOTNOTE = (
    "As found: pass, fail or not done. As left, after any repair: pass or fail. "
    "Dangerous? and Renewed?: yes or no."
    f"    Checked by, and date: {'_' * 30}"
)
_NOT_APPROVED = "PROPOSAL: its interval is not approved."
_MAY_LACK_TESTS = "PROPOSAL: this pack may lack tests."
_YES_OR_NO = ["yes", "no"]
_POPPED = tuple(table.kind for table in ASSET_TABLES if table.reading == "pop_pressure")
_GAUGED = tuple(table.kind for table in ASSET_TABLES if table.reading == "measured_wall_mm")
# By its name in a CSV file: a workbook's header, width, format, choices, and the kinds it is for.
_RESULTS: dict[str, tuple[str, int, str, list[str], tuple[str, ...]]] = {
    "date_done": ("Date done", 10, "yyyy-mm-dd", [], ()),
    "result": ("As found", 7, TEXT, ["pass", "fail", "not done"], ()),
    "failed_element": ("Failed element", 9, TEXT, [], ("safety function", "subsystem")),
    "failure_mode": ("Failure mode", 8, TEXT, [], ()),
    "dangerous": ("Dangerous?", 11, TEXT, _YES_OR_NO, ()),
    "pop_pressure": ("Pop pressure", 8, "General", [], _POPPED),
    "set_pressure": ("Set pressure", 8, "General", [], _POPPED),
    "measured_wall_mm": ("Least wall (mm)", 6, "General", [], _GAUGED),
    "plugged": ("Plugged (%)", 8, "General", [], _POPPED),
    "as_left": ("As left", 6, TEXT, ["pass", "fail"], ()),
    "renewed": ("Renewed?", 9, TEXT, _YES_OR_NO, ()),
    "done_by": ("Initials", 6, TEXT, [], ()),
    "remarks": ("Remarks", 8, TEXT, [], ()),
}
# Programs fill these files, and may rely on each column's place, so new ones go last.
_IN_A_CSV_FILE = sorted(_RESULTS, key=lambda name: name in ("plugged", "as_left"))


def write_work_packs(plan: Plan, folder: Path, held_back: list[str]) -> None:
    orders = _with_proposals_marked(plan, held_back)
    crews, units = (file_names(orders[column].unique()) for column in ("crew", "unit"))
    folder.mkdir()
    _write_csv_packs(orders, folder, crews, units)
    _write_workbooks(plan, orders, folder, crews, units)


def _with_proposals_marked(plan: Plan, held_back: list[str]) -> pd.DataFrame:
    """Return the work orders. If any rests on an unapproved relaxation, they have a `proposal`.

    It marks all the work of each crew and unit that has such an asset, since a pack is also wrong
    by the tests that it lacks.
    """
    orders = work_orders(plan)
    if not held_back:
        return orders
    held = plan.intervals[plan.intervals["tag"].isin(held_back)]
    in_its_stop = orders["in_shutdown"] & orders["unit"].isin(held["unit"])
    cases = [orders["tag"].isin(held_back), orders["crew"].isin(held["crew"]) | in_its_stop]
    return orders.assign(proposal=np.select(cases, [_NOT_APPROVED, _MAY_LACK_TESTS], ""))


def _write_csv_packs(
    orders: pd.DataFrame, folder: Path, crews: dict[str, str], units: dict[str, str]
) -> None:
    """Write a file for each crew's month, and for each shutdown."""
    header = header_line([*orders.columns, *_IN_A_CSV_FILE])
    lines = [line + "," * len(_IN_A_CSV_FILE) for line in text_lines(orders)]
    by_crew: dict[Any, Any] = orders.groupby(["crew", "month"]).indices
    by_unit: dict[Any, Any] = orders[orders["in_shutdown"]].groupby(["unit", "month"]).groups
    packs = {f"crews/{crews[crew]}/{month}.csv": rows for (crew, month), rows in by_crew.items()}
    for (unit, month), rows in by_unit.items():
        packs[f"shutdowns/{units[unit]} {month}.csv"] = rows
    for name, rows in packs.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write_lines([header, *(lines[row] for row in rows)], folder / name, for_excel=True)


def _write_workbooks(
    plan: Plan, orders: pd.DataFrame, folder: Path, crews: dict[str, str], units: dict[str, str]
) -> None:
    """Write a workbook for each crew's first year, and for each unit's next shutdown."""
    settings, kinds = plan.site.settings, plan.intervals.set_index("tag")["asset_kind"]
    orders = orders.assign(kind=orders["tag"].map(kinds))
    first_year = orders[orders["month"] < month_name(MONTHS_IN_A_WORKBOOK, settings.start)]
    stopped = orders[orders["in_shutdown"]]
    stopped = stopped[stopped["month"] == stopped.groupby("unit")["month"].transform("first")]

    def write(name: str, whose: str, by_month: dict[str, list[Any]]) -> None:
        sheets = {title: _sheet(tests) for title, tests in _tests_by_sheet(by_month).items()}
        is_proposal = any(test.get("proposal") for own in by_month.values() for test in own)
        what = "PROPOSAL, not for issue. Work pack" if is_proposal else "Work pack"
        title = f"{what}, {whose}: {settings.name}"  # a long title loses its end
        book = Book(title=title, footnote=_FOOTNOTE, is_form=True, sheets=sheets)
        write_book(book, folder / f"{name}.xlsx")

    for crew, by_month in _tests_by_month(first_year, "crew").items():
        write(f"crews/{crews[crew]}", crew or "all crews", by_month)
    for unit, by_month in _tests_by_month(stopped, "unit").items():
        write(f"shutdowns/{units[unit]}", f"shutdown of {unit}", by_month)


def _tests_by_month(orders: pd.DataFrame, column: str) -> dict[str, dict[str, list[Any]]]:
    """Return the tests by their value in `column`, and then by month."""
    tests: dict[str, dict[str, list[Any]]] = {}
    for test in records(orders.sort_values(["month", "unit", "tag"])):
        tests.setdefault(test[column], {}).setdefault(test["month"], []).append(test)
    return tests


def _tests_by_sheet(by_month: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Return the tests by the name of their sheet: one a month, or one for a quiet year."""
    tests = [test for own in by_month.values() for test in own]
    if len(by_month) == 1 or len(tests) > _MOST_ON_ONE_SHEET:
        return by_month
    return {f"{min(by_month)} to {max(by_month)}": tests}


def _sheet(tests: list[dict[str, Any]]) -> list[SheetColumn]:
    def given(header: str, width: int, cells: list[str]) -> SheetColumn:
        return SheetColumn(header=header, width=width, number_format=TEXT, cells=cells)

    kinds = {test["kind"] for test in tests}
    columns = [
        given("Tag", 14, [test["tag"] for test in tests]),
        given("Description", 26, [_description(test) for test in tests]),
        given("Due", 8, [test["month"] for test in tests]),
        given("Test", 8, [test["test"] for test in tests]),
    ] + [
        SheetColumn(header=header, width=width, number_format=form, cells=[], choices=choices)
        for header, width, form, choices, only_for in _RESULTS.values()
        if not only_for or kinds.intersection(only_for)
    ]
    width = sum(each["width"] for each in columns)
    columns[-1]["width"] += max(_USUAL_WIDTH - width, 0)
    columns[1]["width"] -= max(width - _GREATEST_WIDTH, 0)
    return columns


def _description(test: dict[str, Any]) -> str:
    """Return a test's facts in one cell, since a column for each would shrink the printed sheet."""
    stop = "an outage" if test["outage"] else "shutdown" * bool(test["needs_shutdown"])
    needs = " and ".join(filter(None, (stop, "renewal" * bool(test["replace"]))))
    lines = (
        test.get("proposal"),
        test["description"],
        ", ".join(filter(None, (test["unit"], f"{test['hours']:g} h", needs and f"needs {needs}"))),
        f"Last full test: {test['last_test'] or 'unknown'}",
        "End with a proof test." * (test["test"] == OVERHAUL),  # the figures rely on it
    )
    return "\n".join(filter(None, lines))
