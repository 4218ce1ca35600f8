"""Scenarios: changes to the site, planned afresh and set side by side."""

from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

from nicegui import ui

import proofplan
from optimizer.results.shown import records
from portfolios.changes.scenarios import build_scenarios
from proofplan.documents.headline import FIGURE_LABELS
from proofplan.web.parts import grids, wording
from proofplan.web.parts import widgets as w
from proofplan.web.parts.grids import column
from proofplan.web.parts.tab import Tab
from proofplan.web.parts.uploading import drop_zone
from proofplan.web.state import uploads

# A form gives a function that reads it: the change, and its description.
Form = Callable[[], tuple[dict[str, Any], str]]
_FIGURES = (
    "spend_per_year risk_per_year cost_per_year hours_per_year targets_missed shortfall_hours"
)
_COLUMNS = [
    grids.tag_column(),
    column("scenario", "Scenario", 110),
    column("problem", "What breaks", 160, "wide", tooltipField="detail"),
    column("mended", "Mended by re-planning", 110, "state"),
    column("old_full_interval_months", "Plan, months", 80, "whole"),
    column("new_full_interval_months", "Then, months", 80, "whole"),
]


def group_select(plan: proofplan.Plan, value: str = "*") -> ui.select:
    groups = {"*": "All assets"}
    for kind in ("unit", "class", "crew"):
        names = plan.intervals[kind].dropna().unique() if kind in plan.intervals else ()
        groups |= {f"{kind}:{name}": f"{kind.title()}: {name}" for name in sorted(names) if name}
    groups.setdefault(value, value)
    return ui.select(
        groups, label="Assets", value=value, new_value_mode="add-unique", key_generator=str
    )


def draw(tab: Tab) -> None:
    work, tab.shows_jobs = tab.work, True
    with w.box("split grow"):
        with w.card("Scenarios") as side:
            side.style("flex: 0 0 370px; min-width: 0")
            _draw_list(tab)
            _draw_builder(tab)
            w.button("Add from a file", partial(_ask_for_file, tab), "quiet", "upload_file")
        with w.box("stack grow"):
            if work.comparison:
                _draw_comparison(tab, work.comparison)
                return
            advice = "Add one or more scenarios. Each is planned afresh, beside the site as it is."
            with w.empty("compare_arrows", "What breaks if the site changes?", advice):
                pass


def _draw_list(tab: Tab) -> None:
    work, kept = tab.work, tab.work.notes.scenarios

    def remove(name: str) -> None:
        work.job.require_idle()
        kept.pop(name, None)
        work.comparison = None
        work.save_notes()

    if not kept:
        return
    with w.box("list"):
        for name, scenario in kept.items():
            with w.box("list-row"):
                with w.box("grow"):
                    w.text(name, "strong")
                    w.text(str(scenario.get("description", "")), "soft small")
                step = partial(tab.change, "Removing", partial(remove, name))
                w.icon_button(f"Remove {name}", "delete_outline", step)
    start = partial(tab.change, "Starting", lambda: work.start_scenarios(dict(kept)))
    w.button("Plan and compare", start, "main").set_enabled(not work.job.is_running)


