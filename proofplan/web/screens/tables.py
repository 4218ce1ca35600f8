"""Any table of the site, with cells that can be changed in place."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

import proofplan
from portfolios.schema import ASSET_TABLES, TABLES
from portfolios.schema.columns import Column
from portfolios.schema.settings.plain import as_text
from portfolios.writing import tables_with_rows
from proofplan.api.editing import given_rows, with_rows, without_row
from proofplan.web.parts import grids, wording
from proofplan.web.parts import widgets as w
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.tab import Tab

_POSITION = "_position"
_WIDE = ("description", "justification", "assumed")
_BACK_TO_THE_CELL = """e => e.api.forEachNodeAfterFilter(node => {
    if (node.data._position !== e.context.row) return;
    e.api.ensureNodeVisible(node, "middle");
    e.api.ensureColumnVisible(e.context.column, "middle");
    e.api.setFocusedCell(node.rowIndex, e.context.column);
})"""


def draw(tab: Tab) -> None:
    site = tab.work.require_site()
    _Editor(tab, tab.memory.get("table") or tables_with_rows(site)[0]).draw()


class _Editor:
    def __init__(self, tab: Tab, table: str) -> None:
        self._tab, self._table, self._site = tab, table, tab.work.require_site()
        self._rows = given_rows(self._site, table)
        shows_all = tab.memory.get("all_columns") or not self._rows
        self._columns = [
            each
            for each in TABLES[table].columns
            if shows_all or any(row[each.name] is not None for row in self._rows)
        ]

    def draw(self) -> None:
        self._draw_tools()
        memory = self._tab.memory
        rows = [
            {each.name: as_text(row[each.name]) for each in self._columns} | {_POSITION: position}
            for position, row in enumerate(self._rows)
        ]
        # The grid only asks for a change, so a refused value never shows as if it were kept.
        self._grid = grids.grid(
            "Table",
            [_grid_column(each, each is self._columns[0]) for each in self._columns],
            rows,
            readOnlyEdit=True,
            stopEditingWhenCellsLoseFocus=True,
            quickFilterText=memory.get("table_search", ""),
            rowSelection=grids.ONE_ROW,
            context=memory.pop("edited_cell", {}),
        )
        self._grid.options[":onFirstDataRendered"] = _BACK_TO_THE_CELL
        self._grid.classes("fill").on("cellEditRequest", self._edit, ["data", "colId", "newValue"])
        w.text("Double-click a cell, or press Enter, to change it.", "soft small")

    def _draw_tools(self) -> None:
        tab, memory = self._tab, self._tab.memory

        def search(text: str) -> None:
            memory["table_search"] = text
            grids.search(self._grid, text)

        with w.box("line"):
            labels = {n: f"{wording.words(n)} ({len(self._site.table(n)):,})" for n in TABLES}
            table = w.named(ui.select(labels, value=self._table), "Table").classes("medium")
            table.on_value_change(lambda event: tab.go("data", table=event.value, table_search=""))
            grids.search_box("Search the table", memory.get("table_search", ""), search)
            empty = ui.checkbox("Show empty columns", value=memory.get("all_columns", False))
            empty.props("dense").classes("grow")
            empty.on_value_change(lambda event: tab.go("data", all_columns=event.value))
            w.button("Add a row", self._ask_for_row, icon="add")
            w.button("Remove a row", self._ask_to_remove)

    async def _change(
        self, changed: Callable[[], proofplan.Site], errors: ui.element | None
    ) -> None:
        def edit(site: proofplan.Site) -> proofplan.Site:
            if site is not self._site:
                raise proofplan.InputError("The site has just been changed. Choose the row again.")
            return changed()

        await self._tab.change("Checking", partial(self._tab.work.change, edit), errors)

    async def _edit(self, event: Any) -> None:
        position, column = event.args["data"][_POSITION], event.args["colId"]
        self._tab.memory["edited_cell"] = {"row": position, "column": column}
        rows = list(self._rows)
        rows[position] = rows[position] | {column: event.args.get("newValue") or None}
        await self._change(partial(with_rows, self._site, self._table, rows), None)

    def _ask_for_row(self) -> None:
        tab, table = self._tab, self._table
        draft = Draft(tab, f"new row of {table}", {each.name: "" for each in self._columns})

        def added(site: proofplan.Site) -> proofplan.Site:
            row = {name: text.strip() or None for name, text in draft.values.items()}
            return with_rows(site, table, [*given_rows(site, table), row])

        async def add() -> None:
            if await tab.change("Checking", partial(tab.work.change, added), errors):
                draft.discard()

        with tab.dialog("large"):
            w.heading(f"Add to {wording.words(table).lower()}")
            with w.box("fields"):
                for name in draft.values:
                    draft.field(name, ui.input, wording.words(name))
            errors = w.box()
            w.button("Add it", add, "main").classes("start")

    async def _ask_to_remove(self) -> None:
        chosen = await self._grid.run_grid_method("getSelectedRows", timeout=30)
        if not chosen:
            self._tab.tell("info", "First choose the row, by a click or with the space bar.")
            return
        position = chosen[0].pop(_POSITION)
        with self._tab.dialog():
            w.heading("Remove this row?")
            w.text(" · ".join(filter(None, chosen[0].values())), "lines")
            if TABLES[self._table] in ASSET_TABLES:
                w.say(
                    "warn", "Its elements, test records, proposed measures and pin are removed too."
                )
            errors, rest = w.box(), partial(without_row, self._site, self._table, position)
            w.button("Remove it", partial(self._change, rest, errors), "main").classes("start")


def _grid_column(column: Column, is_first: bool) -> grids.Row:
    made = grids.column(
        column.name, wording.words(column.name), 260 if column.name in _WIDE else 135
    )
    return made | {
        "editable": True,
        "headerTooltip": column.help,
        "pinned": "left" if is_first else None,
        ":comparator": "(a, b) => a - b || a.localeCompare(b)",
    }
