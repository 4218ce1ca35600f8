"""Lists the plan's relaxed intervals, with a form that approves one of them or a group."""

from collections.abc import Iterator
from datetime import date
from functools import partial

import pandas as pd
from nicegui import ui

import proofplan
from optimizer.programme.approval_list import approval_list
from optimizer.results.approvals.issuing import Approval
from portfolios.checking.asset_groups import GROUP_COLUMNS
from portfolios.schema.lookups import select_columns
from portfolios.schema.problems import counted, listed
from proofplan.api.approving import approve_in
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import Answer
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.tab import Tab
from proofplan.web.state import solves
from proofplan.wording.approvals import approval_counts_text, approved_text, held_back_text

_WIDTHS = {
    "tag": 135,
    "current_interval_months": 90,
    "full_interval_months": 90,
    "partial_interval_months": 90,
    "overhaul_interval_months": 100,
    "change": 112,
    "state": 120,
    "approval": 110,
}
_NO_SIGNATURE = "This is a record of approval, and not an electronic signature."


def draw(tab: Tab) -> None:
    plan, answer = tab.work.require_plan(), Answer(tab)
    listing = partial(approval_list, plan, f"{date.today():%Y-%m}")
    ui.timer(0, partial(answer.ask, listing, partial(_draw_list, tab, plan)), once=True)


def _draw_list(tab: Tab, plan: proofplan.Plan, table: pd.DataFrame) -> None:
    waiting = table[table["approval"] != Approval.APPROVED]
    _draw_standing(tab, plan, len(waiting))
    if table.empty:
        return
    chosen = _draw_form(tab, plan, waiting) if len(waiting) else None

    def choose(row: grids.Row) -> None:
        if chosen and row["tag"] in chosen.options:
            chosen.set_value(row["tag"])

    columns = [grids.declared_column("plan", name, width) for name, width in _WIDTHS.items()]
    columns.append(grids.column("remark", "Open points, or who approved it", 300, "wide"))
    grid = grids.grid("Relaxed intervals", grids.with_content(columns, table), table, choose)
    grid.classes("fill").style("min-height: 200px")


def _draw_standing(tab: Tab, plan: proofplan.Plan, waiting: int) -> None:
    """Draw the counts, and offer the programme that needs no further approval."""
    counts = approval_counts_text(plan.summary) or "The plan relaxes no interval."
    if not waiting:
        w.banner("info", f"{counts} Nothing waits for approval.")
        return
    if plan.site.settings.practice.require_approval:
        effect = held_back_text(waiting)
    else:
        effect = "The site rules ask for no approval, so the change list holds nothing back."

    async def plan_approved() -> None:
        start = partial(solves.start_plan, tab.work, approved_only=True)
        if await tab.run("Starting", start):
            await tab.go("plan")

    with w.banner("warn", f"{counts} {effect}"):
        w.button("Plan only what is approved", plan_approved)


def _draw_form(tab: Tab, plan: proofplan.Plan, waiting: pd.DataFrame) -> ui.select:
    """Draw the form, and return its list of what can be approved."""
    work, draft = tab.work, Draft(tab, "approval", {"by": "", "reference": ""})
    done: list[proofplan.Approved] = []

    def save() -> None:
        signed, names = draft.values, [chosen.value] if chosen.value else []
        with work.changing() as change:
            asked = names, signed["by"], signed["reference"], date.today()
            done.append(approve_in(change, plan, *asked, work.choices.updated_rates))

    async def approve() -> None:
        if await tab.change("Judging", save, errors):
            text, left_out = approved_text(done[-1].added["tag"].tolist()), done[-1].left_out
            if left_out:
                text += f" These fail, and were NOT approved: {listed(left_out)}."
            tab.tell("warn" if left_out else "good", text)

    advice = f"To approve an open asset is to accept its open points. {_NO_SIGNATURE}"
    with w.card("Approve", advice):
        with w.box("form-row"):
            choices = dict(_choices(waiting))
            chosen = ui.select(choices, label="Tag or group", with_input=True)
            draft.field("by", ui.input, "Approved by")
            draft.field("reference", ui.input, "MOC number")
            w.button("Approve", approve, "main")
        errors = w.box()
    return chosen


def _choices(waiting: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """Yield each name that `approve` takes for the intervals that wait, with its label."""
    yield "*", f"All that wait ({len(waiting):,})"
    # A subsystem has no class, so a class would approve more than this table could count.
    for column in select_columns(waiting, [each for each in GROUP_COLUMNS if each != "class"]):
        for value, count in sorted(waiting[column].value_counts().items()):
            if value:
                label = f"{str(column).capitalize()} {value} ({counted(count, 'interval')})"
                yield f"{column}:{value}", label
    yield from ((tag, tag) for tag in waiting["tag"].tolist())
