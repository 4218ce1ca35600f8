"""Draws the editor for any table of the site, whose cells can be changed in place."""

import asyncio
from functools import partial
from typing import Any

from nicegui import ui

import proofplan
from portfolios.checking.devices import INPUT_TABLES
from portfolios.schema import ASSET_TABLES, TABLES
from portfolios.schema.columns import Column
from portfolios.schema.problems import quoted
from portfolios.schema.settings.plain import as_text
from portfolios.writing import tables_with_rows
from proofplan.api.editing import (
    given_row_counts,
    given_rows,
    position_now,
    row_name,
    with_cell,
    with_new_row,
    without_row,
)
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.tab import Tab
from proofplan.web.state.jobs import error_text
from proofplan.wording.labels import name_in_words

_POSITION, _WAITING = "_position", "_waiting"
_WIDE = ("description", "justification", "assumed")


def draw(tab: Tab) -> None:
    site = tab.work.require_site()
    _Editor(tab, tab.memory.get("table") or tables_with_rows(site)[0]).draw()


class _Editor:
    def __init__(self, tab: Tab, table: str) -> None:
        self._tab, self._table, self._site = tab, table, tab.work.require_site()
        self._turn, self._refusals = asyncio.Lock(), list[str]()
        self._waiting: list[tuple[int, str, str]] = []  # position, column and text, in turn
        self._rows = given_rows(self._site, table)
        shows_all = tab.memory.get("all_columns") or not self._rows
        self._columns = [
            each
            for each in INPUT_TABLES[table].columns
            if shows_all or any(row[each.name] is not None for row in self._rows)
        ]

    def draw(self) -> None:
        self._draw_tools()
        memory = self._tab.memory
        # The grid only asks for a change, so a refused value never shows as if it were kept.
        self._grid = grids.grid(
            "Table",
            [_grid_column(each, each is self._columns[0]) for each in self._columns],
            [self._as_shown(position) for position in range(len(self._rows))],
            readOnlyEdit=True,
            suppressModelUpdateAfterUpdateTransaction=True,
            stopEditingWhenCellsLoseFocus=True,
            quickFilterText=memory.get("table_search", ""),
            rowSelection=grids.ONE_ROW,
        )
        self._grid.options[":getRowId"] = f"p => String(p.data.{_POSITION})"
        self._grid.classes("fill").on("cellEditRequest", self._edit, ["data", "colId", "newValue"])
        self._grid.on("cellEditingStarted", partial(self._set_typing, True), [])
        self._grid.on("cellEditingStopped", partial(self._set_typing, False), [])
        w.text("Double-click a cell, or press Enter, to change it.", "soft small")

    def _set_typing(self, is_typing: bool) -> None:
        self._tab.is_typing = is_typing

    def _as_shown(self, position: int) -> grids.Row:
        row = self._rows[position]
        saved = {each.name: as_text(row[each.name]) for each in self._columns}
        waiting = {column: text for own, column, text in self._waiting if own == position}
        return saved | waiting | {_POSITION: position, _WAITING: list(waiting)}

    def _draw_tools(self) -> None:
        tab, memory = self._tab, self._tab.memory

        def search(text: str) -> None:
            memory["table_search"] = text
            grids.search(self._grid, text)

        with w.box("line"):
            counts = given_row_counts(self._site).items()
            labels = {name: f"{name_in_words(name)} ({count:,})" for name, count in counts}
            table = w.named(ui.select(labels, value=self._table), "Table").classes("medium")
            table.on_value_change(lambda event: tab.go("data", table=event.value, table_search=""))
            grids.search_box("Search the table", memory.get("table_search", ""), search)
            empty = ui.checkbox("Show empty columns", value=memory.get("all_columns", False))
            empty.props("dense").classes("grow")
            empty.on_value_change(lambda event: tab.go("data", all_columns=event.value))
            w.button("Add a row", self._ask_for_row, icon="add")
            w.button("Remove a row", self._ask_to_remove)

    async def _edit(self, event: Any) -> None:
        """Queue one cell's edit. The grid is not redrawn, so the next can be typed meanwhile."""
        tab, position = self._tab, event.args["data"][_POSITION]
        text = event.args.get("newValue") or ""
        if not self._waiting:  # within a run of edits, a later one must not hide a refusal
            self._refusals.clear()
            tab.alerts.clear()
        self._waiting.append(edit := (position, event.args["colId"], text))
        grids.update_row(self._grid, self._as_shown(position))
        with tab.working("Checking"):
            async with self._turn:
                try:
                    await asyncio.to_thread(self._save, *edit)
                except Exception as error:  # whatever fails, the edits that wait must go on
                    self._refusals.append(f'"{text}" was not saved. {error_text(error)}')
                    tab.tell("bad", "\n".join(self._refusals))
                self._waiting.remove(edit)
        if not self._grid.is_deleted:
            grids.update_row(self._grid, self._as_shown(position))
            if self._site is tab.work.site:  # else the whole screen is about to be drawn again
                tab.redraw_notices()

    def _save(self, position: int, column: str, text: str) -> None:
        rows, table = list(self._rows), self._table
        row = rows[position]

        def edit(site: proofplan.Site) -> proofplan.Site:
            return with_cell(site, table, position_now(site, table, row, position), column, text)

        was, now = (quoted(each) for each in (as_text(row[column]), text))
        what = f"Changed {column} of {row_name(table, row)} from {was} to {now}"
        site = self._tab.work.change(edit, what)
        saved = given_rows(site, self._table)
        rows[position : position + 1] = saved[position : position + 1]
        if rows == saved and len(saved) == len(self._rows):  # no other row has moved or changed
            self._site, self._rows = site, saved

    def _ask_for_row(self) -> None:
        tab, table = self._tab, self._table
        draft = Draft(tab, f"new row of {table}", {each.name: "" for each in self._columns})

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

    async def _ask_to_remove(self) -> None:
        chosen = await self._grid.run_grid_method("getSelectedRows", timeout=30)
        if not chosen:
            self._tab.tell("info", "First choose the row, by a click or with the space bar.")
            return
        position, table = chosen[0].pop(_POSITION), self._table
        row = self._rows[position]

        def rest(site: proofplan.Site) -> proofplan.Site:
            return without_row(site, table, position_now(site, table, row, position))

        with self._tab.dialog():
            w.heading("Remove this row?")
            w.text(" · ".join(filter(None, chosen[0].values())), "lines")
            if TABLES.get(table) in ASSET_TABLES:
                w.banner(
                    "warn", "Its elements, test records, proposed measures and pin are removed too."
                )
            w.text("You can undo this, or restore the row later under Activity.", "soft")
            errors = w.box()
            step = partial(self._tab.work.change, rest, f"Removed {row_name(table, row)}")
            remove = partial(self._tab.change, "Checking", step, errors)
            w.button("Remove it", remove, "main").classes("start")


def _grid_column(column: Column, is_first: bool) -> grids.Row:
    made = grids.column(
        column.name, name_in_words(column.name), 260 if column.name in _WIDE else 135
    )
    return made | {
        "editable": True,
        "cellClassRules": {"waiting": f"data.{_WAITING}.includes(colDef.field)"},
        "headerTooltip": column.help,
        "pinned": "left" if is_first else None,
        ":comparator": "(a, b) => a - b || a.localeCompare(b)",
    }
