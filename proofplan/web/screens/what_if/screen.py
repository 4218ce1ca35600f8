"""Draws the What if screen: groups, scenarios, the frontier and turnarounds. It changes no plan."""

from functools import partial
from pathlib import Path

import pandas as pd
from nicegui import ui

from optimizer.presentation.blanks import records
from portfolios.number_formats import checkable_money_text, total_text
from proofplan.plan_files.frontier import write_frontier
from proofplan.web.parts import charts
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import document_button
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.tab import Tab
from proofplan.web.screens.what_if import group_trial, scenarios, turnaround
from proofplan.web.state import solves


def draw(tab: Tab) -> None:
    w.title_bar("What if", "Nothing here changes the plan or the data.")
    pages = {
        "A group's intervals": group_trial.draw,
        "Scenarios": scenarios.draw,
        "Frontier": _draw_frontier,
        "Turnaround": turnaround.draw,
    }
    w.paged(tab.memory, "what_if_page", {name: partial(each, tab) for name, each in pages.items()})


def _draw_frontier(tab: Tab) -> None:
    work, settings = tab.work, tab.work.require_site().settings
    found, tab.shows_jobs = work.answers.frontier, True
    if found is None:
        advice = "Each point is a whole plan, from the least spend to the least risk."
        with w.placeholder("show_chart", "What does less risk cost?", advice):
            if settings.objective != "cost":
                w.text("It needs hazard data, and the objective set to cost under Data.")
            with w.box("line"):
                _draw_trace(tab, "Trace the frontier")
        return

    def write(folder: Path) -> None:
        write_frontier(found, work.require_site(), folder, work.choices.excel_csv)

    if work.answers.frontier_was_stopped:
        w.banner(
            "warn", "The search was stopped: points are missing, and may be far from their best."
        )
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
                worths = map(checkable_money_text, found.crews["worth_of_one_hour"])
                rows = zip(found.crews["crew"], worths, strict=True)
                w.table(("Crew", settings.currency), rows, classes="numbers")


def _draw_trace(tab: Tab, label: str) -> None:
    work = tab.work
    points = Draft(tab, "frontier", {"points": 7}).field("points", ui.number, "Points")
    points.classes("short")
    start = partial(
        tab.change, "Starting", lambda: solves.start_frontier(work, int(points.value or 0))
    )
    is_priced = work.require_site().settings.objective == "cost"
    w.button(label, start, "main").set_enabled(is_priced and not work.job.is_running)


def _draw_points(points: pd.DataFrame, currency: str) -> None:
    names = {"plan": "Least cost", "today": "Today"}
    keys = ("spend_per_year", "risk_per_year", "shortfall_hours")
    w.table(
        ("", f"Spend, {currency}", f"Risk, {currency}", "Hours missing"),
        (
            (names.get(row["point"], str(number)), *(total_text(row[key]) for key in keys))
            for number, row in enumerate(records(points), 1)
        ),
        classes="numbers",
    )
