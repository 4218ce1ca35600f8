"""The plan and the maintenance system: what to change in it, and where the two disagree."""

from functools import partial
from pathlib import Path

import pandas as pd

import proofplan
from portfolios.schema.problems import counted
from proofplan.files.csv_files import save_csv
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import Answer, document_button
from proofplan.web.parts.grids import column
from proofplan.web.parts.reading import reading_select
from proofplan.web.parts.tab import Tab
from proofplan.web.parts.uploading import drop_zone
from proofplan.web.state import uploads

_SYSTEMS = {"sap": "SAP PM", "maximo": "Maximo"}
_COLUMNS = [
    grids.tag_column(),
    column("test", "Test", 90),
    column("finding", "Finding", 200, "wide"),
    column("plan_interval_months", "Plan, months", 100, "whole"),
    column("system_interval_months", "System, months", 100, "hours"),
    column("plan_due", "Due in the plan"),
    column("system_due", "Due in the system"),
]


def draw(tab: Tab) -> None:
    work, plan = tab.work, tab.work.require_plan()

    def write(system: str, path: Path) -> None:
        save_csv(proofplan.change_list(plan, system=system), path, work.notes.excel_csv)

    def compare(dropped: list[uploads.Upload]) -> pd.DataFrame:
        files = uploads.unpacked(dropped)
        if len(files) > 1:
            raise proofplan.InputError("Drop one export at a time.")
        folder = uploads.keep_originals(work.folder, files)
        return proofplan.reconcile(
            plan,
            folder / next(iter(files)),
            date_order=order.value or None,
            encoding=encoding.value or None,
        )

    with w.box("columns"):
        untried = "Their names and units were not tried on a live system: check a few rows first."
        with w.card("What to change in it", untried):
            for system, name in _SYSTEMS.items():
                with w.box("line"):
                    label, file = f"Make the list for {name}", f"changes-{system}.csv"
                    document_button(tab, label, file, partial(write, system))
        with w.card("Does it agree with the plan?"):
            with w.box("form-row"):
                order, encoding = reading_select("date_order"), reading_select("encoding")
            drop_zone(
                tab,
                "Drop an export of SAP PM's plans or Maximo's PMs",
                lambda dropped: answer.ask(partial(compare, dropped), partial(_draw_findings, tab)),
            )
    answer = Answer(tab, order, encoding)


def _draw_findings(tab: Tab, table: pd.DataFrame) -> None:
    if table.empty:
        w.say("good", "The system and the plan agree.")
        return
    unsafe = int(table["is_unsafe"].sum())
    text = (
        f"{counted(len(table), 'difference')}. In {unsafe:,}, the system tests less than the plan."
    )
    w.say("bad" if unsafe else "warn", text)
    with w.box("line"):
        write = partial(save_csv, table, for_excel=tab.work.notes.excel_csv)
        document_button(tab, "Save the list", "differences.csv", write)
    grids.grid("Differences", _COLUMNS, table).classes("fill")
