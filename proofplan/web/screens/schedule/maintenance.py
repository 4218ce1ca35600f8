"""Shows what to change in the maintenance system, and where it disagrees with the plan."""

from functools import partial
from pathlib import Path

import pandas as pd
from nicegui import ui

import proofplan
from portfolios.schema.problems import counted
from proofplan.formats.csv_files import save_csv
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import Answer, document_button
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.reading import reading_select
from proofplan.web.parts.tab import Tab
from proofplan.web.parts.uploading import drop_zone
from proofplan.web.state import uploads
from proofplan.wording.approvals import held_back_text, unapproved_count

_SYSTEMS = {"sap": "SAP PM", "maximo": "Maximo"}


def draw(tab: Tab) -> None:
    work, plan = tab.work, tab.work.require_plan()

    def write(system: str, path: Path) -> None:
        save_csv(proofplan.change_list(plan, system=system), path, work.choices.excel_csv)

    def keep(dropped: list[uploads.Upload]) -> None:
        files = uploads.unpacked(dropped)
        if len(files) > 1:
            raise proofplan.InputError("Drop one export at a time.")
        tab.memory["export"] = uploads.keep_originals(work.folder, files) / next(iter(files))

    async def take(dropped: list[uploads.Upload]) -> None:
        if await tab.run("Reading the file", partial(keep, dropped), answer.box):
            await compare()

    async def compare() -> None:
        if export := tab.memory.get("export"):
            chosen = {name: each or None for name, each in reading.items()}
            question = partial(proofplan.reconcile, plan, export, **chosen)
            await answer.ask(question, partial(_draw_findings, tab, export))

    reading = Draft(tab, "reconcile", {"date_order": "", "encoding": ""}).values
    with w.box("columns"):
        untried = "Their names and units were not tried on a live system: check a few rows first."
        with w.card("What to change in it", untried):
            _draw_held_back(plan)
            for system, name in _SYSTEMS.items():
                with w.box("line"):
                    label, file = f"Make the list for {name}", f"changes-{system}.csv"
                    document_button(tab, label, file, partial(write, system))
        with w.card("Does it agree with the plan?"):
            with w.box("form-row"):
                for name in reading:
                    select = w.bound_field(reading, name, partial(reading_select, name))
                    select.on_value_change(compare)
            drop_zone(tab, "Drop an export of SAP PM's plans or Maximo's PMs", take)
    answer = Answer(tab)
    ui.timer(0, compare, once=True)


def _draw_held_back(plan: proofplan.Plan) -> None:
    if count := unapproved_count(plan.summary):
        w.banner("warn", held_back_text(count))


def _draw_findings(tab: Tab, export: Path, table: pd.DataFrame) -> None:
    if table.empty:
        w.banner("good", f"{export.name} and the plan agree.")
        return
    unsafe = int(table["is_unsafe"].sum())
    text = f"{counted(len(table), 'difference')} in {export.name}. "
    text += f"In {unsafe:,}, the system tests less than the plan."
    w.banner("bad" if unsafe else "warn", text)
    with w.box("line"):
        write = partial(save_csv, table, for_excel=tab.work.choices.excel_csv)
        document_button(tab, "Save the list", "differences.csv", write)
    grids.grid("Differences", grids.declared("differences"), table).classes("fill")
