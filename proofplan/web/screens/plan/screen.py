"""Draws the Plan screen, which starts a plan and shows the result beside today's figures."""

from collections.abc import Callable, Mapping
from functools import partial
from math import inf
from typing import Any, NamedTuple

from nicegui import ui

from optimizer.judge.judgement import State
from portfolios.number_formats import month_text, whole_text
from portfolios.schema import ASSET_TABLES
from portfolios.schema.outputs.summary import Summary
from portfolios.schema.problems import counted
from portfolios.schema.unit_lists import shutdowns_by_unit
from proofplan.api.views import ExceptionRows, PlanViews
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.questions import draw_open_questions
from proofplan.web.parts.tab import Tab
from proofplan.web.screens.plan import options as plan_options
from proofplan.web.screens.plan import waterfall
from proofplan.web.state import solves
from proofplan.web.state.jobs import Job
from proofplan.web.state.work import Work
from proofplan.wording import screens as wording
from proofplan.wording.headline import (
    figure_labels,
    headline_text,
    of_assets,
    problem_title,
    remarks,
    tiles,
    to_check_first,
    with_owner,
)
from proofplan.wording.labels import name_in_words
from proofplan.wording.states import MEANINGS, state_of_site, verdict_text
from proofplan.wording.years import YEARS_NOTE, YEARS_TITLE, years_table

_CHANGES = {
    "withdrawn": "withdrawn",
    "longer": "longer",
    "same": "the same",
    "shorter": "shorter",
    "unknown": "with today's interval unknown",
}
_STOPPED = {
    "in vain": "The search was stopped with no better plan, so this one is kept.",
    "interrupt": "The search was stopped, so this is the best plan found by then.",
    "time limit": "The time limit ended the search, so this is the best plan found by then.",
}


class _Decision(NamedTuple):
    tone: w.Tone
    title: str
    detail: str
    show: Callable[[], object]


def prepare(work: Work) -> object:
    views = work.require_views()
    return views.counted_plan, views.verdicts_today().plan


def draw(tab: Tab) -> None:
    work = tab.work
    if work.views is None:
        w.title_bar("Plan", "Choose every asset's intervals and test dates.")
        if work.job.is_running:
            _draw_progress(work.job)
        else:
            with w.box("columns top-aligned"):
                with w.card():
                    plan_options.draw(tab)
                _draw_inputs(tab)
        return
    summary = work.views.plan.summary
    is_today = summary["intervals_from"] == "today"
    span = f"{summary['horizon_months']} months from {month_text(summary['start'])}"
    span += ", with failure rates updated from the records" * (work.views.plan.site != work.site)
    title = "Today's intervals, scored" if is_today else "The plan"
    with w.title_bar(title, f"{counted(summary['assets'], 'asset')}, {span}"):
        w.link_button("Report", tab.address("files/plan/report.html"), "open_in_new")
        again = w.button("Plan…" if is_today else "Plan again…", partial(_ask, tab), "main")
        again.set_enabled(not work.job.is_running)
    draw_open_questions(tab)
    if stopped := _STOPPED.get(
        "in vain" if work.kept_after_stop else summary.get("stopped_by", "")
    ):
        w.banner("info", stopped)
    if limit := summary.get("limit"):
        w.banner("info" if limit["kept"] else "bad", limit["text"])
    elif work.choices.limit and not is_today:
        _draw_unchecked_limit(work.choices.limit, summary["currency"])
    judged = work.views.verdicts_today().plan.summary
    waterfall.draw_recommendation(summary, judged)
    _draw_tiles(summary)
    waterfall.draw(tab, summary)
    _draw_states(tab, judged)
    if not is_today:
        _draw_changes(tab, work.views)
    with w.box("columns wide-left"):
        with w.box("stack"):
            _draw_decisions(tab, work.views)
            if first := to_check_first(summary):
                with w.card("Assumed and default values to check first"):
                    w.bullets(first)
            _draw_years(summary)
        with w.card("Worth knowing"):
            said = list(remarks({**summary, "alarp_cases": {}}))  # they have a tile of their own
            if premium := round(summary["today"]["overtime_premium_per_year"]):
                said.append(
                    f"Today's spend holds an overtime premium of {summary['currency']} {premium:,} "
                    "a year, for all hours past the crews' normal ones."
                )
            if doubts := len(summary["warnings"]) + len(summary["ignored"]):
                said.append(f"Data lists {counted(doubts, 'point')} ignored or doubted in reading.")
            w.bullets(said or ["Nothing was ignored or doubted in reading the data."])
    _draw_replanned(tab, work.views)
    _draw_method(summary)


