"""Where the programme stands on a day: what is done, late, overdue, failed and past its target."""

from datetime import date
from functools import partial

import pandas as pd
from nicegui import ui

import proofplan
from proofplan.documents.status import LABELS, verdict
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import Answer, document_button
from proofplan.web.parts.grids import column
from proofplan.web.parts.tab import Tab
from proofplan.web.screens.schedule import results

_FAULTS = ("missed", "overdue", "failed", "past_target")
_TESTS = [
    grids.tag_column(),
    column("description", "Description", 180, "wide"),
    column("crew", "Crew"),
    column("test", "Test", 80),
    column("state", "State", 100, "state"),
    column("planned", "Planned", 90),
    column("due", "Due", 90),
    column("done", "Done", 90),
    column("result", "Result", 90, "state"),
]
_FAILED = [
    grids.tag_column(),
    column("date", "Date"),
    column("event", "Event"),
    column("details", "Details", 200, "wide"),
]
_PAST_TARGET = [
    grids.tag_column(),
    column("value", "Figure", 100, "figure"),
    column("target", "Target", 100, "figure"),
    column("cause", "Cause", 200, "wide"),
]


def draw(tab: Tab) -> None:
    plan = tab.work.require_plan()

    async def ask() -> None:
        if day.value:
            tab.memory["as_of"] = day.value
            question = partial(proofplan.status, plan.site, plan, as_of=day.value)
            await answer.ask(question, partial(_draw_status, tab, tools))

    with w.box("line"):
        usual = max(date.today().isoformat(), f"{plan.summary['start']}-01")
        day = ui.input("As of", value=tab.memory.get("as_of", usual))
        day.props("type=date debounce=400").classes("short")
        w.button("Enter a result", partial(results.ask_for_one, tab, {}), "main", "edit")
        w.button("Import results", partial(results.ask_for_files, tab), icon="upload_file")
        w.box("grow")
        tools = w.box("line")
    answer = Answer(tab, day)
    day.on_value_change(tools.clear).on_value_change(ask)
    ui.timer(0, ask, once=True)


def _draw_status(tab: Tab, tools: ui.element, found: proofplan.Status) -> None:
    def draw_tests() -> None:
        enter = partial(results.ask_for_one, tab)
        is_described = found.tests["description"].ne("").any()
        unit = column("unit", "Unit", 180, "wide")
        columns = [_TESTS[0], _TESTS[1] if is_described else unit, *_TESTS[2:]]
        grids.grid("Tests", columns, found.tests, enter).classes("fill").style("min-height: 180px")

    def draw_rows(name: str, columns: list[grids.Row] | None, table: pd.DataFrame) -> None:
        opens = (lambda row: tab.show_asset(row["tag"])) if columns else None
        shown = grids.grid(name, columns or grids.columns_of(table), table, opens)
        shown.classes("fill").style("min-height: 180px")

    with tools.clear():
        write = partial(proofplan.write_status, found)
        document_button(tab, "Make the status page", f"status-{found.as_of}.html", write)
    w.say("bad" if any(found.counts[name] for name in _FAULTS) else "good", verdict(found))
    with w.box("tiles compact"):
        for name, label in LABELS.items():
            tile = w.tile(label, f"{found.counts[name]:,}")
            tile.classes("bad" if name in _FAULTS and found.counts[name] else "")
    w.bullets(found.notes, "small soft")
    tables = {
        "Failed": (_FAILED, found.failed),
        "Past target": (_PAST_TARGET, found.past_target),
        "By unit": (None, found.by_unit),
        "By crew": (None, found.by_crew),
        "By month": (None, found.trend.drop(columns="before_the_plan")),
    }
    pages = {name: partial(draw_rows, name, *each) for name, each in tables.items()}
    w.paged(tab.memory, "status_page", {"Tests": draw_tests, **pages})
