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
        save_csv(proofplan.change_list(plan, system=system), path, for_excel=False)

    def compare(dropped: list[uploads.Upload]) -> pd.DataFrame:
        files = uploads.unpacked(dropped)
        if len(files) > 1:
            raise proofplan.InputError("Drop one export at a time.")
        folder = uploads.keep_originals(work.folder, files)
        return proofplan.reconcile(plan, folder / next(iter(files)))

    with w.box("columns"):
        untried = "Their names and units were not tried on a live system: check a few rows first."
        with w.card("What to change in it", untried):
            for system, name in _SYSTEMS.items():
                with w.box("line"):
                    label, file = f"Make the list for {name}", f"changes-{system}.csv"
                    document_button(tab, label, file, partial(write, system))
        with w.card("Does it agree with the plan?"):
            drop_zone(
                tab,
                "Drop an export of SAP PM's plans or Maximo's PMs",
                lambda dropped: answer.ask(partial(compare, dropped), _draw_findings),
            )
    answer = Answer(tab)


def _draw_findings(table: pd.DataFrame) -> None:
    if table.empty:
        w.say("good", "The system and the plan agree.")
        return
    unsafe = int(table["is_unsafe"].sum())
    text = (
        f"{counted(len(table), 'difference')}. In {unsafe:,}, the system tests less than the plan."
    )
    w.say("bad" if unsafe else "warn", text)
    grids.grid("Differences", _COLUMNS, table).classes("fill")
