"""Draws the Files screen: every output, and the folder that keeps them."""

import tempfile
from collections.abc import Callable
from datetime import date, datetime
from functools import partial
from pathlib import Path

from nicegui import ui

import proofplan
from portfolios.loading.site_files import mapping_path
from proofplan.formats.names import file_names
from proofplan.web.parts import widgets as w
from proofplan.web.parts.choosing import group_select
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.tab import Tab
from proofplan.web.parts.uploading import drop_zone
from proofplan.web.state import uploads
from proofplan.web.state.work import Work

_PLAN_FILES = {
    "plan/report.html": ("Report", "To read and print. It works offline."),
    "plan/plan.xlsx": ("Workbook", "Intervals, schedule, crew load and exceptions."),
    "plan/work_packs.zip": (
        "Work packs",
        "Sheets for a year and each next shutdown; CSV for the rest.",
    ),
    "plan/calendars.zip": ("Calendars", "One for each crew, to import."),
    "plan/change_list.csv": ("Change list", "For the maintenance system."),
    "plan.zip": ("The whole plan", "All of these, with the tables as CSV."),
}
_SITE_FILES = {
    "site.xlsx": ("As a workbook", "With every change made here."),
    "site.zip": ("As CSV files", "With the mapping and its notes."),
}
_MAPPING_FILE = {"site/mapping.toml": ("The mapping", "How its registers were read, to use again.")}


def draw(tab: Tab) -> None:
    work = tab.work
    w.title_bar("Files", f"Saved as you work, in {work.folder}")
    with w.box("columns top-aligned"):
        with w.box("stack"):
            with w.card("The plan"):
                if work.plan:
                    _draw_list(tab, _PLAN_FILES)
                else:
                    w.text("There is no plan yet.", "soft")
                _draw_csv_choice(tab)
            with w.card("The site"):
                has_mapping = mapping_path(work.site_folder).is_file()
                _draw_list(tab, _SITE_FILES | (_MAPPING_FILE if has_mapping else {}))
        with w.box("stack"):
            _draw_documents(tab)
            with w.card(
                "Score an edited plan", "Every figure is made anew, and each rule checked."
            ):
                drop_zone(
                    tab,
                    "Drop the plan's workbook, or plan.csv with schedule.csv",
                    partial(_score, tab),
                )


def _draw_csv_choice(tab: Tab) -> None:
    ui.checkbox(
        "Mark CSV files as UTF-8, so that Excel shows accents",
        value=tab.work.choices.excel_csv,
        on_change=lambda event: tab.change("Writing", partial(tab.work.choose_csv, event.value)),
    ).props("dense")


def _draw_list(tab: Tab, files: dict[str, tuple[str, str]]) -> None:
    with w.box("list"):
        for path, (title, text) in files.items():
            with w.box("list-row"):
                is_page = path.endswith(".html")
                ui.icon("description" if is_page else "folder_zip" if ".zip" in path else "grid_on")
                with w.box("grow"):
                    w.text(title, "strong one-line")
                    w.text(text, "soft small")
                address = tab.address(f"files/{path}")
                if is_page:
                    w.named(w.link_button("Open", address, "open_in_new", "quiet"), f"Open {title}")
                saves = w.link_button("Download", address, kind="quiet")
                w.named(saves, f"Download {title}")


def _draw_documents(tab: Tab) -> None:
    work = tab.work
    with w.card("Documents to sign", "Each shows the data and the plan as they were when written."):
        if work.plan:
            _draw_makers(tab, work.plan)
        _draw_list(tab, dict(map(_described, _documents(work))))


def _draw_makers(tab: Tab, plan: proofplan.Plan) -> None:
    work, site, for_excel = tab.work, plan.site, tab.work.choices.excel_csv

    def tags() -> list[str] | None:
        return None if group.value == "*" else [group.value or ""]

    def place(stem: str, suffix: str = "") -> Path:
        of_group = file_names(tags() or []).values()
        return work.documents / ("-".join([stem, *of_group]) + suffix)

    def cases() -> None:
        made = proofplan.alarp_cases(site, plan, tags=tags(), as_of=date.today())
        proofplan.write_alarp_cases(site, made, place("alarp-cases"), excel_csv=for_excel)

    def sheets(of: proofplan.Plan | None, stem: str) -> None:
        made = proofplan.sil_sheets(site, of, tags=tags(), as_of=date.today())
        proofplan.write_sil_sheets(made, place(stem, ".html"))

    def today() -> None:
        proofplan.write(proofplan.evaluate(site), work.documents / "today", excel_csv=for_excel)

    def maker(label: str, write: Callable[[], None]) -> None:
        w.button(label, partial(tab.change, "Writing", write))

    with w.box("form-row"):
        group = group_select(plan, Draft(tab, "documents", {"assets": "*"}).values)
        maker("Write ALARP cases", cases)
        if len(site.functions):
            maker("Write SIL sheets", partial(sheets, plan, "sil-sheets"))
    if plan.summary["intervals_from"] != "today":
        with w.box("line"):
            maker("Score today's intervals", today)
            if len(site.functions):
                maker("Write today's SIL sheets", partial(sheets, None, "sil-sheets-today"))


def _documents(work: Work) -> list[Path]:
    found = (
        path
        for path in work.documents.glob("*")
        if not path.name.startswith((".", "proofplan-kept"))
    )
    return sorted(found, key=lambda path: -path.stat().st_mtime)


def _described(path: Path) -> tuple[str, tuple[str, str]]:
    written = datetime.fromtimestamp(path.stat().st_mtime)
    name = path.name + ".zip" * path.is_dir()
    return f"documents/{name}", (name, f"Written {written:%d %b %Y, %H:%M}")


async def _score(tab: Tab, dropped: list[uploads.Upload]) -> None:
    def score() -> None:
        files, work = uploads.unpacked(dropped), tab.work
        with tempfile.TemporaryDirectory(prefix=".upload-", dir=work.folder) as folder:
            for name, content in files.items():
                (Path(folder) / name).write_bytes(content)
            path = Path(folder, next(iter(files))) if len(files) == 1 else Path(folder)
            work.score(proofplan.load_plan(path, work.require_site()))

    if await tab.run("Scoring the plan", score):
        await tab.go("plan")
