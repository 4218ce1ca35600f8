"""Entering one result, or importing many, into the site's history."""

from datetime import date
from functools import partial
from pathlib import Path

from nicegui import ui

import proofplan
from portfolios.schema.history import EVENTS, FULL_TEST, PARTIAL_TEST
from portfolios.schema.problems import counted
from proofplan.api.editing import given_rows, with_rows
from proofplan.web.parts import grids, wording
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import Answer
from proofplan.web.parts.grids import column
from proofplan.web.parts.reading import reading_select
from proofplan.web.parts.tab import Tab
from proofplan.web.parts.uploading import drop_zone
from proofplan.web.state import uploads

_DETAILS = {
    "done_by": "Done by",
    "reference": "Work order",
    "element": "Element that failed",
    "failure_mode": "How it failed",
    "pop_pressure": "Relief valve: pop pressure",
    "set_pressure": "Relief valve: set pressure",
    "measured_wall_mm": "Pipeline: least wall, mm",
    "remarks": "Remarks",
}
_ADDED = [
    grids.tag_column(),
    column("date", "Date"),
    column("event", "Event", 110, "wide"),
    column("outcome", "Outcome", 110, "state"),
]
_NOTES_SHOWN = 12


def ask_for_one(tab: Tab, test: grids.Row) -> None:
    """`test` is a row of the status, or empty."""

    def added(site: proofplan.Site) -> proofplan.Site:
        if not result.value:
            raise proofplan.InputError("Say how it was found, before any repair.")
        entries = {"tag": tag, "date": day, "event": event, "result": result, **details}
        row = {name: entry.value.strip() or None for name, entry in entries.items()}
        return with_rows(site, "history", [*given_rows(site, "history"), row])

    async def save() -> None:
        if await tab.change("Saving", partial(tab.work.change, added), errors):
            tab.tell("good", f"The result for {tag.value} is on record.")

    with tab.dialog():
        w.heading("Enter a result")
        with w.box("columns"):
            tag = ui.input("Tag", value=test.get("tag", ""))
            day = ui.input("Date", value=date.today().isoformat()).props("type=date")
            kind = PARTIAL_TEST if test.get("test") == "partial" else FULL_TEST
            events = {each: wording.words(each) for each in EVENTS} | {FULL_TEST: "Full test"}
            event = ui.select(events, label="Event", value=kind)
            found = {each: wording.words(each) for each in ("pass", "fail", "unknown")}
            result = ui.select(found, label="As found, before any repair")
            details = {name: ui.input(label) for name, label in _DETAILS.items()}
        errors = w.box()
        w.button("Save the result", save, "main").classes("start")


def ask_for_files(tab: Tab) -> None:
    work = tab.work
    folders: list[Path] = []

    def read(folder: Path) -> proofplan.ImportedRecords:
        return proofplan.import_records(
            work.site_folder,
            folder,
            keep=_rule(*keep),
            skip=_rule(*skip),
            date_order=order.value or None,
            encoding=encoding.value or None,
            save=False,
        )

    async def show() -> None:
        await answer.ask(
            partial(read, folders[-1]), partial(_draw_preview, tab, work.require_site())
        )

    async def take(dropped: list[uploads.Upload]) -> None:
        def save() -> None:
            folders.append(uploads.keep_originals(work.folder, uploads.unpacked(dropped)))

        if await tab.run("Reading the files", save, answer.box):
            again.set_visibility(True)
            await show()

    with tab.dialog("large"):
        w.heading("Import results")
        drop_zone(tab, "Drop filled-in work packs, SAP PM or Maximo work orders, or a log", take)
        with w.box("form-row"):
            keep = _rule_fields("Tests are rows whose")
            skip = _rule_fields("Leave out rows whose")
        with w.box("form-row"):
            order, encoding = reading_select("date_order"), reading_select("encoding")
            again = w.button("Read the files again", show)
            again.set_visibility(False)
        answer = Answer(tab, order, encoding, *keep, *skip)


def _rule_fields(label: str) -> tuple[ui.input, ui.input]:
    header = ui.input(label, placeholder="a column's header")
    return header, ui.input("cell is", placeholder="a value, or A|B for either")


def _rule(header: ui.input, cell: ui.input) -> dict[str, str]:
    name, value = header.value.strip(), cell.value.strip()
    if bool(name) != bool(value):
        raise proofplan.InputError(f"For '{header.label}', give both a header and its cell.")
    return {name: value} if name else {}


def _draw_preview(tab: Tab, read_into: proofplan.Site, found: proofplan.ImportedRecords) -> None:
    def joined(site: proofplan.Site) -> proofplan.Site:
        if site is not read_into:
            raise proofplan.InputError("The site has changed meanwhile. Drop the files again.")
        return with_rows(site, "history", given_rows(found.site, "history"))

    notes = [str(note) for note in found.notes if note.kind != "converted"]
    more = [f"And {len(notes) - _NOTES_SHOWN:,} more."] if notes[_NOTES_SHOWN:] else []
    w.say(
        "info" if len(found.added) else "warn", f"{counted(len(found.added), 'new record')} found."
    )
    w.bullets([*notes[:_NOTES_SHOWN], *more], "small")
    if len(found.added):
        added = found.added.assign(date=found.added["date"].dt.strftime("%Y-%m-%d"))
        grids.grid("New records", _ADDED, added).style("height: 180px")
        errors = w.box()
        save = partial(tab.change, "Saving", partial(tab.work.change, joined), errors)
        w.button("Add them to the history", save, "main").classes("start")
