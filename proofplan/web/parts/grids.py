"""Draws long tables, which are sorted, filtered and searched in the browser."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
from nicegui import json, ui

from optimizer.presentation.blanks import records
from portfolios.schema.columns import Kind
from portfolios.schema.outputs import OUTPUTS, OutputColumn
from proofplan.web.parts.widgets import named

Row = dict[str, Any]
ONE_ROW = {"mode": "singleRow", "checkboxes": False, "enableClickSelection": True}
_FORMATS = {
    "whole": "p.value.toLocaleString('en-GB', {maximumFractionDigits: 0})",
    "hours": "p.value.toLocaleString('en-GB', {maximumFractionDigits: 1})",
    "figure": "p.value && Math.abs(p.value) < 1e-4 ? p.value.toExponential(2) : "
    "String(Number(p.value.toPrecision(4)))",
    "share": "(100 * p.value).toFixed(1) + '%'",
}
_FORMATS_OF_UNITS = {
    "money": "whole",
    "device-hours": "whole",
    "hours": "hours",
    "months": "hours",
    "share": "share",
}
# A cell's class comes from these words alone, so that no text of the user's becomes one.
_TONES = {
    "good": ("Yes", "demonstrated", "pass", "on time", "agrees", "within limits"),
    "warn": (
        "open",
        "incomplete",
        "withdrawn",
        "longer",
        "unknown",
        "late",
        "Warning",
        "Ignored",
        "Assumed",
        "proposed",
    ),
    "bad": ("NO", "not demonstrated", "fail", "overdue", "missed", "DISAGREES", "lapsed", "fails"),
    "info": ("shorter", "approved"),
}


def column(field: str, header: str, width: int = 110, kind: str = "", **more: Any) -> Row:
    """Return a grid column. `kind` is a number format, "state" for a coloured word, or "wide"."""
    made: Row = {"field": field, "headerName": header, "width": width}
    if kind in _FORMATS:
        made |= {"type": "numericColumn", "filter": "agNumberColumnFilter"}
        made[":valueFormatter"] = f"p => p.value == null ? '' : {_FORMATS[kind]}"
        made[":getQuickFilterText"] = "() => ''"
    elif kind == "state":
        made["cellClassRules"] = {
            f"state {tone}": f"{list(own)}.includes(x)" for tone, own in _TONES.items()
        }
    elif kind == "wide":
        made |= {"flex": 1, "minWidth": width, "tooltipField": field}
    return made | more


def tag_column(width: int = 135) -> Row:
    return column("tag", "Tag", width, pinned="left", cellClass="tag", tooltipField="tag")


def declared(table: str, currency: str = "", **extras: Row) -> list[Row]:
    """Return the grid columns of a declared output table. `extras` are AG Grid's, by column."""
    output = OUTPUTS[table]
    return [
        declared_column(table, name, width, currency) | extras.get(name, {})
        for name, width in (output.screen or dict.fromkeys(output.names, 125)).items()
    ]


def declared_column(table: str, name: str, width: int, currency: str = "") -> Row:
    output = OUTPUTS[table][name]
    if name == "tag":
        return tag_column(width)
    return column(name, output.heading(currency), width, _cell_kind(output))


def _cell_kind(output: OutputColumn) -> str:
    if output.kind is Kind.NUMBER:
        return _FORMATS_OF_UNITS.get(output.unit, "figure")
    kinds = {Kind.WHOLE: "whole", Kind.CHOICE: "state", Kind.FLAG: "state"}
    return "wide" if output.is_prose else kinds.get(output.kind, "")


def grid(
    name: str,
    columns: Sequence[Row],
    rows: pd.DataFrame | list[Row],
    on_open: Callable[[Row], Any] | None = None,
    **options: Any,
) -> ui.aggrid:
    """Draw a grid. A click or Enter on a row calls `on_open`."""
    if isinstance(rows, pd.DataFrame):
        rows = records(rows[[each["field"] for each in columns]])
    usual = {
        "columnDefs": list(columns),
        "defaultColDef": {
            "filter": True,
            "cellDataType": False,
            "wrapHeaderText": True,
            "autoHeaderHeight": True,
        },
        "rowHeight": 32,
        "headerHeight": 36,
        "animateRows": False,
        "tooltipShowDelay": 400,
        "localeText": {"noRowsToShow": "Nothing to show"},
        # Tab leaves the grid, where it would walk every cell. The arrow keys move within it.
        ":tabToNextCell": "() => false",
        ":tabToNextHeader": "() => false",
    }
    made = named(ui.aggrid(usual | options, auto_size_columns=False), name).props("role=region")
    # Sent apart from the options, whose every nested value NiceGUI would watch for changes.
    made.on("gridReady", lambda: set_rows(made, rows), [])
    if on_open:
        emit = f"getElement({made.id}).$emit('open', e.data)"
        made.options["rowSelection"] = ONE_ROW
        made.options[":onRowClicked"] = f"e => {emit}"
        made.options[":onCellKeyDown"] = (
            f"e => e.event.key === 'Enter' && (e.node.setSelected(true), {emit})"
        )
        made.classes("opens").on("open", lambda event: on_open(event.args))
    return made


def set_rows(shown: ui.aggrid, rows: list[Row]) -> None:
    """Replace a grid's rows. They are sent with the names given once, which is quicker to read."""
    table = json.dumps([list(rows[0]) if rows else [], *(list(row.values()) for row in rows)])
    shown.client.run_javascript(f"fillGrid({shown.id}, {json.dumps(table)})")


def update_rows(shown: ui.aggrid, rows: list[Row]) -> None:
    """Replace some rows of a grid that has `getRowId`, keeping its order, scroll and editor."""
    shown.client.run_javascript(f"updateRows({shown.id}, {json.dumps(rows)})")


def search_box(label: str, value: str, on_change: Callable[[str], Any]) -> ui.input:
    made = ui.input(placeholder=label, value=value, on_change=lambda e: on_change(e.value or ""))
    with made.add_slot("prepend"):
        ui.icon("search")
    return named(made, label).props("clearable debounce=120").classes("search")


def search(shown: ui.aggrid, text: str) -> None:
    shown.run_grid_method("setGridOption", "quickFilterText", text)


def count_rows(shown: ui.aggrid, label: ui.label, total: int) -> None:
    """Keep `label` saying how many rows pass the search and the filters."""
    emit = f"getElement({shown.id}).$emit('counted', e.api.getDisplayedRowCount())"
    shown.options[":onModelUpdated"] = f"e => {emit}"
    shown.on("counted", lambda event: label.set_text(f"{event.args:,} of {total:,}"))


def mark_row(shown: ui.aggrid, tag: str) -> None:
    """Select this asset's row, and scroll to it, when the grid opens."""
    shown.options["context"] = {"tag": tag}
    shown.options[":onFirstDataRendered"] = """e => e.api.forEachNodeAfterFilter(node => {
        if (node.data.tag !== e.context.tag) return;
        node.setSelected(true);
        e.api.ensureNodeVisible(node, "middle");
    })"""


def with_content(columns: Sequence[Row], table: pd.DataFrame) -> list[Row]:
    """Return the columns that the table has and does not leave blank in every row."""
    cells = ((each, table.get(each["field"])) for each in columns)
    return [each for each, own in cells if own is not None and (own.dropna() != "").any()]
