"""Draws the editor for any table of the site, which works as a spreadsheet does."""

import asyncio
import json
from collections.abc import Iterable
from functools import partial
from typing import Any

from nicegui import ui

import proofplan
from portfolios.checking.devices import INPUT_TABLES
from portfolios.schema.columns import Column
from portfolios.schema.problems import counted, listed, quoted
from portfolios.schema.settings.plain import as_text
from portfolios.writing import tables_with_rows
from proofplan.api.editing import (
    CellEdit,
    given_row_counts,
    given_rows,
    positions_now,
    row_name,
    with_cells,
)
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.tab import Tab
from proofplan.web.screens import activity
from proofplan.web.screens.data import row_dialogs
from proofplan.web.screens.data.pasting import Block, Paste, pasted_edits
from proofplan.web.state.jobs import error_text
from proofplan.wording.labels import name_in_words

_POSITION, _WAITING = "_position", "_waiting"
_WIDE = ("description", "justification", "assumed")
_ROW_NUMBERS = {
    "colId": "_row",
    "headerName": "Row",
    ":valueGetter": f"p => p.data.{_POSITION} + 1",
    ":getQuickFilterText": "() => ''",
    "width": 66,
    "pinned": "left",
    "lockPosition": True,
    "filter": False,
    "cellClass": "soft",
}
_HOW = (
    "Type over a cell to change it. Drag or hold Shift to select a range. Then Ctrl-C copies, "
    "Ctrl-V pastes, Ctrl-D fills down, Delete empties, and Ctrl-Z undoes."
)
_NO_ROWS = "First select some cells, or tick their rows."
_NOTHING_TO_FILL = "First select a range. Its top row is then copied to the rows below it."
_TOO_LARGE = 'That is too much to paste at once. Paste it in parts, or use "Add a register".'


def draw(tab: Tab) -> None:
    site = tab.work.require_site()
    _Editor(tab, tab.memory.get("table") or tables_with_rows(site)[0]).draw()


