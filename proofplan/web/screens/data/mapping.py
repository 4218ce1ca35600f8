"""Draws the Data screen during an import, to map columns, fill what is missing and fix errors."""

from collections.abc import Awaitable
from functools import partial
from typing import Any

from nicegui import ui

from portfolios.headers.matching import GROUP_MARK
from portfolios.headers.tables import SHEET_TABLES
from portfolios.importing.proposing import MappedColumn
from portfolios.schema.problems import counted
from portfolios.writing import tables_with_rows
from proofplan.api.intake import header_choices
from proofplan.web.parts import widgets as w
from proofplan.web.parts.notes import DEFAULT, TO_LOOK_AT, note_rows
from proofplan.web.parts.questions import draw_questions
from proofplan.web.parts.tab import Tab
from proofplan.web.parts.uploading import ask_for_file
from proofplan.web.screens.data import generic_types, import_options, problems
from proofplan.web.screens.data.import_options import Choose
from proofplan.web.state import uploads
from proofplan.web.state.intake import Intake
from proofplan.wording.labels import name_in_words
from proofplan.wording.questions import questions_effect

_LEAVE_OUT, _CARRY = "(leave out)", "(carry)"
_SHOWN_IF_UNREAD = {"carried": _CARRY, "for type": None, "not used": None}
_BASES = {
    "known": ("Known", "good"),
    "saved": ("As before", "good"),
    "given": ("Your choice", "info"),
    "carried": ("Your choice", "info"),
    "GUESS": ("A guess", "warn strong"),
    "ignored": ("Left out", "soft"),
    "for type": ("Tells the type", "info"),
    "not used": ("Not used", "warn"),
}


def draw(tab: Tab, intake: Intake) -> None:
    def choose(**options: Any) -> Awaitable[object]:
        return tab.change("Reading again", partial(intake.choose, **options))

    if intake.attempt.questions and intake.shows_questions:
        _draw_questions(tab, intake)
        return
    more = f" {counted(len(intake.paths) - 1, 'more file')} to follow." * (len(intake.paths) > 1)
    is_register = intake.options is not None
    title = f"Check how {intake.path.name} is read" if is_register else "Mend the site's errors"
    with w.title_bar(title, f"Your file is not changed.{more}"):
        w.button("Skip this file" if is_register else "Discard", partial(_leave, tab, intake))
        if not is_register:
            by_column = partial(setattr, tab.work, "intake")
            step = partial(tab.change, "Reading again", lambda: by_column(intake.as_registers()))
            w.button("Map the columns myself", step)
        accept = partial(tab.change, "Saving the site", partial(_accept, tab, intake))
        w.button("Use this data", accept, "main").set_enabled(intake.attempt.site is not None)
    if not is_register:
        with w.card():
            _draw_verdict(intake)
            _draw_details(tab, intake)
        return
    with w.box("split fill"):
        with w.card(classes="scroll grow"):
            _draw_source(intake, choose)
            _draw_mapping_file(tab, intake)
            _draw_columns(intake, choose)
            generic_types.draw(tab, intake, choose)
        with w.card(classes="scroll") as side:
            side.style("flex: 0 0 410px")
            if questions := intake.attempt.questions:
                with w.banner("warn", f"{counted(len(questions), 'question')} still open."):
                    w.button("Answer", partial(_show_questions, tab, intake, True))
            _draw_verdict(intake)
            import_options.draw_filling(tab, intake, choose)
            _draw_details(tab, intake)
            import_options.draw_more(tab, intake, choose)


def _draw_questions(tab: Tab, intake: Intake) -> None:
    """Draw an import's first screen. One answer may cure hundreds of errors, so none is shown."""
    questions = intake.attempt.questions
    title = f"{counted(len(questions), 'question')} about {intake.path.name}"
    with w.title_bar(title, "Each answer is kept, so the next export of this file asks nothing."):
        w.button("Skip this file", partial(_leave, tab, intake))
        w.button("See all the columns", partial(_show_questions, tab, intake, False))
    with w.card(classes="scroll"):
        draw_questions(
            questions, lambda each: tab.change("Reading again", partial(intake.answer, each))
        )
        if intake.attempt.site:
            w.text(f"You can also answer later. {questions_effect(questions)}", "soft small")


async def _show_questions(tab: Tab, intake: Intake, are_shown: bool) -> None:
    await tab.change("Reading", partial(setattr, intake, "shows_questions", are_shown))


def _accept(tab: Tab, intake: Intake) -> None:
    work = tab.work
    work.accept(intake)
    if work.intake is not intake:
        tab.workspace.current, tab.memory["data_page"] = work, "Overview"


