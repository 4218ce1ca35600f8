"""Draws the dialogs that enter one result, or import many, into the site's history."""

from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

import proofplan
from portfolios.schema.history import EVENTS, FULL_TEST, PARTIAL_TEST
from portfolios.schema.problems import counted
from proofplan.api.editing import with_new_row
from proofplan.api.importing_records import add_records
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import Answer
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.grids import column
from proofplan.web.parts.reading import reading_select
from proofplan.web.parts.rules import draw_rules
from proofplan.web.parts.tab import Tab
from proofplan.web.parts.uploading import drop_zone
from proofplan.web.state import uploads
from proofplan.wording.labels import name_in_words

_DETAILS = {
    "done_by": "Done by",
    "reference": "Work order",
    "element": "Element that failed, or point measured",
    "failure_mode": "How it failed",
    "pop_pressure": "Relief valve: pop pressure",
    "set_pressure": "Relief valve: set pressure",
    "plugged": "Relief valve: share plugged, 0 to 1",
    "measured_wall_mm": "Pipeline: least wall, mm",
    "remarks": "Remarks",
}
_ADDED = [
    grids.tag_column(),
    column("date", "Date"),
    column("event", "Event", 110, "wide"),
    column("outcome", "Outcome", 110, "state"),
]
_RULES = {"keep": "Tests are rows whose", "skip": "Leave out rows whose"}
_NOTES_SHOWN = 12


def ask_for_one(tab: Tab, test: grids.Row) -> None:
    """Open the dialog for one result, filled in from `test`, a row of the status, if given."""
    kind = PARTIAL_TEST if test.get("test") == "partial" else FULL_TEST
    usual = {"tag": test.get("tag", ""), "date": date.today().isoformat(), "event": kind}
    blank = {"result": None, "as_left": ""} | dict.fromkeys(_DETAILS, "")
    draft = Draft(tab, f"result of the {kind} of {usual['tag']}", usual | blank)

    def added(site: proofplan.Site) -> proofplan.Site:
        if not draft.values["result"]:
            raise proofplan.InputError("Say how it was found, before any repair.")
        row = {name: text.strip() or None for name, text in draft.values.items()}
        return with_new_row(site, "history", row)

    async def save() -> None:
        what = "Entered a result for {tag} on {date}: {result}".format(**draft.values)
        if await tab.change("Saving", partial(tab.work.change, added, what), errors):
            draft.discard()
            tab.tell("good", f"The result for {draft.values['tag']} is on record.")

    with tab.dialog():
        w.heading("Enter a result")
        with w.box("columns"):
            draft.field("tag", ui.input, "Tag")
            draft.field("date", ui.input, "Date").props("type=date")
            events = {each: name_in_words(each) for each in EVENTS} | {FULL_TEST: "Full test"}
            draft.choice("event", events, "Event")
            found = {each: name_in_words(each) for each in ("pass", "fail", "unknown")}
            draft.choice("result", found, "As found, before any repair")
            draft.choice("as_left", {"": "No", "yes": "Yes"}, "A check after repair (as left)")
            for name, label in _DETAILS.items():
                draft.field(name, ui.input, label)
        errors = w.box()
        w.button("Save the result", save, "main").classes("start")


def ask_for_files(tab: Tab) -> None:
    """Open the dialog that imports results. Its choices are kept for the next export."""
    work = tab.work
    folders: list[Path] = []
    draft = Draft(tab, "results", {"keep": {}, "skip": {}, "date_order": "", "encoding": ""})

    async def show() -> None:
        if folders:
            chosen = {name: each or None for name, each in draft.values.items()}
            read = partial(proofplan.import_records, work.site_folder, folders[-1], save=False)
            await answer.ask(
                partial(read, **chosen),
                partial(_draw_preview, tab, folders[-1], chosen),
            )

    async def take(dropped: list[uploads.Upload]) -> None:
        def save() -> None:
            folders.append(uploads.keep_originals(work.folder, uploads.unpacked(dropped)))

        if await tab.run("Reading the files", save, answer.box):
            await show()

    async def change_rules(name: str, own: dict[str, str]) -> None:
        draft.values[name] = own
        draw_both()
        await show()

    def draw_both() -> None:
        with rules.clear():
            for name, label in _RULES.items():
                with w.box("stack close"):
                    draw_rules(tab, label, draft.values[name], partial(change_rules, name))

    with tab.dialog("large"):
        w.heading("Import results")
        drop_zone(tab, "Drop filled-in work packs, SAP PM or Maximo work orders, or a log", take)
        rules = w.box("columns")
        draw_both()
        with w.box("form-row"):
            for name in ("date_order", "encoding"):
                w.bound_field(draft.values, name, partial(reading_select, name)).on_value_change(
                    show
                )
        answer = Answer(tab)


def _draw_preview(
    tab: Tab, folder: Path, options: dict[str, Any], found: proofplan.ImportedRecords
) -> None:
    def add() -> None:
        with tab.work.changing() as change:
            add_records(change, folder, **options)

    notes = [str(note) for note in found.notes if note.kind != "converted"]
    more = [f"And {len(notes) - _NOTES_SHOWN:,} more."] if notes[_NOTES_SHOWN:] else []
    w.banner(
        "info" if len(found.added) else "warn", f"{counted(len(found.added), 'new record')} found."
    )
    w.bullets([*notes[:_NOTES_SHOWN], *more], "small")
    if len(found.added):
        added = found.added.assign(date=found.added["date"].dt.strftime("%Y-%m-%d"))
        grids.grid("New records", _ADDED, added).style("height: 180px")
        errors = w.box()
        save = partial(tab.change, "Saving", add, errors)
        w.button("Add them to the history", save, "main").classes("start")