class _Editor:
    def __init__(self, tab: Tab, table: str) -> None:
        self._tab, self._table, self._site = tab, table, tab.work.require_site()
        self._turn, self._refusals = asyncio.Lock(), list[str]()
        self._waiting: list[list[CellEdit]] = []  # each list becomes one revision, in turn
        self._rows = given_rows(self._site, table)
        shows_all = tab.memory.get("all_columns") or not self._rows
        self._columns = {
            each.name: each
            for each in INPUT_TABLES[table].columns
            if shows_all or any(row[each.name] is not None for row in self._rows)
        }

    def draw(self) -> None:
        tab = self._tab
        self._draw_tools()
        columns = [_grid_column(each, n == 0) for n, each in enumerate(self._columns.values())]
        # The grid only asks for a change, so a refused value never shows as if it were kept.
        self._grid = grid = grids.grid(
            "Table",
            [_ROW_NUMBERS, *columns],
            self._as_shown(range(len(self._rows) or 1)),  # an empty table needs a cell to paste in
            readOnlyEdit=True,
            suppressModelUpdateAfterUpdateTransaction=True,
            stopEditingWhenCellsLoseFocus=True,
            enterNavigatesVerticallyAfterEdit=True,
            quickFilterText=tab.memory.get("table_search", ""),
            rowSelection={"mode": "multiRow", "selectAll": "filtered"},
            selectionColumnDef={"pinned": "left", "width": 40},
        ).classes("fill sheet")
        grid.options[":getRowId"] = f"p => String(p.data.{_POSITION})"
        key = json.dumps(f"{tab.work.name} {self._table}")
        grid.options[":initialState"] = f"Sheet.states[{key}]"
        grid.options[":onGridReady"] = f"e => new Sheet({grid.id}, e.api, {key})"
        grid.on("cellEditRequest", self._type, ["data", "colId", "newValue"])
        grid.on("cellEditingStarted", partial(self._set_typing, True), [])
        grid.on("cellEditingStopped", partial(self._set_typing, False), [])
        grid.on("sheet_paste", lambda event: self._paste(event.args))
        grid.on("sheet_undo", self._undo, [])
        grid.on("sheet_nothing", lambda: tab.tell("info", _NOTHING_TO_FILL), [])
        grid.on("sheet_overflow", lambda: tab.tell("bad", _TOO_LARGE), [])
        w.text(_HOW, "soft small")

    def _set_typing(self, is_typing: bool) -> None:
        self._tab.is_typing = is_typing

    def _as_shown(self, positions: Iterable[int]) -> list[grids.Row]:
        """Return these rows as text, with the edits that wait for their turn put in."""
        shown: dict[int, grids.Row] = {}
        for position in positions:
            row = self._rows[position] if position < len(self._rows) else {}
            texts = {name: as_text(row.get(name)) for name in self._columns}
            shown[position] = texts | {_POSITION: position, _WAITING: []}
        for edit in (each for edits in self._waiting for each in edits if each.position in shown):
            shown[edit.position][edit.column] = edit.text
            shown[edit.position][_WAITING].append(edit.column)
        return list(shown.values())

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
            search_box = grids.search_box(
                "Search the table", memory.get("table_search", ""), search
            )
            search_box.classes("medium")
            empty = ui.checkbox("Show empty columns", value=memory.get("all_columns", False))
            empty.props("dense").classes("grow")
            empty.on_value_change(lambda event: tab.go("data", all_columns=event.value))
            w.button("Fill down", lambda: self._ask_sheet("fillDown"))
            w.button("Set a value", self._ask_for_value)
            add = partial(row_dialogs.ask_for_row, tab, self._table, list(self._columns))
            w.button("Add a row", add)
            w.button("Remove rows", self._ask_to_remove)

    async def _ask_sheet(self, method: str) -> Any:
        call = f"getHtmlElement({self._grid.id}).sheet?.{method}()"
        return await self._grid.client.run_javascript(call, timeout=30)

    async def _chosen(self) -> Block | None:
        """Return the ticked rows, or else the selected range. With neither, tell the user."""
        chosen: Block | None = await self._ask_sheet("chosen")
        if chosen and chosen["rows"] and self._rows:
            return chosen
        self._tab.tell("info", _NO_ROWS)
        return None

    async def _ask_to_remove(self) -> None:
        if chosen := await self._chosen():
            seen = {position: self._rows[position] for position in chosen["rows"]}
            row_dialogs.ask_to_remove(self._tab, self._table, seen)

    async def _ask_for_value(self) -> None:
        async def save(column: str, text: str) -> None:
            await self._queue([CellEdit(position, column, text) for position in rows])

        if chosen := await self._chosen():
            rows, first = chosen["rows"], next(iter(chosen["columns"] or self._columns))
            row_dialogs.ask_for_value(self._tab, self._table, len(rows), first, save)

    async def _type(self, event: Any) -> None:
        position, text = event.args["data"][_POSITION], event.args.get("newValue") or ""
        await self._queue([CellEdit(position, event.args["colId"], text)])

    async def _paste(self, paste: Paste) -> None:
        async with self._turn:  # it is compared with what the earlier edits leave
            paste["rows"] = paste["rows"] if self._rows else []
        try:
            edits = pasted_edits(paste, self._rows)
        except proofplan.InputError as error:
            self._tab.tell("bad", f"Nothing was pasted. {error}")
        else:
            await self._queue(edits)

    async def _undo(self) -> None:
        async with self._turn:
            activity.ask_to_undo(self._tab)

    async def _queue(self, edits: list[CellEdit]) -> None:
        """Save edits as one revision. The grid is not redrawn, so typing can go on meanwhile."""
        tab = self._tab
        if not edits:
            return
        if not self._waiting:  # within a run of edits, a later one must not hide a refusal
            self._refusals.clear()
            tab.alerts.clear()
        positions = {each.position for each in edits if each.position < len(self._rows)}
        self._waiting.append(edits)
        grids.update_rows(self._grid, self._as_shown(positions))
        with tab.working("Checking"):
            async with self._turn:
                try:
                    await asyncio.to_thread(self._save, edits)
                except Exception as error:  # whatever fails, the edits that wait must go on
                    what = quoted(edits[0].text) if len(edits) == 1 else "That change"
                    self._refusals.append(f"{what} was not saved. {error_text(error)}")
                    tab.tell("bad", "\n".join(self._refusals))
                self._waiting.remove(edits)
        if not self._grid.is_deleted:
            grids.update_rows(self._grid, self._as_shown(positions))
            if self._site is tab.work.site:  # else the whole screen is about to be drawn again
                tab.redraw_notices()

    def _save(self, edits: list[CellEdit]) -> None:
        rows, table = list(self._rows), self._table
        seen = {each.position: rows[each.position] for each in edits if each.position < len(rows)}

        def edit(site: proofplan.Site) -> proofplan.Site:
            now, added = positions_now(site, table, seen), given_row_counts(site)[table] - len(rows)
            placed = (e._replace(position=now.get(e.position, e.position + added)) for e in edits)
            return with_cells(site, table, placed)

        site = self._tab.work.change(edit, self._revision_text(edits))
        saved = given_rows(site, table)
        if len(saved) != len(rows) or any(each.column not in self._columns for each in edits):
            return
        if all(saved[n] == row for n, row in enumerate(rows) if n not in seen):  # no other changed
            self._site, self._rows = site, saved

    def _revision_text(self, edits: list[CellEdit]) -> str:
        (position, column, text, _), rows = edits[0], self._rows
        if len(edits) == 1 and position < len(rows):
            was, name = as_text(rows[position][column]), row_name(self._table, rows[position])
            return f"Changed {column} of {name} from {quoted(was)} to {quoted(text)}"
        columns = listed(dict.fromkeys(each.column for each in edits), 4)
        positions = {each.position for each in edits}
        added = sum(each >= len(rows) for each in positions)
        new = f", of which {added:,} are new" if added > 1 else ", of which 1 is new" * added
        return f"Changed {columns} in {counted(len(positions), 'row')} of {self._table}{new}"


def _grid_column(column: Column, is_first: bool) -> grids.Row:
    made = grids.column(
        column.name, name_in_words(column.name), 260 if column.name in _WIDE else 135
    )
    return made | {
        "editable": True,
        "cellClassRules": {
            "waiting": f"data.{_WAITING}.includes(colDef.field)",
            ":ranged": "p => Sheet.of(p.api)?.shades(p)",
        },
        "headerTooltip": column.help,
        "pinned": "left" if is_first else None,
        ":comparator": "(a, b) => a - b || a.localeCompare(b)",
    }