async def _leave(tab: Tab, intake: Intake) -> None:
    work = tab.work

    def skip() -> None:
        work.intake = intake.following(work.site_folder if work.site else None)

    await tab.change("Reading", skip)


def _draw_source(intake: Intake, choose: Choose) -> None:
    sheets = intake.attempt.sheets
    read_as = {mapping.table for _, mapping in sheets.values()}
    with w.box("form-row"):
        ui.select(
            {name: name_in_words(name) for name in SHEET_TABLES},
            label="It holds",
            value=next(iter(read_as)) if len(read_as) == 1 else None,
            on_change=lambda event: choose(table=event.value, columns={}, fill={}),
        )
        if len(intake.sheet_names) > 1:
            ui.select(
                intake.sheet_names,
                label="Sheets",
                multiple=True,
                value=[name for name in intake.sheet_names if name in sheets],
                on_change=lambda event: choose(sheets=event.value, columns={}),
            )


def _draw_mapping_file(tab: Tab, intake: Intake) -> None:
    with w.box("line"):
        if intake.mapping:
            w.text(f"Read by the mapping {intake.mapping.name}.", "soft")
            drop = partial(tab.change, "Reading again", partial(intake.use_mapping, None))
            w.button("Stop using it", drop, "quiet", "close")
        else:
            ask = partial(_ask_for_mapping, tab, intake)
            w.button("Use a saved mapping", ask, "quiet", "upload_file")
        if intake.attempt.proposed:
            w.link_button("Download this mapping", tab.address("mapping"), kind="quiet")


def _ask_for_mapping(tab: Tab, intake: Intake) -> None:
    def use(dropped: list[uploads.Upload]) -> None:
        intake.use_mapping(uploads.keep_toml(tab.work.folder, dropped))

    ask_for_file(
        tab,
        use,
        title="Use a saved mapping",
        advice="It takes the place of the choices that you have made for this file.",
        invitation="Drop a mapping's .toml file",
        doing="Reading again",
    )


def _draw_columns(intake: Intake, choose: Choose) -> None:
    attempt = intake.attempt
    for sheet, (_, mapping) in attempt.sheets.items():
        own = [column for column in attempt.columns if column.sheet == sheet]
        if len(attempt.sheets) > 1:
            w.heading(f"{sheet}: {name_in_words(mapping.table)}", 3)
        choices = {_LEAVE_OUT: "Leave out", _CARRY: "Add to the description"} | {
            header: _label(header)
            for header in header_choices(mapping.table, (each.target for each in own))
        }
        with w.box("mapping"):
            for title in ("Your column", "Its first values", "Read as", ""):
                w.text(title, "soft small strong")
            for column in own:
                w.text(column.header, "strong")
                w.text(" · ".join(attempt.samples(column)), "soft small one-line")
                unread = _SHOWN_IF_UNREAD.get(column.basis, _LEAVE_OUT)
                select = ui.select(choices, value=column.target or unread, with_input=True)
                select.on_value_change(partial(_map, intake, choose, column))
                w.named(select, f"Read {column.header} as")
                label, tone = _BASES[column.basis]
                w.text(label, f"small {tone}")


def _label(header: str) -> str:
    group, _, name = header.rpartition(GROUP_MARK)
    return name_in_words(f"{group}: {'tag' if name == 'element' else name}" if group else name)


async def _map(intake: Intake, choose: Choose, column: MappedColumn, event: Any) -> None:
    if intake.options is None or event.value is None:
        return
    columns = {h: target for h, target in intake.options.columns.items() if h != column.header}
    carry = [header for header in intake.options.carry if header != column.header]
    if event.value == _CARRY:
        carry.append(column.header)
    if event.value != _CARRY or column.target:
        columns[column.header] = "" if event.value in (_LEAVE_OUT, _CARRY) else event.value
    await choose(columns=columns, carry=carry)


def _draw_verdict(intake: Intake) -> None:
    site, found = intake.attempt.site, intake.attempt.problems
    if site is None:
        w.banner("bad", f"{counted(len(found), 'error')} to settle before this data can be used.")
        return
    rows = (f"{len(site.table(n)):,} {n.replace('_', ' ')}" for n in tables_with_rows(site))
    w.banner("good", f"No errors. The site will have {', '.join(rows)}.")


def _draw_details(tab: Tab, intake: Intake) -> None:
    site = intake.attempt.site
    if site is None:
        problems.draw(tab, intake)
        return
    notes = [each for each in note_rows(site) if each["kind"] != DEFAULT]
    for kind in dict.fromkeys(each["kind"] for each in notes):
        own = [f"{each['place']}: {each['text']}" for each in notes if each["kind"] == kind]
        with w.fold(f"{kind}: {len(own):,}", kind in TO_LOOK_AT):
            w.bullets(own, "small")
