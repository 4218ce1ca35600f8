"""Draws the Start screen, where the user drops files, tries the demo or reopens earlier work."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import ui

import proofplan
from portfolios.headers.tables import table_named
from proofplan.web.parts import widgets as w
from proofplan.web.parts.tab import Tab
from proofplan.web.parts.uploading import drop_zone
from proofplan.web.screens.start import verification
from proofplan.web.state import uploads
from proofplan.web.state.intake import Intake
from proofplan.web.state.work import Work
from proofplan.web.state.workspace import Workspace

_STEPS = (
    ("Bring your data", "A register as you keep it will do. You confirm how its columns are read."),
    ("Plan", "Every asset gets an interval that keeps its target and fits crews and shutdowns."),
    ("Question it, then hand it over", "What-ifs, deferrals, ALARP cases and work packs."),
)


def draw(tab: Tab) -> None:
    workspace = tab.workspace
    with w.title_bar(
        "Plan the proof tests of a whole site",
        "Everything stays on this computer, and your own files are never changed.",
    ):
        verification.draw_button(tab)
    with w.box("columns wide-left"):
        with w.card("Start from your data", "A register, a filled-in template or a saved site."):
            drop_zone(
                tab,
                "Drop workbooks, CSV files or a zip here",
                lambda files: tab.find_and_open(
                    "Reading the files", partial(_begin, workspace, files)
                ),
            ).classes("large")
        with w.box("stack"):
            with w.card("Try it first", "An invented works of three units.", "grow"):
                large = partial(proofplan.synthetic_site, shared=True, practice=True)
                with w.box("line"):
                    w.button("Try the demo", _demo(tab, proofplan.demo_site), icon="play_arrow")
                    w.button("Or a large invented site", _demo(tab, large), "quiet")
            with (
                w.card("No register yet?", "A workbook with help and example rows.", "grow"),
                w.box("line"),
            ):
                w.link_button("Download the template", "/template.xlsx")
                w.link_button("As CSV files", "/template.zip", kind="quiet")
    if saved := workspace.saved():
        with w.card("Earlier work", f"Kept in {workspace.folder}"), w.box("list"):
            for each in saved:
                with w.box("list-row"):
                    ui.icon("folder")
                    reopen = partial(
                        tab.find_and_open, "Opening", partial(workspace.open, each.name)
                    )
                    w.link(each.choices.title or each.name, reopen)
                    w.text(f"in the folder {each.name}", "soft grow")
                    w.text("Planned" if each.has_plan else "Not planned yet", "soft")
                    w.text(f"{each.changed:%d %b %Y, %H:%M}", "soft when")
        return
    with w.box("columns three"):
        for number, (title, text) in enumerate(_STEPS, 1):
            w.card(f"{number}. {title}", text)


def _demo(tab: Tab, make: Callable[[], proofplan.Site]) -> Callable[[], object]:
    return partial(tab.find_and_open, "Opening the demo", lambda: tab.workspace.resume(make()))


def _begin(workspace: Workspace, dropped: list[uploads.Upload]) -> Work:
    """Return new work on the dropped files. A whole site with no errors is taken at once."""
    files = uploads.unpacked(dropped)
    stem = Path(min(dropped, key=lambda each: each[0].lower().endswith(".toml"))[0]).stem
    work = workspace.new("My site" if table_named(stem) or stem == "site" else stem)
    intake = Intake.of_folder(uploads.keep_originals(work.folder, files))
    if intake.options is None and intake.attempt.site:
        work.adopt(intake.attempt.site)
    else:
        work.intake = intake
    return work