def _draw_unchecked_limit(limit: Mapping[str, Any], currency: str) -> None:
    """Warn that a plan which was only scored has not been checked against the cap or budget."""
    [(aim, amount)] = limit.items()
    name, figure = ("budget", "spend") if aim == "budget" else ("cap on risk", "risk")
    size = (
        f"today's {figure}"
        if amount == "today"
        else f"{currency} {whole_text(float(amount))} a year"
    )
    w.banner(
        "warn",
        f"The {name}, {size}, holds for the next plan. These figures were not checked against it.",
    )


def _draw_inputs(tab: Tab) -> None:
    site = tab.work.require_site()
    settings, shutdowns = (
        site.settings,
        shutdowns_by_unit(site)[["unit", "month"]].drop_duplicates(),
    )
    sizes = {name_in_words(each.name): len(site.table(each.name)) for each in ASSET_TABLES}
    rows = [
        *((name, f"{size:,}") for name, size in sizes.items() if size),
        (
            "Crews",
            f"{len(site.crews):,}" if site.crews["hours_per_month"].lt(inf).any() else "No limit",
        ),
        ("Shutdowns", f"{len(shutdowns):,}"),
        ("Schedule", f"{settings.horizon_months} months from {month_text(settings.start)}"),
    ]
    with w.card("What will be planned"):
        w.table((), rows, classes="numbers")


def draw_missing(tab: Tab) -> None:
    """Draw what stands in for a screen that needs a plan while there is none."""
    if tab.work.job.is_running:
        _draw_progress(tab.work.job)
        return
    with w.placeholder("insights", "There is no plan yet", "This screen shows a plan's results."):
        w.button(
            "Plan the site",
            partial(tab.change, "Starting", partial(solves.start_plan, tab.work)),
            "main",
        )


def progress_text(job: Job) -> str:
    if job.stop.is_set():
        return f"Finishing with the best found ({whole_text(job.seconds)} s)"
    stage = f": {job.progress.stage[0].lower()}{job.progress.stage[1:]}" if job.progress else ""
    return f"{job.title}{stage} ({whole_text(job.seconds)} s)"


def _draw_progress(job: Job) -> None:
    def follow() -> None:
        stage.set_text(progress_text(job))
        if job.progress and job.progress.cost_per_year is not None:
            best.set_text(
                f"Best so far: a cost of {whole_text(job.progress.cost_per_year)} a year."
            )

    with w.placeholder(
        "insights", "Planning", "Stop, at the top right, keeps the best plan so far."
    ):
        ui.linear_progress(show_value=False).props("indeterminate rounded").classes("narrow")
        stage, best = w.text(progress_text(job)), w.text("", "soft")
    ui.timer(0.25, follow)


def _ask(tab: Tab) -> None:
    with tab.dialog():
        plan_options.draw(tab)


def _draw_tiles(summary: Summary) -> None:
    with w.box("tiles"):
        for each in tiles(summary):
            tone: w.Tone | None = None if each.fell is None else "good" if each.fell else "bad"
            w.tile(each.label, each.figure, each.beside_today, tone)


def _draw_years(summary: Summary) -> None:
    if years := years_table(summary):
        with w.card(YEARS_TITLE):
            w.table(*years, classes="numbers totalled")
            w.text(YEARS_NOTE, "soft small")


def _draw_states(tab: Tab, summary: Summary) -> None:
    with w.card(f"The assets as of {month_text(summary['judged_as_of'])}"), w.box("tiles"):
        for state in State:
            count, tone = summary["states"][state], w.TONES_OF_STATES[state]
            with w.box():
                with w.box("line tight strong"):
                    ui.icon(w.ICONS[tone]).classes(tone if count else "soft")
                    show = partial(
                        tab.go, "assets", asset="", asset_search="", asset_view=str(state)
                    )
                    w.link(f"{name_in_words(state)}: {count:,}", show)
                w.text(MEANINGS[state], "soft small")


