"""Draws the Schedule screen: each crew's months, and the tests in the one that is chosen."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

import pandas as pd
from nicegui import ui

from optimizer.presentation.blanks import records
from portfolios.number_formats import month_text, total_text, whole_text
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.grids import column
from proofplan.web.parts.tab import Tab
from proofplan.web.screens.schedule import approvals, maintenance, rolling, status

_MONTHS_SHOWN = 24
_BAR_PERCENT = 76  # of a cell's height; the hours are written above
_LEGEND = {
    "capacity": "Normal capacity",
    "normal": "Hours of testing",
    "overtime": "Overtime",
    "missing": "Hours missing",
    "shutdown": "Shutdown",
}
_COLUMNS = [
    grids.tag_column(),
    grids.declared_column("plan", "description", 220) | {"flex": 3},
    *grids.declared("schedule"),
    column("needs", "Needs", 130, "wide"),
]


def draw(tab: Tab) -> None:
    with w.title_bar("Schedule"):
        w.link_button("Work packs", tab.address("files/plan/work_packs.zip"))
        w.link_button("Calendars", tab.address("files/plan/calendars.zip"))
    pages: dict[str, Callable[[], None]] = {
        "Crews by month": lambda: _Calendar(tab).draw(),
        "Status and results": partial(status.draw, tab),
        "Approvals": partial(approvals.draw, tab),
        "Maintenance system": partial(maintenance.draw, tab),
        "Roll forward": partial(rolling.draw, tab),
    }
    w.paged(tab.memory, "schedule_page", pages)


class _Calendar:
    def __init__(self, tab: Tab) -> None:
        self._tab, self._views = tab, tab.work.require_views()
        load = self._views.plan.crew_load
        self._months = load["month"].unique().tolist()
        now = self._months.index(m) if (m := f"{date.today():%Y-%m}") in self._months else 0
        self._first = min(tab.memory.get("first_month", now), len(self._months) - 1)
        self._shown = self._months[self._first : self._first + _MONTHS_SHOWN]
        self._load = load[load["month"].isin(self._shown)]
        self._cells: dict[tuple[str, str], ui.element] = {}

    def draw(self) -> None:
        with w.card():
            self._draw_heading()
            widths = f"grid-template-columns: 110px repeat({len(self._shown)}, minmax(0, 1fr))"
            arrows = f"e => moveInCalendar(e, {len(self._shown)})"
            with w.box("calendar").style(widths).on("keydown", js_handler=arrows):
                w.box()
                for month in self._shown:
                    name, year = month_text(month).split()
                    with w.box("month"):
                        w.text(year if month == self._shown[0] or name == "Jan" else "", "strong")
                        w.text(name)
                for crew, rows in self._load.groupby("crew", sort=False):
                    self._draw_crew(str(crew), rows)
        with w.box("line"):
            self._title, self._note = w.heading(""), w.text("", "soft")
        busy = self._load[self._load["hours"] > 0]
        usual = tuple((busy if len(busy) else self._load).iloc[0][["crew", "month"]])
        kept = self._tab.memory.get("cell")
        tests = self._choose(kept if kept in self._cells else usual)
        is_described = self._views.assets["description"].fillna("").ne("").any()
        columns = [each for each in _COLUMNS if is_described or each["field"] != "description"]
        self._grid = grids.grid("Tests", columns, tests, lambda r: self._tab.show_asset(r["tag"]))
        self._grid.classes("fill").style("min-height: 170px")

    def _draw_heading(self) -> None:
        def turn(name: str, icon: str, first: int) -> None:
            go = partial(self._tab.go, "schedule", first_month=max(first, 0))
            w.icon_button(name, icon, go).set_enabled(-_MONTHS_SHOWN < first < len(self._months))

        with w.box("line"):
            turn("Earlier months", "chevron_left", self._first - _MONTHS_SHOWN)
            w.heading(f"{month_text(self._shown[0])} to {month_text(self._shown[-1])}")
            turn("Later months", "chevron_right", self._first + _MONTHS_SHOWN)
            w.box("grow")
            with w.box("line legend small soft"):
                for style, label in _LEGEND.items():
                    with w.box("line tight"):
                        w.box(f"swatch {style}")
                        w.text(label)

    def _draw_crew(self, crew: str, rows: pd.DataFrame) -> None:
        """Draw one crew's bars on a scale of its own, which ignores a shutdown's spare hours."""
        top = max(1, rows["hours"].max(), rows["normal_hours"].fillna(0).median())
        w.text(crew or "All work", "crew strong")
        for row in records(rows):
            key = crew, row["month"]
            cell = w.box("load shutdown" if row["shutdown_units"] else "load", "button")
            cell.props["title"] = f"{crew}, {month_text(row['month'])}: {_load_text(row)}"
            w.named(cell, cell.props["title"]).on("click", partial(self._open, key), [])
            self._cells[key] = cell
            hours, normal, limit = row["hours"], row["normal_hours"], row["limit_hours"]
            layers = [("capacity", normal)]
            layers += [("missing", hours)] if row["shortfall_hours"] else []
            layers += [("overtime", min(hours, limit))] if row["overtime_hours"] else []
            layers.append(("normal", hours if normal is None else min(hours, normal)))
            with cell:
                for style, height in layers:
                    if height:
                        w.box(style).style(
                            f"bottom: 0; height: {_BAR_PERCENT * min(height / top, 1):.1f}%"
                        )
                w.text(whole_text(hours) if hours >= 1 else f"{hours:g}" if hours else "", "hours")

    def _open(self, key: tuple[str, str]) -> None:
        grids.set_rows(self._grid, self._choose(key))

    def _choose(self, key: Any) -> list[grids.Row]:
        crew, month = self._tab.memory["cell"] = key
        for own, cell in self._cells.items():
            if cell.props.get("aria-pressed") != (pressed := str(own == key).lower()):
                cell.props["aria-pressed"] = pressed
                cell.props["tabindex"] = 0 if own == key else -1  # the arrow keys reach the rest
        load, schedule = self._load, self._views.plan.schedule
        self._title.set_text(f"{crew}, {month_text(month)}".removeprefix(", "))
        own_load = load[(load["crew"] == crew) & (load["month"] == month)]
        self._note.set_text(_load_text(records(own_load)[0]))
        tests = schedule[(schedule["crew"] == crew) & (schedule["month"] == month)]
        return [
            row
            | {
                "description": self._views.assets.at[row["tag"], "description"],
                "needs": _needs(row),
            }
            for row in records(tests)
        ]


def _needs(test: grids.Row) -> str:
    stop = "An outage" if test["outage"] else "The shutdown" if test["needs_shutdown"] else ""
    return ", ".join(filter(None, (stop, "Replacement" if test["replace"] else "")))


def _load_text(row: grids.Row) -> str:
    text = f"{total_text(row['hours'])} hours"
    if row["normal_hours"] is not None:
        text += f" of {total_text(row['normal_hours'])}"
    for key, what in (("overtime_hours", "overtime"), ("shortfall_hours", "missing")):
        text += f", {total_text(row[key])} {what}" if row[key] else ""
    return text + (f". Shutdown of {row['shutdown_units']}" if row["shutdown_units"] else "")
