"""Offers an import's choices beyond its columns: values for blank cells, and rules for rows."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

from nicegui import ui

from portfolios.headers.matching import match_header
from portfolios.headers.tables import SHEET_TABLES
from portfolios.importing.job import ImportOptions
from portfolios.importing.mappings import RegisterSheet
from portfolios.schema.kinds import ASSET_NAMES
from portfolios.schema.problems import Code
from portfolios.schema.settings.plain import as_text
from proofplan.api.intake import header_choices
from proofplan.web.parts import widgets as w
from proofplan.web.parts.drafts import kept_input
from proofplan.web.parts.reading import READING, reading_select
from proofplan.web.parts.rules import draw_removable, draw_rules, rule_text
from proofplan.web.parts.tab import Tab
from proofplan.web.state.intake import Intake
from proofplan.wording.labels import name_in_words

Choose = Callable[..., Awaitable[object]]
_REPEATS = {
    "": "They are an error",
    "number": "Number them, as assets of their own",
    "unit": "Put the unit before the tag",
    "first": "Keep only the first row",
    "join": "Join the rows into one function",
}
_RULES = {"keep": "Read only rows whose", "skip": "Leave out rows whose"}
_CURED_BY_FILLING = {Code.NO_CLASS: "class", Code.PFD_WITHOUT_INTERVAL: "test interval"}


def draw_filling(tab: Tab, intake: Intake, choose: Choose) -> None:
    options, attempt = intake.options or ImportOptions(), intake.attempt
    if not attempt.proposed:
        return
    mapping = _in_force(intake)
    table = mapping.table

    def fill(header: str, value: str | None) -> Awaitable[object]:
        return choose(fill={**options.fill, header: value or ""})

    w.heading("Fill what is missing", 3)
    if table in ASSET_NAMES:
        ui.checkbox(
            "Use starting values for failure data and hours",
            value=mapping.starting_values,
            on_change=lambda event: choose(starting_values=event.value),
        ).props("dense").set_enabled(options.starting_values == mapping.starting_values)
    for header in dict.fromkeys([*mapping.fill, *_lacking(intake, table)]):
        _draw_fill(tab, header, table, as_text(mapping.fill.get(header)), partial(fill, header))
    others = w.box("stack")

    def add(event: Any) -> None:
        with others.clear():
            _draw_fill(tab, event.value, table, "", partial(fill, event.value))

    headers = {each: name_in_words(each) for each in header_choices(table, ())}
    ui.select(headers, label="Give another column a value", with_input=True, on_change=add)
    w.text("Whatever is filled stays marked as assumed.", "soft small")


def _in_force(intake: Intake) -> RegisterSheet:
    """Return the mapping that applies: the user's choices on top of any saved mapping."""
    return next(iter(intake.attempt.proposed.values()), RegisterSheet("functions"))


def _lacking(intake: Intake, table: str) -> list[str]:
    found = intake.attempt.problems
    names = [each.schema_column for each in found if each.code is Code.MISSING_COLUMN]
    names += [_CURED_BY_FILLING[each.code] for each in found if each.code in _CURED_BY_FILLING]
    return [name for name in names if name != "tag" and match_header(name, table)]


def _draw_fill(
    tab: Tab, header: str, table: str, value: str, fill: Callable[[str | None], Awaitable[object]]
) -> None:
    label = f"{name_in_words(header)}, where blank"
    choices = next((c.choices for c in SHEET_TABLES[table].columns if c.name == header), ())
    if choices:
        ui.select(
            list(dict.fromkeys([*choices, *filter(None, [value])])),
            label=label,
            value=value or None,
            clearable=True,
        ).on_value_change(lambda event: fill(event.value))
        return
    with w.box("form-row"):
        entry = kept_input(tab, f"fill {table} {header}", label, value)
        entry.on("keydown.enter", lambda: fill(entry.value), [])
        w.named(w.button("Fill", lambda: fill(entry.value)), f"Fill {name_in_words(header)}")


def draw_more(tab: Tab, intake: Intake, choose: Choose) -> None:
    options, mapping = intake.options or ImportOptions(), _in_force(intake)
    is_needed = any(each.code is Code.REPEATED_TAG for each in intake.attempt.problems)
    is_used = any(
        (own.repeated_tags or own.reading or own.keep or own.skip) for own in (options, mapping)
    )
    reading = {**mapping.reading, **options.reading}

    def read_with(name: str, event: Any) -> Awaitable[object]:
        chosen = {**options.reading, name: event.value}
        return choose(reading={key: value for key, value in chosen.items() if value})

    def rule_by(name: str, rules: dict[str, str]) -> Awaitable[object]:
        return choose(**{name: rules})

    is_open = is_needed or is_used or bool(options.ignore or options.answers)
    with w.fold("More options", is_open), w.box("stack narrow"):
        ui.select(
            _REPEATS,
            label="Repeated tags",
            value=options.repeated_tags or mapping.repeated_tags,
            on_change=lambda event: choose(repeated_tags=event.value or None),
        )
        with w.box("columns"):
            for name in READING:
                select = reading_select(name, str(reading.get(name, "")))
                select.on_value_change(partial(read_with, name))
        headers = list(dict.fromkeys(column.header for column in intake.attempt.columns))
        for name, label in _RULES.items():
            own = getattr(options, name)
            for header, cells in getattr(mapping, name).items():
                if header not in own:
                    w.text(f"{rule_text(label, header, cells)}, by the saved mapping", "rule")
            draw_rules(tab, label, own, partial(rule_by, name), headers)
        for header, word in options.answers.items():
            rest = {other: its for other, its in options.answers.items() if other != header}
            draw_removable(f"The answer for {header} is: {word}", partial(choose, answers=rest))
        _draw_ignored(tab, options, choose)


def _draw_ignored(tab: Tab, options: ImportOptions, choose: Choose) -> None:
    async def add() -> None:
        if pattern := entry.value.strip():
            entry.set_value("")
            await choose(ignore=list(dict.fromkeys([*options.ignore, pattern])))

    label = "Leave out columns called"
    for each in options.ignore:
        rest = [other for other in options.ignore if other != each]
        draw_removable(f"{label} {each}", partial(choose, ignore=rest))
    with w.box("form-row"):
        entry = kept_input(tab, label, label, placeholder="Old *, where * is any text")
        entry.on("keydown.enter", add, [])
        w.named(w.button("Add", add), f"Add: {label}")
