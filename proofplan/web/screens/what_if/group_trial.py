"""Draws the form that tries other intervals for whole groups of assets, judged together."""

from datetime import date
from functools import partial
from typing import Any

from nicegui import ui

import proofplan
from optimizer.judge.judgement import State
from optimizer.whatif.answer_types import Change
from portfolios.number_formats import total_text
from portfolios.schema.lookups import has_column
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import Answer, new_warnings
from proofplan.web.parts.choosing import FROM_THE_PLAN, Baseline, group_select
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.grids import column
from proofplan.web.parts.tab import Tab
from proofplan.wording import screens as wording
from proofplan.wording.answers import changes_text, tone_of
from proofplan.wording.headline import FIGURE_LABELS, TILE_TOTALS

# By the argument of `what_if`, then the sign before the months.
_FULL_TEST = {"extend +": "Full test, later by", "extend": "Full test, set to"}
_OVERHAUL = {"overhaul +": "Overhaul, later by", "overhaul": "Overhaul, set to"}
_USUAL_CHANGE = {"assets": "*", "how": "extend +", "months": 12}
_ADVICE = "Choose a unit, a class or a crew, or type a pattern such as PSV-1* and press Enter."


def draw(tab: Tab) -> None:
    plan = tab.work.require_plan()
    draft = Draft(tab, "group", {"changes": [_USUAL_CHANGE]} | FROM_THE_PLAN)
    changes = draft.values["changes"]
    has_overhauls = has_column(plan.intervals, "overhaul_interval_months")
    ways = _FULL_TEST | (_OVERHAUL if has_overhauls else {})

    async def ask() -> None:
        def question() -> proofplan.WhatIf:
            return proofplan.what_if(
                plan.site, plan=baseline.plan, as_of=date.today(), **_wanted(changes)
            )

        await answer.ask(question, partial(_draw_answer, tab, baseline.name))

    def draw_change(change: dict[str, Any]) -> None:
        change["how"] = change["how"] if change["how"] in ways else _USUAL_CHANGE["how"]
        group_select(plan, change).style("width: 290px")
        w.bound_field(change, "how", ui.select, options=ways, label="Interval").classes(
            "month-field"
        )
        months = w.bound_field(change, "months", ui.number, label="Months", min=1)
        months.style("width: 96px").on("keydown.enter", ask, [])

    def draw_others() -> None:
        with others.clear():
            for position, change in enumerate(changes[1:], 1):
                with w.box("line"):
                    draw_change(change)
                    w.icon_button("Remove the change", "close", partial(remove, position))

    def remove(position: int) -> None:
        changes.pop(position)
        draw_others()

    def add() -> None:
        changes.append(dict(_USUAL_CHANGE))
        draw_others()

    with w.box("line"):
        draw_change(changes[0])
        baseline = Baseline(plan, draft)
        w.button("Try it", ask, "main")
        w.button("Another change", add, "quiet", "add")
    others = w.box("stack")
    draw_others()
    answer = Answer(tab)
    draft.values.on_change(answer.box.clear)
    with answer.box:
        w.placeholder("alt_route", "Try a whole group at once", _ADVICE)


def _wanted(changes: list[dict[str, Any]]) -> dict[str, Any]:
    wanted: dict[str, dict[str, str]] = {"extend": {}, "overhaul": {}}
    for change in changes:
        (interval, _, sign), assets = change["how"].partition(" "), change["assets"] or ""
        if assets in wanted[interval]:
            raise proofplan.InputError("Two changes are to the same assets. Remove one.")
        wanted[interval][assets] = f"{sign}{change['months'] or ''}"
    return wanted


def _draw_answer(tab: Tab, baseline: str, found: proofplan.WhatIf) -> None:
    worst = max((State(each["state"]) for each in found.changes), key=list(State).index)
    w.banner(tone_of(worst), f"As of {found.summary['as_of']}, {changes_text(found.changes)}")
    w.bullets(new_warnings(tab, found.summary["warnings"]), "small")
    before, after = found.summary["before"], found.summary["after"]
    with w.box("tiles"):
        for key in TILE_TOTALS:
            label = FIGURE_LABELS[key].format(currency=found.summary["currency"])
            w.tile(label, total_text(after[key]), f"{baseline}: {total_text(before[key])}")
    rows = list(map(_row, found.changes))
    overhauls = [
        column("old_overhaul", f"Overhaul: {baseline.lower()}", 90, "whole"),
        column("overhaul", "Overhaul: tried", 90, "whole"),
    ]
    columns = [
        grids.tag_column(),
        column("before", f"{baseline}, months", 85, "whole"),
        column("after", "Tried, months", 85, "whole"),
        *(overhauls if any(row["old_overhaul"] != row["overhaul"] for row in rows) else ()),
        column("value", "Figure then", 100, "figure"),
        column("state", "State then", 115, "state"),
        column("longest", "Longest full interval", 100, "whole"),
        column("why", "Ruled out by, or rests on", 160, "wide"),
        column("remedy", "What would allow it", 160, "wide"),
    ]
    grids.grid("Changes tried", columns, rows, lambda r: tab.show_asset(r["tag"])).classes("fill")


def _row(change: Change) -> grids.Row:
    before, after = change["before"], change["after"]
    return {
        "tag": change["tag"],
        "before": before["full_interval_months"],
        "after": after["full_interval_months"],
        "old_overhaul": before["overhaul_interval_months"],
        "overhaul": after["overhaul_interval_months"],
        "value": after["value"],
        "state": change["state"],
        "longest": change["longest_interval_months"],
        "why": wording.on_screen(change["ruled_out_by"] or " ".join(change["rests_on"])),
        "remedy": " ".join(remedy["text"] for remedy in change["remedies"]),
    }
