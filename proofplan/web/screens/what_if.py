"""What if: a group's intervals, scenarios, and the frontier. None of them changes the plan."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from nicegui import ui

import proofplan
from optimizer.results.shown import records
from proofplan.documents.headline import FIGURE_LABELS
from proofplan.files.frontier import write_frontier
from proofplan.web.parts import charts, grids, wording
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import Answer, document_button
from proofplan.web.parts.grids import column
from proofplan.web.parts.tab import Tab
from proofplan.web.screens import scenarios, turnaround

_TOTALS = ("spend_per_year", "risk_per_year", "hours_per_year", "targets_missed", "shortfall_hours")
_COLUMNS = [
    grids.tag_column(),
    column("before", "Plan, months", 85, "whole"),
    column("after", "Tried, months", 85, "whole"),
    column("value", "Figure then", 100, "figure"),
    column("allowed", "Allowed", 95, "state"),
    column("longest", "Longest allowed", 90, "whole"),
    column("why", "Ruled out by", 220, "wide"),
    column("remedy", "What would allow it", 220, "wide"),
]


def draw(tab: Tab) -> None:
    with w.title_bar("What if", "Nothing here changes the plan or the data."):
        pass
    pages = {
        "A group's intervals": _draw_group,
        "Scenarios": scenarios.draw,
        "Frontier": _draw_frontier,
        "Turnaround": turnaround.draw,
    }
    w.paged(tab.memory, "what_if_page", {name: partial(each, tab) for name, each in pages.items()})


def _draw_group(tab: Tab) -> None:
    plan, memory = tab.work.require_plan(), tab.memory

    async def ask() -> None:
        memory["group"] = group.value, how.value, months.value
        interval, _, more = how.value.partition(" ")
        wanted: dict[str, Any] = {interval: {group.value or "": f"{more}{months.value or ''}"}}
        question = partial(proofplan.what_if, plan.site, plan=plan, **wanted)
        await answer.ask(question, partial(_draw_answer, tab, interval))

    ways = {"extend +": "Full test, later by", "extend": "Full test, set to"}
    if "overhaul_interval_months" in plan.intervals:
        ways |= {"overhaul +": "Overhaul, later by", "overhaul": "Overhaul, set to"}
    was = memory.get("group", ("*", "extend +", 12))
    with w.box("line"):
        group = scenarios.group_select(plan, was[0] or "*").style("width: 360px")
        how = ui.select(ways, label="Interval", value=was[1] if was[1] in ways else "extend +")
        how.classes("medium")
        months = ui.number("Months", value=was[2], min=1).classes("short")
        months.on("keydown.enter", ask, [])
        w.button("Try it", ask, "main")
    answer = Answer(tab, group, how, months)
    advice = "Choose a unit, a class or a crew, or type a pattern such as PSV-1* and press Enter."
    with answer.box, w.empty("alt_route", "Try a whole group at once", advice):
        pass


def _draw_answer(tab: Tab, interval: str, found: proofplan.WhatIf) -> None:
    months = "overhaul_interval_months" if interval == "overhaul" else "full_interval_months"
    allowed, total = sum(each["allowed"] for each in found.changes), len(found.changes)
    w.say("good" if allowed == total else "bad", f"{allowed:,} of {total:,} changes are allowed.")
    before, after = found.summary["before"], found.summary["after"]
    with w.box("tiles"):
        for key in _TOTALS:
            label = FIGURE_LABELS[key].format(currency=found.summary["currency"])
            w.tile(label, wording.amount(after[key]), f"Plan: {wording.amount(before[key])}")
    rows = [
        {
            "tag": each["tag"],
            "before": each["before"][months],
            "after": each["after"][months],
            "value": each["after"]["value"],
            "allowed": wording.yes_no(each["allowed"]),
            "longest": each["longest_interval_months"],
            "why": wording.on_screen(each["ruled_out_by"]),
            "remedy": " ".join(remedy["text"] for remedy in each["remedies"]),
        }
        for each in found.changes
    ]
    columns = [each for each in _COLUMNS if interval != "overhaul" or each["field"] != "longest"]
    grids.grid("Changes tried", columns, rows, lambda r: tab.show_asset(r["tag"])).classes("fill")


def _draw_frontier(tab: Tab) -> None:
    work, settings = tab.work, tab.work.require_site().settings
    found, tab.shows_jobs = work.frontier, True
    if found is None:
        advice = "Each point is a whole plan, from the least spend to the least risk."
        with w.empty("show_chart", "What does less risk cost?", advice):
            if settings.objective != "cost":
                w.text("It needs hazard data, and the objective set to cost under Data.")
            with w.box("line"):
                _draw_trace(tab, "Trace the frontier")
        return

    def write(folder: Path) -> None:
        write_frontier(found, work.require_site(), folder, work.notes.excel_csv)

    if work.frontier_was_stopped:
        w.say("warn", "The search was stopped: points are missing, and may be far from their best.")
    with w.box("line"):
        _draw_trace(tab, "Trace it again")
        document_button(tab, "Save the tables and the plot", "frontier", write)
    with w.box("columns wide-left"):
        with w.card("Spend against risk", "Pins hold. A cap or a budget is left out."):
            charts.frontier(found, settings.currency).classes("tall")
        with w.box("stack"):
            with w.card("The plans along it"):
                _draw_points(found.points, settings.currency)
            with w.card("What one more hour is worth", "Nothing, where a crew has hours to spare."):
                rows = ((r["crew"], f"{r['worth_of_one_hour']:,.2f}") for r in records(found.crews))
                w.table(("Crew", settings.currency), rows, classes="numbers")


def _draw_trace(tab: Tab, label: str) -> None:
    work = tab.work
    points = ui.number("Points", value=7).classes("short")
    start = partial(tab.change, "Starting", lambda: work.start_frontier(int(points.value or 0)))
    is_priced = work.require_site().settings.objective == "cost"
    w.button(label, start, "main").set_enabled(is_priced and not work.job.is_running)


def _draw_points(points: pd.DataFrame, currency: str) -> None:
    names = {"plan": "Least cost", "today": "Today"}
    keys = ("spend_per_year", "risk_per_year", "shortfall_hours")
    w.table(
        ("", f"Spend, {currency}", f"Risk, {currency}", "Hours missing"),
        (
            (names.get(row["point"], str(number)), *(wording.amount(row[key]) for key in keys))
            for number, row in enumerate(records(points), 1)
        ),
        classes="numbers",
    )
