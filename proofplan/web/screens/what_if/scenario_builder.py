"""Draws the form that adds one change to a scenario."""

from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

from nicegui import ui

import proofplan
from optimizer.presentation.blanks import records
from portfolios.changes.scenarios import build_scenarios
from portfolios.number_formats import month_text
from portfolios.schema.unit_lists import shutdowns_by_unit
from proofplan.web.parts import widgets as w
from proofplan.web.parts.choosing import group_select
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.tab import Tab

# A form gives a function that reads it: the change, and its description.
Form = Callable[[], tuple[dict[str, Any], str]]
_USUAL = {
    **dict.fromkeys(("kind", "name", "shutdown", "crew", "category"), ""),
    **{"assets": "*", "months": 12, "hours": 0.8, "rates": 2, "target": 0.01, "cost": 2},
}


def draw(tab: Tab) -> None:
    work, plan = tab.work, tab.work.require_plan()
    kinds: dict[str, tuple[str, Callable[[proofplan.Plan, Draft], Form]]] = {
        "move_shutdown": ("Move a shutdown", partial(_shutdown_form, moves=True)),
        "drop_shutdown": ("Drop a shutdown", partial(_shutdown_form, moves=False)),
        "crew": ("Resize a crew", _crew_form),
        "failure_rates": ("Scale failure rates", _rates_form),
        "target": ("Set a target", _target_form),
        "event_cost": ("Scale the cost of an event", _event_form),
    }
    if plan.site.shutdowns.empty:
        del kinds["move_shutdown"], kinds["drop_shutdown"]
    if plan.site.crews.empty:
        del kinds["crew"]
    usual = next(n for i in count(1) if (n := f"Scenario {i}") not in work.choices.scenarios)
    costliest = list(plan.site.settings.categories)[-1]
    draft = Draft(tab, "scenario", _USUAL | {"name": usual, "category": costliest})
    forms: list[Form] = []

    def draw_form() -> None:
        with fields.clear():
            forms[:] = [kinds[kind.value][1](plan, draft)]

    def add() -> None:
        work.job.require_idle()
        (change, words), title = forms[0](), name.value.strip() or usual
        earlier = work.choices.scenarios.get(title, {})
        alike = earlier.get(kind.value, [])
        scenario = earlier | {
            kind.value: [*(alike if isinstance(alike, list) else [alike]), change],
            "description": "; ".join(filter(None, (earlier.get("description"), words))),
        }
        joined = work.choices.scenarios | {title: scenario}
        build_scenarios(plan.site, joined, [title])  # refuses a change that does not fit the site
        work.keep_scenarios(joined)
        draft.discard()

    w.heading("Add a change", 3)
    labels = {key: label for key, (label, _) in kinds.items()}
    kind = draft.choice("kind", labels, "Kind of change").on_value_change(draw_form)
    fields = w.box("stack")
    draw_form()
    name = draft.field("name", ui.input, "To the scenario called")
    errors = w.box()
    w.button("Add the change", partial(tab.change, "Checking", add, errors), icon="add")


def _shutdown_form(plan: proofplan.Plan, draft: Draft, moves: bool) -> Form:
    rows = records(
        shutdowns_by_unit(plan.site)[["unit", "month"]].drop_duplicates().sort_values("month")
    )
    rows = [row for row in rows if row["month"] >= plan.summary["start"]] or rows
    named = {f"{row['unit']}, {month_text(row['month'])}": row for row in rows}
    which = draft.choice("shutdown", list(named), "Shutdown")
    if not moves:
        return lambda: (named[which.value], f"{which.value} is dropped")
    months = draft.field("months", ui.number, "Later by, months")
    return lambda: (
        named[which.value] | {"by_months": _number(months)},
        f"{which.value} moves by {months.value:g} months",
    )


def _crew_form(plan: proofplan.Plan, draft: Draft) -> Form:
    crew = draft.choice("crew", plan.site.crews["crew"].tolist(), "Crew")
    factor = draft.field("hours", ui.number, "Hours, times", step=0.1)
    return lambda: (
        {"crew": crew.value, "factor": _number(factor)},
        f"The hours of {crew.value} times {factor.value:g}",
    )


def _rates_form(plan: proofplan.Plan, draft: Draft) -> Form:
    assets = group_select(plan, draft.values)
    factor = draft.field("rates", ui.number, "Failure rates, times", step=0.1)
    return lambda: (
        {"assets": assets.value, "factor": _number(factor)},
        f"Failure rates times {factor.value:g} ({_chosen(assets)})",
    )


def _target_form(plan: proofplan.Plan, draft: Draft) -> Form:
    assets, target = group_select(plan, draft.values), draft.field("target", ui.number, "Target")
    return lambda: (
        {"assets": assets.value, "target": _number(target)},
        f"A target of {target.value:g} ({_chosen(assets)})",
    )


def _event_form(plan: proofplan.Plan, draft: Draft) -> Form:
    category = draft.choice("category", list(plan.site.settings.categories), "Category")
    factor = draft.field("cost", ui.number, "Cost, times", step=0.1)
    return lambda: (
        {"category": category.value, "factor": _number(factor)},
        f"The cost of category {category.value} times {factor.value:g}",
    )


def _chosen(assets: ui.select) -> str:
    return "all assets" if assets.value == "*" else str(assets.value)


def _number(entry: ui.number) -> float:
    if entry.value is None:
        raise proofplan.InputError(f"Give a number for: {entry.label}.")
    return int(entry.value) if entry.value == int(entry.value) else float(entry.value)
