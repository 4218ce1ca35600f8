"""Draws the Scenarios page: changes to the site, each planned afresh and set side by side."""

from datetime import date
from functools import partial

from nicegui import ui

import proofplan
from optimizer.presentation.blanks import records
from portfolios.changes.scenarios import build_scenarios
from portfolios.number_formats import percent_text, total_text
from portfolios.schema.problems import listed
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import new_warnings
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.tab import Tab
from proofplan.web.parts.uploading import ask_for_file
from proofplan.web.screens.what_if import scenario_builder
from proofplan.web.state import solves, uploads
from proofplan.wording.answers import open_verdicts
from proofplan.wording.headline import FIGURE_LABELS
from proofplan.wording.labels import yes_no

_OPEN_SHOWN = 5
_COLUMNS = grids.declared("broken_by_scenarios", problem={"tooltipField": "detail"})


def draw(tab: Tab) -> None:
    work, tab.shows_jobs = tab.work, True
    with w.box("split grow"):
        with w.card("Scenarios") as side:
            side.style("flex: 0 0 370px; min-width: 0")
            _draw_list(tab)
            scenario_builder.draw(tab)
            w.button("Add from a file", partial(_ask_for_file, tab), "quiet", "upload_file")
        with w.box("stack grow"):
            if compared := work.answers.comparison:
                _draw_comparison(tab, compared)
                return
            advice = "Add one or more scenarios. Each is planned afresh, beside the site as it is."
            w.placeholder("compare_arrows", "What breaks if the site changes?", advice)


def _draw_list(tab: Tab) -> None:
    work, kept = tab.work, tab.work.choices.scenarios

    def remove(name: str) -> None:
        work.job.require_idle()
        work.keep_scenarios(
            {key: each for key, each in work.choices.scenarios.items() if key != name}
        )

    def start() -> None:
        ticked = [name for name in kept if asked["run"][name]]
        if not ticked:
            raise proofplan.InputError("Tick at least one scenario.")
        only = [*ticked, *["+".join(ticked)] * (asked["together"] and len(ticked) > 1)]
        solves.start_scenarios(
            work, dict(kept), only=only, as_of=date.today(), time_limit_seconds=asked["seconds"]
        )

    if not kept:
        return
    usual = {"run": dict.fromkeys(kept, True), "together": False, "seconds": None}
    draft = Draft(tab, "scenarios", usual)
    asked = draft.values
    with w.box("list"):
        for name, scenario in kept.items():
            with w.box("list-row"):
                w.named(w.bound_field(asked["run"], name, ui.checkbox), f"Plan {name}").props(
                    "dense"
                )
                with w.box("grow"):
                    w.text(name, "strong lines")
                    w.text(str(scenario.get("description", "")), "soft small")
                step = partial(tab.change, "Removing", partial(remove, name))
                w.icon_button(f"Remove {name}", "delete_outline", step)
    if len(kept) > 1:
        together = "Also plan the ticked ones as one scenario"
        w.bound_field(asked, "together", ui.checkbox, text=together).props("dense")
    with w.box("form-row"):
        draft.field("seconds", ui.number, "Seconds for each plan", placeholder="No limit", min=0)
        compare = w.button("Plan and compare", partial(tab.change, "Starting", start), "main")
        compare.set_enabled(not work.job.is_running)


def _ask_for_file(tab: Tab) -> None:
    work = tab.work

    def add(dropped: list[uploads.Upload]) -> None:
        work.job.require_idle()
        joined = work.choices.scenarios | uploads.scenarios_in(work.folder, dropped)
        build_scenarios(work.require_site(), joined)  # refuses a change that does not fit the site
        work.keep_scenarios(joined)

    ask_for_file(
        tab,
        add,
        title="Add scenarios from a file",
        advice="Each replaces any scenario of the same name.",
        invitation="Drop a .toml file of scenarios",
        doing="Reading the file",
    )


def _draw_comparison(tab: Tab, compared: proofplan.ScenarioComparison) -> None:
    currency, plans = tab.work.require_site().settings.currency, records(compared.summary)
    rows = [
        (FIGURE_LABELS[key].format(currency=currency), *(total_text(p[key]) for p in plans))
        for key in FIGURE_LABELS
        if key in compared.summary
    ]
    rows.append(("Proven within this of the least", *(percent_text(p["gap"], 2) for p in plans)))
    for warning in new_warnings(tab, compared.warnings):
        w.banner("warn", warning)
    if any(each["stopped_by"] in ("interrupt", "time limit") for each in plans):
        w.banner("warn", "The search was cut short, so see how near the least each plan is proven.")
    with w.card("Side by side", "Pins hold. A cap or a budget is left out."):
        names = ["As it is", *(each["scenario"] for each in plans[1:])]
        w.table(("", *names), rows, classes="numbers")
    for note in compared.notes:
        w.banner("info", note)
    month = f", as of {compared.as_of}" if compared.as_of else ""
    left_open = {(e["scenario"], e["tag"]): e["rests_on"] for e in open_verdicts(compared.verdicts)}
    if left_open:
        tags = listed(dict.fromkeys(tag for _, tag in left_open))
        w.banner("warn", f"After re-planning, these assets are open{month}: {tags}.")
        points = [f"{name}, {tag}: {' '.join(own)}" for (name, tag), own in left_open.items()]
        w.bullets(points[:_OPEN_SHOWN], "small")
    if compared.broken.empty:
        w.banner("info", f"These scenarios make no asset break a rule{month}.")
        return
    broken = records(compared.broken.assign(mended=compared.broken["mended"].map(yes_no)))
    broken = [
        row | {"mended": "open"} if (row["scenario"], row["tag"]) in left_open else row
        for row in broken
    ]
    shown = grids.grid("Assets that break", _COLUMNS, broken, lambda r: tab.show_asset(r["tag"]))
    shown.classes("fill")