def _draw_changes(tab: Tab, views: PlanViews) -> None:
    totals = {word: count for word, count in views.change_totals().items() if count}
    with w.card("How the tests change from today"):
        with w.box("change-bar").props("aria-hidden=true"):
            for word, count in totals.items():
                w.box(f"change-{word}").style(f"flex: {count}")
        with w.box("line legend"):
            for word, count in totals.items():
                with w.box("line tight"):
                    w.box(f"swatch change-{word}")
                    show = partial(tab.go, "assets", asset="", asset_search="", asset_view=word)
                    w.link(f"{count:,} {_CHANGES[word]}", show)
            if rest := len(views.assets) - sum(totals.values()):
                w.text(f"{rest:,} with no test of their own", "soft")


def _draw_decisions(tab: Tab, views: PlanViews) -> None:
    cases = views.counted_plan.summary.get("alarp_cases", {})
    open_cases: list[tuple[int, w.Tone, str, str]] = [
        (
            cases.get("not_demonstrated", 0),
            "bad",
            "not demonstrated",
            "Each case says why, such as a safer option that is worth its cost.",
        ),
        (
            cases.get("incomplete", 0),
            "warn",
            "incomplete",
            "A justification or an input is lacking.",
        ),
    ]
    findings = views.findings()
    decisions = [
        _Decision(
            "bad" if each.breaks_rule else "warn",
            f"{name_in_words(problem_title(each.problem))}: {len(each.rows):,}"
            + of_assets(each.rows, " ({})"),
            with_owner(first["tag"] or first["crew"], first["detail"]),
            partial(_list, tab, each),
        )
        for each in findings
        for first in [each.rows.iloc[0]]
    ] + [
        _Decision(
            tone,
            f"ALARP {word}: {count:,}",
            why,
            partial(tab.go, "alarp", alarp_view=word, alarp_search="", case=""),
        )
        for count, tone, word, why in open_cases
        if count
    ]
    with w.card("What needs a decision"), w.box("list"):
        for decision in sorted(decisions, key=lambda each: each.tone != "bad"):
            with w.box("list-row"):
                ui.icon(w.ICONS[decision.tone]).classes(decision.tone)
                with w.box("decision"):
                    w.link(decision.title, decision.show)
                w.text(wording.on_screen(decision.detail), "soft grow")
        summary = views.verdicts_today().plan.summary
        if (state := state_of_site(summary)) is not State.FAILS:
            with w.box("list-row"):
                ui.icon(w.ICONS[tone := w.TONES_OF_STATES[state]]).classes(tone)
                w.text(f"{verdict_text(summary)}.")


def _list(tab: Tab, finding: ExceptionRows) -> None:
    columns = grids.declared("exceptions", detail={"wrapText": True, "autoHeight": True})
    columns = grids.with_content(columns, finding.rows)
    listed = tab.work.views
    with tab.dialog("large"):
        w.heading(name_in_words(problem_title(finding.problem)))
        with w.box() as outdated:
            w.banner(
                "warn", "The plan has changed since this list was opened. Close it and look again."
            )
        outdated.set_visibility(False)
        ui.timer(0.25, lambda: outdated.set_visibility(tab.work.views is not listed))
        grids.grid("Exceptions", columns, finding.rows, partial(_open_row, tab)).classes("tall")


async def _open_row(tab: Tab, row: grids.Row) -> None:
    await (tab.show_asset(row["tag"]) if row.get("tag") else tab.go("schedule", schedule_page=""))


def _draw_replanned(tab: Tab, views: PlanViews) -> None:
    changes = views.plan.replan_changes
    if changes is not None:
        with w.card(f"{counted(len(changes), 'change')} from the earlier plan"):
            if len(changes):
                grids.grid(
                    "Changes", grids.declared("replan_changes"), changes, partial(_open_row, tab)
                )


def _draw_method(summary: Summary) -> None:
    with w.fold("Method and all figures").props(remove="dense").classes("card"), w.box("columns"):
        w.table(
            ("", "Today", "Plan"),
            (
                (label, headline_text(summary["today"], key), headline_text(summary, key))
                for key, label in figure_labels(summary).items()
            ),
            classes="numbers",
        )
        method = "exact" if summary["pfd_method"] == "exact" else "simplified IEC 61508"
        w.bullets(
            filter(
                None,
                (
                    summary.get("gap_meaning"),
                    f"PFDavg is by the {method} equations.",
                    "Time moves in whole months. Overtime is part of the spend.",
                    f"Input digest: {summary['input_digest'][:16]}",
                ),
            )
        )
