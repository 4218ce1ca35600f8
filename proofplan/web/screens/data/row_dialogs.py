"""Draws the dialogs that add a row to a table, remove rows, and set one value in many rows."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from functools import partial

from nicegui import ui

import proofplan
from portfolios.checking.devices import INPUT_TABLES
from portfolios.schema import ASSET_TABLES, TABLES
from portfolios.schema.problems import counted, listed
from portfolios.schema.settings.plain import as_text
from proofplan.api.editing import Row, positions_now, row_name, with_new_row, without_row
from proofplan.web.parts import widgets as w
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.tab import Tab
from proofplan.wording.labels import name_in_words


def ask_for_row(tab: Tab, table: str, columns: Sequence[str]) -> None:
    draft = Draft(tab, f"new row of {table}", dict.fromkeys(columns, ""))

    async def add() -> None:
        row = {name: text.strip() or None for name, text in draft.values.items()}
        added = partial(with_new_row, table=table, row=row)
        change = partial(tab.work.change, added, f"Added {row_name(table, row)}")
        if await tab.change("Checking", change, errors):
            draft.discard()

    with tab.dialog("large"):
        w.heading(f"Add to {name_in_words(table).lower()}")
        with w.box("fields"):
            for name in draft.values:
                draft.field(name, ui.input, name_in_words(name))
        errors = w.box()
        w.button("Add it", add, "main").classes("start")


def ask_to_remove(tab: Tab, table: str, seen: Mapping[int, Row]) -> None:
    """Ask whether to remove these rows, which are given by the positions that they were seen at."""

    def rest(site: proofplan.Site) -> proofplan.Site:
        return without_row(site, table, *positions_now(site, table, seen).values())

    first, *others = seen.values()
    what = f"{len(seen):,} rows of {table}" if others else row_name(table, first)
    with tab.dialog():
        w.heading(f"Remove these {len(seen):,} rows?" if others else "Remove this row?")
        names = listed((row_name(table, row) for row in seen.values()), 12)
        w.text(names if others else " · ".join(filter(None, map(as_text, first.values()))), "lines")
        if TABLES.get(table) in ASSET_TABLES:
            w.banner(
                "warn",
                "An asset's elements, test records, proposed measures, deferrals, approvals and "
                "fixed interval are removed with it.",
            )
        w.text("You can undo this, or restore it later under Activity.", "soft")
        errors = w.box()
        step = partial(tab.work.change, rest, f"Removed {what}")
        remove = partial(tab.change, "Checking", step, errors)
        w.button("Remove them" if others else "Remove it", remove, "main").classes("start")


def ask_for_value(
    tab: Tab, table: str, rows: int, column: str, save: Callable[[str, str], Awaitable[None]]
) -> None:
    """Ask for a column, of which `column` is offered first, and a value to `save` in these rows."""
    declared = INPUT_TABLES[table]

    async def set_value() -> None:
        tab.close_dialog()
        await save(chosen.value, value.value.strip())

    with tab.dialog():
        w.heading(f"Set a value in {counted(rows, 'row')}")
        labels = {each.name: name_in_words(each.name) for each in declared.columns}
        chosen = ui.select(labels, label="Column", value=column, with_input=True)
        meaning = w.text(declared.column(column).help, "soft")
        chosen.on_value_change(lambda event: meaning.set_text(declared.column(event.value).help))
        value = ui.input("Value").props("autofocus").on("keydown.enter", set_value, [])
        w.text("A blank value empties the cells.", "soft small")
        w.button("Set it", set_value, "main").classes("start")
