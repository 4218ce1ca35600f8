"""Work packs: each crew's tests, with places for what was found. They import again as records."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from optimizer.presentation.blanks import records
from optimizer.programme.work_orders import work_orders
from optimizer.results.plan import Plan
from portfolios.schema.history import OVERHAUL
from portfolios.schema.months import month_name
from proofplan.formats.books import TEXT, Book, SheetColumn
from proofplan.formats.csv_files import header_line, text_lines
from proofplan.formats.names import file_names
from proofplan.formats.plain_writers import write_books, write_extracts
from proofplan.plan_files.second_process import Task

MONTHS_IN_A_WORKBOOK = 12  # later work is planned again before it is issued
_MOST_ON_ONE_SHEET = 40
_BOOKS_A_TASK = 20  # fewer share the work more evenly, at a file for each task
# In characters. Up to 146 fit across A4 at 9 points; the remarks take what is spare of this.
_USUAL_WIDTH = 142
# Paper has no drop-down lists.
_FOOTNOTE = (
    "As found: pass, fail or not done. Dangerous? and Renewed?: yes or no."
    f"    Checked by, and date: {'_' * 30}"
)
_YES_OR_NO = ["yes", "no"]
# By its name in a CSV file: a workbook's header, width, format, choices, and the kinds it is for.
_RESULTS: dict[str, tuple[str, int, str, list[str], tuple[str, ...]]] = {
    "date_done": ("Date done", 10, "yyyy-mm-dd", [], ()),
    "result": ("As found", 7, TEXT, ["pass", "fail", "not done"], ()),
    "failed_element": ("Failed element", 9, TEXT, [], ("safety function", "subsystem")),
    "failure_mode": ("Failure mode", 8, TEXT, [], ()),
    "dangerous": ("Dangerous?", 11, TEXT, _YES_OR_NO, ()),
    "pop_pressure": ("Pop pressure", 8, "General", [], ("relief valve",)),
    "set_pressure": ("Set pressure", 8, "General", [], ("relief valve",)),
    "measured_wall_mm": ("Least wall (mm)", 6, "General", [], ("pipeline",)),
    "renewed": ("Renewed?", 9, TEXT, _YES_OR_NO, ()),
    "done_by": ("Initials", 6, TEXT, [], ()),
    "remarks": ("Remarks", 8, TEXT, [], ()),
}


class WorkPacks:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._orders = plan, work_orders(plan)
        self._crews = file_names(self._orders["crew"].unique())
        self._units = file_names(self._orders["unit"].unique())

    def csv_task(self, folder: Path) -> Task:
        orders, header = self._orders, header_line([*self._orders.columns, *_RESULTS])
        lines = [line + "," * len(_RESULTS) for line in text_lines(orders)]

        by_crew: dict[Any, Any] = orders.groupby(["crew", "month"]).indices
        by_unit: dict[Any, Any] = orders[orders["in_shutdown"]].groupby(["unit", "month"]).groups
        packs = {
            f"crews/{self._crews[crew]}/{month}.csv": rows.tolist()
            for (crew, month), rows in by_crew.items()
        } | {
            f"shutdowns/{self._units[unit]} {month}.csv": rows.tolist()
            for (unit, month), rows in by_unit.items()
        }
        return partial(write_extracts, folder, header, lines, packs)

    def workbook_tasks(self, folder: Path) -> Iterator[Task]:
        books = [(folder / place, book) for place, book in self._workbooks().items()]
        for first in range(0, len(books), _BOOKS_A_TASK):
            yield partial(write_books, books[first : first + _BOOKS_A_TASK])

    def _workbooks(self) -> dict[str, Book]:
        """A sheet for each crew's month in the first year; a book for each unit's next shutdown."""
        orders, settings = self._orders, self._plan.site.settings
        end = month_name(MONTHS_IN_A_WORKBOOK, settings.start)
        stopped = orders[orders["in_shutdown"]]
        stopped = stopped[stopped["month"] == stopped.groupby("unit")["month"].transform("first")]
        packs = {
            f"crews/{self._crews[str(crew)]}.xlsx": (str(crew) or "all crews", rows)
            for crew, rows in self._sheet_rows(orders[orders["month"] < end], "crew").items()
        } | {
            f"shutdowns/{self._units[str(unit)]}.xlsx": (f"shutdown of {unit}", rows)
            for unit, rows in self._sheet_rows(stopped, "unit").items()
        }
        return {
            place: Book(
                # A long title loses its end.
                title=f"Work pack, {whose}: {settings.name}",
                footnote=_FOOTNOTE,
                is_form=True,
                sheets={name: _sheet(tests) for name, tests in _gathered(by_month).items()},
            )
            for place, (whose, by_month) in packs.items()
        }

    def _sheet_rows(self, orders: pd.DataFrame, owner: str) -> dict[str, dict[str, list[Any]]]:
        kinds = self._plan.intervals[["tag", "asset_kind"]].set_index("tag")["asset_kind"]
        rows: dict[str, dict[str, list[Any]]] = {}
        orders = orders.assign(kind=orders["tag"].map(kinds)).sort_values(["month", "unit", "tag"])
        for test in records(orders):
            rows.setdefault(test[owner], {}).setdefault(test["month"], []).append(test)
        return rows


def _gathered(by_month: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """A year with little work goes on one sheet."""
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
    columns[-1]["width"] += max(_USUAL_WIDTH - sum(each["width"] for each in columns), 0)
    return columns


def _description(test: dict[str, Any]) -> str:
    """In one cell, since a column for each fact would shrink the printed sheet."""
    stop = "an outage" if test["outage"] else "shutdown" * bool(test["needs_shutdown"])
    needs = " and ".join(filter(None, (stop, "renewal" * bool(test["replace"]))))
    lines = (
        test["description"],
        ", ".join(filter(None, (test["unit"], f"{test['hours']:g} h", needs and f"needs {needs}"))),
        f"Last full test: {test['last_test'] or 'unknown'}",
        "End with a proof test." * (test["test"] == OVERHAUL),  # the figures rely on it
    )
    return "\n".join(filter(None, lines))
