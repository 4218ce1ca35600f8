"""Draws the Assets screen: one grid of the whole plan, and a panel for the row that is open."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from nicegui import ui

from optimizer.assets.findings import DUE_BY_NEW_INTERVAL, OVERDUE, of_kind
from optimizer.judge.judgement import State
from optimizer.presentation.blanks import records
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.finder import bare_name
from proofplan.web.parts.tab import Tab
from proofplan.web.screens.assets.asset_panel import AssetPanel
from proofplan.web.state.work import Work
from proofplan.wording.labels import BY_SUBSYSTEMS, change_labels

_Filter = Callable[[pd.DataFrame], "pd.Series[Any]"]
_VIEWS: dict[str, tuple[str, _Filter]] = {
    "": ("All assets", lambda table: table["tag"].notna()),
    "fails": ("Fails", lambda table: table["state"] == State.FAILS),
    "open": ("Open", lambda table: table["state"] == State.OPEN),
    "within limits": ("Within limits", lambda table: table["state"] == State.WITHIN_LIMITS),
    "missed": ("Target missed", lambda table: table["meets_target"].eq(False)),
    "overdue": ("Overdue today", lambda table: table["overdue"].eq(True)),
    "withdrawn": ("Test withdrawn", lambda table: table["change"] == "withdrawn"),
    "longer": ("Longer than today", lambda table: table["change"] == "longer"),
    "same": ("The same as today", lambda table: table["change"] == "same"),
    "shorter": ("Shorter than today", lambda table: table["change"] == "shorter"),
    "unknown": ("Today's interval unknown", lambda table: table["change"] == "unknown"),
}


def prepare(work: Work) -> object:
    return work.require_views().verdicts_today().plan


def draw(tab: Tab) -> None:
    views, memory = tab.work.require_views(), tab.memory
    plan = views.verdicts_today().plan
    overdue = of_kind(plan.exceptions, OVERDUE, DUE_BY_NEW_INTERVAL)["tag"]
    table = plan.intervals.assign(overdue=plan.intervals["tag"].isin(overdue))
    table["change"] = change_labels(table["change"])
    # Last, since they have no intervals to show.
    table = table.sort_values("change", key=lambda own: own == BY_SUBSYSTEMS, kind="stable")
    columns = grids.with_content(grids.declared("plan", views.plan.summary["currency"]), table)
    if all(each["field"] != "description" for each in columns):
        columns.sort(key=lambda each: each["field"] not in ("tag", "asset_kind", "unit"))

    def rows() -> list[grids.Row]:
        chosen = table[_VIEWS[memory.get("asset_view", "")][1](table)]
        return records(chosen[[each["field"] for each in columns]])

    def choose(view: str) -> None:
        memory["asset_view"] = view
        grids.set_rows(grid, rows())

    async def search(text: str) -> None:
        memory["asset_search"] = text
        # A whole tag, however it is spelt, opens its asset. Other text must not leave one on show.
        alike = table["tag"][table["tag"].map(bare_name) == bare_name(text)].tolist()
        named = [tag for tag in alike if tag.casefold() == text.strip().casefold()]
        is_respelt = len(alike) == 1 and not named
        grids.search(grid, alike[0] if is_respelt else text)
        if named or is_respelt:
            await panel.show([*named, *alike][0])
        elif text:
            panel.close()

    with w.title_bar("Assets"):
        count = w.text("", "soft")
        grids.search_box("Search tags, units and text", memory.get("asset_search", ""), search)
        labels = {name: label for name, (label, _) in _VIEWS.items()}
        view = ui.select(labels, value=memory.get("asset_view", ""))
        w.named(view, "Show").classes("medium").on_value_change(lambda e: choose(e.value))
    with w.box("split fill"):
        grid = grids.grid(
            "Assets",
            columns,
            rows(),
            lambda row: panel.show(row["tag"]),
            quickFilterText=memory.get("asset_search", ""),
        )
        grids.mark_row(grid, memory.get("asset", ""))
        grids.count_rows(grid, count, len(table))
        panel = AssetPanel(tab, views)
    if memory.get("asset") in views.assets.index:
        ui.timer(0, lambda: panel.show(memory["asset"]), once=True)