def _draw_builder(tab: Tab) -> None:
    work, plan = tab.work, tab.work.require_plan()
    kinds: dict[str, tuple[str, Callable[[proofplan.Plan], Form]]] = {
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
    forms: list[Form] = []

    def draw_form() -> None:
        with fields.clear():
            forms[:] = [kinds[kind.value][1](plan)]

    def add() -> None:
        work.job.require_idle()
        (change, words), title = forms[0](), name.value.strip() or usual
        earlier = work.notes.scenarios.get(title, {})
        scenario = earlier | {
            kind.value: [*earlier.get(kind.value, ()), change],
            "description": "; ".join(filter(None, (earlier.get("description"), words))),
        }
        build_scenarios(plan.site, {title: scenario})  # refuses a change that does not fit the site
        work.notes.scenarios[title], work.comparison = scenario, None
        work.save_notes()

    w.heading("Add a change", 3)
    labels = {key: label for key, (label, _) in kinds.items()}
    kind = ui.select(labels, label="Kind of change", value=next(iter(kinds)), on_change=draw_form)
    fields = w.box("stack")
    draw_form()
    usual = next(n for i in count(1) if (n := f"Scenario {i}") not in work.notes.scenarios)
    name = ui.input("To the scenario called", value=usual)
    errors = w.box()
    w.button("Add the change", partial(tab.change, "Checking", add, errors), icon="add")


def _ask_for_file(tab: Tab) -> None:
    work = tab.work

    def add(dropped: list[uploads.Upload]) -> None:
        work.job.require_idle()
        joined = work.notes.scenarios | uploads.scenarios_in(work.folder, dropped)
        build_scenarios(work.require_site(), joined)  # refuses a change that does not fit the site
        work.notes.scenarios, work.comparison = joined, None
        work.save_notes()

    async def take(dropped: list[uploads.Upload]) -> None:
        await tab.change("Reading the file", partial(add, dropped), errors)

    with tab.dialog():
        w.heading("Add scenarios from a file")
        w.text("Each replaces any scenario of the same name.")
        drop_zone(tab, "Drop a .toml file of scenarios", take)
        errors = w.box()


def _shutdown_form(plan: proofplan.Plan, moves: bool) -> Form:
    rows = records(plan.site.shutdowns[["unit", "month"]].drop_duplicates().sort_values("month"))
    rows = [row for row in rows if row["month"] >= plan.summary["start"]] or rows
    labels = {n: f"{row['unit']}, {wording.month(row['month'])}" for n, row in enumerate(rows)}
    which = ui.select(labels, label="Shutdown", value=0)
    if not moves:
        return lambda: (rows[which.value], f"{labels[which.value]} is dropped")
    months = ui.number("Later by, months", value=12)
    return lambda: (
        rows[which.value] | {"by_months": _number(months)},
        f"{labels[which.value]} moves by {months.value:g} months",
    )


def _crew_form(plan: proofplan.Plan) -> Form:
    names = plan.site.crews["crew"].tolist()
    crew, factor = ui.select(names, label="Crew", value=names[0]), _factor("Hours", 0.8)
    return lambda: (
        {"crew": crew.value, "factor": _number(factor)},
        f"The hours of {crew.value} times {factor.value:g}",
    )


def _rates_form(plan: proofplan.Plan) -> Form:
    assets, factor = group_select(plan), _factor("Failure rates", 2)
    return lambda: (
        {"assets": assets.value, "factor": _number(factor)},
        f"Failure rates times {factor.value:g} ({_chosen(assets)})",
    )


def _target_form(plan: proofplan.Plan) -> Form:
    assets, target = group_select(plan), ui.number("Target", value=0.01)
    return lambda: (
        {"assets": assets.value, "target": _number(target)},
        f"A target of {target.value:g} ({_chosen(assets)})",
    )


def _event_form(plan: proofplan.Plan) -> Form:
    names = list(plan.site.settings.categories)
    category, factor = ui.select(names, label="Category", value=names[-1]), _factor("Cost", 2)
    return lambda: (
        {"category": category.value, "factor": _number(factor)},
        f"The cost of category {category.value} times {factor.value:g}",
    )


def _factor(what: str, value: float) -> ui.number:
    return ui.number(f"{what}, times", value=value, step=0.1)


def _chosen(assets: ui.select) -> str:
    return "all assets" if assets.value == "*" else str(assets.value)


def _number(entry: ui.number) -> float:
    if entry.value is None:
        raise proofplan.InputError(f"Give a number for: {entry.label}.")
    return int(entry.value) if entry.value == int(entry.value) else float(entry.value)


def _draw_comparison(tab: Tab, compared: proofplan.ScenarioComparison) -> None:
    currency, plans = tab.work.require_site().settings.currency, records(compared.summary)
    rows = [
        (FIGURE_LABELS[key].format(currency=currency), *(wording.amount(p[key]) for p in plans))
        for key in _FIGURES.split()
    ]
    rows.append(("Proven within this of the least", *(f"{p['gap']:.2%}" for p in plans)))
    for warning in compared.warnings:
        w.say("warn", warning)
    if any(each["stopped_by"] == "interrupt" for each in plans):
        w.say("warn", "The search was stopped, so these plans may be far from their best.")
    with w.card("Side by side", "Pins hold. A cap or a budget is left out."):
        names = ["As it is", *(each["scenario"] for each in plans[1:])]
        w.table(("", *names), rows, classes="numbers")
    if compared.broken.empty:
        w.say("good", "No asset breaks a rule under these scenarios.")
        return
    broken = records(compared.broken.assign(mended=compared.broken["mended"].map(wording.yes_no)))
    shown = grids.grid("Assets that break", _COLUMNS, broken, lambda r: tab.show_asset(r["tag"]))
    shown.classes("fill")
