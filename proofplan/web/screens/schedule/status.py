"""Shows where the programme stands on a day: each test's state, and each asset's."""

from datetime import date
from functools import partial

import pandas as pd
from nicegui import ui

import proofplan
from optimizer.judge.judgement import State
from portfolios.schema.lookups import has_column
from proofplan.documents.status import FAULTS, LABELS, hours_note, overall_state, verdict
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import Answer, document_button
from proofplan.web.parts.tab import Tab
from proofplan.web.screens.schedule import importing, results

_TONES: dict[State, w.Tone] = {State.WITHIN_LIMITS: "good", State.OPEN: "warn", State.FAILS: "bad"}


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
        w.button("Import results", partial(importing.ask_for_files, tab), icon="upload_file")
        w.box("grow")
        tools = w.box("line")
    answer = Answer(tab, day)
    day.on_value_change(tools.clear).on_value_change(ask)
    ui.timer(0, ask, once=True)


def _draw_status(tab: Tab, tools: ui.element, found: proofplan.Status) -> None:
    def draw_tests() -> None:
        enter = partial(results.ask_for_one, tab)
        columns = grids.declared("status_tests")
        if not found.tests["description"].ne("").any():
            columns[1] = grids.declared_column("status_tests", "unit", 180) | {"flex": 1}
        grids.grid("Tests", columns, found.tests, enter).classes("fill").style("min-height: 180px")

    def draw_rows(name: str, columns: list[grids.Row], table: pd.DataFrame) -> None:
        opens = (lambda row: tab.show_asset(row["tag"])) if has_column(table, "tag") else None
        grids.grid(name, columns, table, opens).classes("fill").style("min-height: 180px")

    def counts_by(name: str) -> list[grids.Row]:
        first = grids.declared_column("status_tests", name, 125) | {"flex": 1}
        return [first, *grids.declared("status_counts")]

    with tools.clear():
        write = partial(proofplan.write_status, found)
        document_button(tab, "Make the status page", f"status-{found.as_of}.html", write)
    w.banner(_TONES[overall_state(found)], verdict(found))
    with w.box("tiles compact"):
        for name, label in LABELS.items():
            tile = w.tile(label, f"{found.counts[name]:,}", hours_note(found, name))
            tile.classes("bad" if name in FAULTS and found.counts[name] else "")
    w.bullets(found.notes, "small soft")
    tables = {
        "Assets": (grids.declared("status_assets"), found.assets),
        "Failed": (grids.declared("status_failed"), found.failed),
        "Past target": (grids.declared("status_past_target"), found.past_target),
        "By unit": (counts_by("unit"), found.by_unit),
        "By crew": (counts_by("crew"), found.by_crew),
        "By month": (grids.declared("status_trend", month={"flex": 1}), found.trend),
    }
    pages = {name: partial(draw_rows, name, *each) for name, each in tables.items()}
    w.paged(tab.memory, "status_page", {"Tests": draw_tests, **pages})
