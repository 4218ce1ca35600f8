"""The choices of an import beyond its columns: values for blank cells, and rules for rows."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

from nicegui import ui

from portfolios.importing.job import ImportOptions
from portfolios.reading.headers import SHEET_TABLES, match_header
from portfolios.schema import ASSET_TABLES
from proofplan.api.intake import header_choices
from proofplan.web.parts import widgets as w
from proofplan.web.parts import wording
from proofplan.web.parts.reading import READING, reading_select
from proofplan.web.screens.problems import COLUMN_MISSING
from proofplan.web.state.intake import Intake

Choose = Callable[..., Awaitable[object]]
_REPEATS = {
    "": "They are an error",
    "number": "Number them, as assets of their own",
    "unit": "Put the unit before the tag",
    "first": "Keep only the first row",
    "join": "Join the rows into one function",
}
# The causes that an option settles, so that it is on show when it is needed.
_SETTLED_HERE = ("The same tag", "Day and month", "The separator")


def draw_filling(intake: Intake, choose: Choose) -> None:
    options, attempt = intake.options or ImportOptions(), intake.attempt
    if not attempt.sheets:
        return
    table = next(iter(attempt.sheets.values()))[1].table

    def fill(header: str, value: str | None) -> Awaitable[object]:
        return choose(fill={**options.fill, header: value or ""})

    w.heading("Fill what is missing", 3)
    if any(each.name == table for each in ASSET_TABLES):
        ui.checkbox(
            "Use starting values for failure data and hours",
            value=options.starting_values,
            on_change=lambda event: choose(starting_values=event.value),
        ).props("dense")
    given = [header for header, value in options.fill.items() if value != ""]
    for header in dict.fromkeys([*given, *_lacking(intake, table)]):
        _draw_fill(header, table, options.fill.get(header, ""), partial(fill, header))
    others = w.box("stack")

    def add(event: Any) -> None:
        with others.clear():
            _draw_fill(event.value, table, "", partial(fill, event.value))

    headers = {each: wording.words(each) for each in header_choices(table, ())}
    ui.select(headers, label="Give another column a value", with_input=True, on_change=add)
    w.text("Whatever is filled stays marked as assumed.", "soft small")


def _lacking(intake: Intake, table: str) -> list[str]:
    found = intake.attempt.problems
    names = [each.column.split()[-1] for each in found if each.cause == COLUMN_MISSING]
    names += ["class" for each in found if each.cause == "the function has no class"]
    return [name for name in names if name != "tag" and match_header(name, table)]


def _draw_fill(
    header: str, table: str, value: str, fill: Callable[[str | None], Awaitable[object]]
) -> None:
    label = f"{wording.words(header)}, where blank"
    choices = next((c.choices for c in SHEET_TABLES[table].columns if c.name == header), ())
    if choices:
        ui.select(list(choices), label=label, value=value or None, clearable=True).on_value_change(
            lambda event: fill(event.value)
        )
        return
    with w.box("form-row"):
        entry = ui.input(label, value=value)
        entry.on("keydown.enter", lambda: fill(entry.value), [])
        w.named(w.button("Fill", lambda: fill(entry.value)), f"Fill {wording.words(header)}")


def draw_more(intake: Intake, choose: Choose) -> None:
    options = intake.options or ImportOptions()
    is_needed = any(each.cause.startswith(_SETTLED_HERE) for each in intake.attempt.problems)
    is_used = bool(options.repeated_tags or options.reading or options.keep or options.skip)

    def read_with(name: str, event: Any) -> Awaitable[object]:
        reading = {**options.reading, name: event.value}
        return choose(reading={key: value for key, value in reading.items() if value})

    with ui.expansion("More options", value=is_needed or is_used).props("dense").classes("fold"):
        ui.select(
            _REPEATS,
            label="Repeated tags",
            value=options.repeated_tags or "",
            on_change=lambda event: choose(repeated_tags=event.value or None),
        ).classes("narrow")
        with w.box("columns"):
            for name in READING:
                select = reading_select(name, options.reading.get(name, ""))
                select.on_value_change(partial(read_with, name))
        headers = list(dict.fromkeys(column.header for column in intake.attempt.columns))
        _draw_rule("Read only rows whose", "keep", options, headers, choose)
        _draw_rule("Leave out rows whose", "skip", options, headers, choose)


def _draw_rule(
    label: str, name: str, options: ImportOptions, headers: list[str], choose: Choose
) -> None:
    header, value = next(iter(getattr(options, name).items()), (None, ""))

    def apply() -> Awaitable[object]:
        return choose(**{name: {column.value: cell.value} if column.value and cell.value else {}})

    with w.box("form-row narrow"):
        column = ui.select(headers, label=label, value=header if header in headers else None)
        column.style("flex: 1.6")
        cell = ui.input("cell is", value=value, placeholder="A|B").on("keydown.enter", apply, [])
        w.named(w.button("Apply", apply), f"Apply: {label}")
