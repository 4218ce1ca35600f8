"""Draws the dialog that imports logs into the site's history, with its questions and mapping."""

from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

import proofplan
from portfolios.messages import reworded
from portfolios.schema.problems import Code, counted
from portfolios.schema.questions import Answer as Choice
from portfolios.schema.questions import questions_of, with_answers
from proofplan.api.importing_records import TriedRecords, add_records, try_records
from proofplan.api.intake import header_choices
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import Answer
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.grids import column
from proofplan.web.parts.questions import draw_questions
from proofplan.web.parts.reading import READING, reading_select
from proofplan.web.parts.rules import draw_rules
from proofplan.web.parts.tab import Tab
from proofplan.web.parts.uploading import drop_zone
from proofplan.web.state import uploads
from proofplan.wording.labels import name_in_words
from proofplan.wording.remedies import as_controls

_ADDED = [
    grids.tag_column(),
    column("date", "Date"),
    column("event", "Event", 110, "wide"),
    column("outcome", "Outcome", 110, "state"),
]
_RULES = {"keep": "Tests are rows whose", "skip": "Leave out rows whose"}
_NOTES_SHOWN = 12
_LEAVE_OUT = "(leave out)"


def ask_for_files(tab: Tab) -> None:
    """Open the dialog that imports results. The site's mapping keeps its choices."""
    _Dialog(tab)


def _no_choices() -> dict[str, Any]:
    by_header: dict[str, Any] = {name: {} for name in (*_RULES, "columns", "values")}
    return by_header | dict.fromkeys(READING, "") | {"ignore": [], "afresh": False}


class _Dialog:
    def __init__(self, tab: Tab) -> None:
        self._tab, self._draft = tab, Draft(tab, "results", _no_choices())
        self._folder: Path | None = None
        with tab.dialog("large"):
            w.heading("Import results")
            invitation = "Drop filled-in work packs, SAP PM or Maximo work orders, or a log"
            drop_zone(tab, invitation, self._take)
            self._answer = Answer(tab)
            self._options = w.box("stack")
            self._draw_options()

    def _draw_options(self) -> None:
        values = self._draft.values
        with self._options.clear():
            with w.box("columns"):
                for name, label in _RULES.items():
                    with w.box("stack close"):
                        draw_rules(self._tab, label, values[name], partial(self._set, name))
            with w.box("form-row"):
                for name in READING:
                    field = w.bound_field(values, name, partial(reading_select, name))
                    field.on_value_change(self._show)

    async def _take(self, dropped: list[uploads.Upload]) -> None:
        def save() -> None:
            self._folder = uploads.keep_originals(self._tab.work.folder, uploads.unpacked(dropped))

        if await self._tab.run("Reading the files", save, self._answer.box):
            # Answers about an earlier file may name headers that these lack.
            await self._choose({"columns": {}, "values": {}, "ignore": [], "afresh": False})

    async def _choose(self, choices: dict[str, Any]) -> None:
        self._draft.values.update(choices)
        self._draw_options()
        await self._show()

    async def _set(self, name: str, value: Any) -> None:
        await self._choose({name: value})

    async def _on_answer(self, choice: Choice) -> None:
        await self._choose(with_answers(self._draft.values, [choice]))

    async def _map(self, header: str, event: Any) -> None:
        values, target = self._draft.values, "" if event.value == _LEAVE_OUT else event.value
        ignore = [each for each in values["ignore"] if each != header]
        await self._choose({"columns": {**values["columns"], header: target}, "ignore": ignore})

    async def _show(self) -> None:
        if self._folder:
            options = dict(self._draft.values)
            read = partial(try_records, self._tab.work.site_folder, self._folder, **options)
            await self._answer.ask(read, partial(self._draw, self._folder, options))

    def _draw(self, folder: Path, options: dict[str, Any], tried: TriedRecords) -> None:
        if tried.found:
            self._draw_records(folder, options, tried.found)
        elif tried.error and (questions := questions_of(tried.error)):
            waiting = "Nothing is added until every one is answered."
            w.banner("warn", f"{counted(len(questions), 'question')}. {waiting}")
            draw_questions(questions, self._on_answer)
        elif tried.error:
            errors = [each for each in tried.error.problems if each.code is not Code.QUESTION]
            w.banner("bad", f"{counted(len(errors), 'error')} to settle. Nothing is added.")
            _draw_first_few([reworded(str(each), as_controls) for each in errors])
        with w.fold("How the columns are read"):
            self._draw_columns(tried)
            forget = partial(self._choose, _no_choices() | {"afresh": True})
            w.button("Forget my choices for these headers", forget, "quiet").classes("start")

    def _draw_columns(self, tried: TriedRecords) -> None:
        columns = {each.header: each for each in reversed(tried.columns)}
        targets = header_choices("history", (each.target for each in tried.columns))
        choices = {_LEAVE_OUT: "Leave out"} | {each: name_in_words(each) for each in targets}
        with w.box("mapping"):
            for each in reversed(columns.values()):
                w.text(each.header, "strong")
                w.text(each.sample, "soft small one-line")
                value = each.target or (_LEAVE_OUT if each.basis == "ignored" else None)
                select = ui.select(choices, value=value)
                select.on_value_change(partial(self._map, each.header))
                w.named(select, f"Read {each.header} as")
                w.text("A guess" * (each.basis == "GUESS"), "small warn strong")

    def _draw_records(
        self, folder: Path, options: dict[str, Any], found: proofplan.ImportedRecords
    ) -> None:
        def add() -> None:
            with self._tab.work.changing() as change:
                add_records(change, folder, **options)
            self._draft.discard()

        count = len(found.added)
        w.banner("info" if count else "warn", f"{counted(count, 'new record')} found.")
        notes = (note for note in found.notes if note.kind != "converted")
        _draw_first_few([reworded(str(note), as_controls) for note in notes])
        if len(found.added):
            added = found.added.assign(date=found.added["date"].dt.strftime("%Y-%m-%d"))
            grids.grid("New records", _ADDED, added).style("height: 180px")
            errors = w.box()
            save = partial(self._tab.change, "Saving", add, errors)
            w.button("Add them to the history", save, "main").classes("start")


def _draw_first_few(lines: list[str]) -> None:
    more = [f"And {len(lines) - _NOTES_SHOWN:,} more."] if lines[_NOTES_SHOWN:] else []
    w.bullets([*lines[:_NOTES_SHOWN], *more], "small")
