"""Any table of the site, with cells that can be changed in place."""

from functools import partial
from typing import Any

from nicegui import ui

import proofplan
from portfolios.schema import TABLES
from portfolios.schema.settings.plain import as_text
from portfolios.writing import tables_with_rows
from proofplan.api.editing import given_rows, with_rows
from proofplan.web.parts import grids, wording
from proofplan.web.parts import widgets as w
from proofplan.web.parts.tab import Tab

_POSITION = "_position"


def draw(tab: Tab) -> None:
    site, memory = tab.work.require_site(), tab.memory
    name = memory.get("table") or tables_with_rows(site)[0]
    given = given_rows(site, name)
    schema = [
        column
        for column in TABLES[name].columns
        if memory.get("all_columns")
        or not given
        or any(row[column.name] is not None for row in given)
    ]
    columns = [
        grids.column(
            each.name,
            wording.words(each.name),
            260 if each.name in ("description", "justification", "assumed") else 135,
            editable=True,
            headerTooltip=each.help,
            pinned=None if position else "left",
            **{":comparator": "(a, b) => a - b || a.localeCompare(b)"},
        )
        for position, each in enumerate(schema)
    ]

    def rows() -> list[grids.Row]:
        return [
            {each.name: as_text(row[each.name]) for each in schema} | {_POSITION: position}
            for position, row in enumerate(given)
        ]

    async def edited(event: Any) -> None:
        position, column = event.args["data"][_POSITION], event.args["colId"]
        memory["table_row"] = position
        edit = partial(
            _with_cell, name, position, column, event.args.get("newValue"), given[position]
        )
        await tab.change("Checking", partial(tab.work.change, edit))

    def search(text: str) -> None:
        memory["table_search"] = text
        grids.search(grid, text)

    with w.box("line"):
        labels = {each: f"{wording.words(each)} ({len(site.table(each)):,})" for each in TABLES}
        w.named(ui.select(labels, value=name), "Table").classes("medium").on_value_change(
            lambda event: tab.go("data", table=event.value, table_row=0, table_search="")
        )
        grids.search_box("Search the table", memory.get("table_search", ""), search)
        ui.checkbox("Show empty columns", value=memory.get("all_columns", False)).props(
            "dense"
        ).on_value_change(lambda event: tab.go("data", all_columns=event.value))
        w.text("Double-click a cell, or press Enter, to change it.", "soft grow right")
    # The grid only asks for a change, so a value that is refused never shows as if it were kept.
    grid = grids.grid(
        "Table",
        columns,
        rows(),
        readOnlyEdit=True,
        stopEditingWhenCellsLoseFocus=True,
        quickFilterText=memory.get("table_search", ""),
    )
    grid.classes("fill").on("cellEditRequest", edited, ["data", "colId", "newValue"])
    if not memory.get("table_search") and 0 < (last := memory.get("table_row", 0)) < len(given):
        grid.options[":onFirstDataRendered"] = f"e => e.api.ensureIndexVisible({last}, 'middle')"


def _with_cell(
    table: str, position: int, column: str, text: str | None, seen: grids.Row, site: proofplan.Site
) -> proofplan.Site:
    rows = given_rows(site, table)
    if rows[position : position + 1] != [seen]:
        raise proofplan.InputError("The row has just been changed elsewhere. Try again.")
    rows[position][column] = text or None
    return with_rows(site, table, rows)
