"""Draws the panel for one asset: why it has its interval, and what else could be done with it."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

from nicegui import ui

from optimizer.analysis.wall_trend import WallTrend
from optimizer.judge.judgement import State
from portfolios.number_formats import figure_text, interval_text, is_blank, month_text, percent_text
from portfolios.schema.functions import FUNCTIONS
from portfolios.schema.lookups import column_or
from portfolios.schema.pipelines import PIPELINES
from proofplan.api.views import PlanViews
from proofplan.web.parts import charts
from proofplan.web.parts import widgets as w
from proofplan.web.parts.pins import draw_pins
from proofplan.web.parts.tab import Tab
from proofplan.web.screens.assets import deferral, trial, verdict
from proofplan.wording import screens as wording
from proofplan.wording.labels import name_in_words
from proofplan.wording.walls import wall_caption

_LINKS_LISTED = 60
Row = dict[Any, Any]


class AssetPanel:
    def __init__(self, tab: Tab, views: PlanViews) -> None:
        self._tab, self._views, self._verdicts = tab, views, views.verdicts_today()
        self._states = self._verdicts.plan.intervals.set_index("tag")["state"]
        self._box = w.named(w.box("card panel", "aside"), "Asset")
        self._box.set_visibility(False)

    def close(self) -> None:
        self._tab.keep_open_asset("")
        self._box.clear().set_visibility(False)

    async def show(self, tag: str) -> None:
        """Show an asset. The quick parts are drawn first, so nothing of the last asset lingers."""
        tab, views = self._tab, self._views
        row = views.assets.loc[tag].to_dict()
        tab.keep_open_asset(tag)
        self._box.set_visibility(True)
        with self._box.clear():
            w.icon_button("Close the panel", "close", self.close).classes("corner")
            with w.box():
                w.heading(tag, 1)
                facts = (
                    name_in_words(row["asset_kind"]),
                    column_or(row, "class", None),
                    row["unit"],
                )
                w.text(" · ".join(str(each) for each in facts if not is_blank(each)), "soft")
                if not is_blank(row["description"]):
                    w.text(row["description"])
            pages = ["Summary", *(["Try an interval", "Defer"] if self._tests_of(row) else [])]
            chosen = tab.memory.get("asset_page")
            tabs = w.tabs(pages, chosen if chosen in pages else "Summary")
            body = w.box("stack")

        async def turn(page: str) -> None:
            tab.memory["asset_page"] = page
            with body.clear():
                holder = w.box("stack")
            if page == "Summary":
                await self._draw_summary(holder, row)
            else:
                await self._draw_by_test(holder, row, defer if page == "Defer" else try_out)

        async def defer(holder: ui.element, test: Row) -> None:
            with holder:
                deferral.draw(tab, test)

        async def try_out(holder: ui.element, test: Row) -> None:
            await trial.draw(tab, holder, test, tag, partial(self._draw_sweep, tag, test=test))

        tabs.on_value_change(lambda event: turn(event.value))
        await turn(tabs.value)

    def _tests_of(self, row: Row) -> dict[str, str]:
        """Return labels by tag for the asset's own test and its subsystems, the dominant first."""
        own = {} if is_blank(row["change"]) else {row["tag"]: "Its own test"}
        if row["asset_kind"] == "subsystem":
            return own
        linked = sorted(
            self._views.linked_assets(row["tag"]),
            key=lambda t: t != column_or(row, "dominant", None),
        )
        return own | {each: f"Its subsystem {each}" for each in linked}

    async def _draw_by_test(
        self, holder: ui.element, row: Row, draw: Callable[[ui.element, Row], Awaitable[None]]
    ) -> None:
        """Call `draw` for one of the asset's tests, under a choice of them if it has subsystems."""
        tests, memory = self._tests_of(row), self._tab.memory
        if not tests:
            return

        async def choose(test: str) -> None:
            memory["asset_test"] = row["tag"], test
            with body.clear():
                own = w.box("stack")
            await draw(own, self._views.assets.loc[test].to_dict())

        of_asset, kept = memory.get("asset_test", ("", ""))
        chosen = kept if of_asset == row["tag"] and kept in tests else next(iter(tests))
        with holder:
            if list(tests) != [row["tag"]]:
                select = ui.select(tests, label="By way of", value=chosen)
                select.on_value_change(lambda event: choose(event.value))
            body = w.box("stack")
        await choose(chosen)

    async def _draw_summary(self, holder: ui.element, row: Row) -> None:
        tab, views, tag = self._tab, self._views, row["tag"]
        with holder:
            verdict.draw_state(row, State(self._states[tag]), self._verdicts.month)
            findings = w.box("stack")
            w.text(wording.on_screen(row["reason"]))
            draw_pins(tab, self._tests_of(row))
            against_interval = w.box("stack")
            wall = w.box() if row["asset_kind"] == PIPELINES.kind else None
            _draw_facts(row)
            if not is_blank(note := column_or(row, "note", None)):
                w.bullets([note], "small")
            age_and_rates = w.box()
            with w.box("line"):
                case = partial(tab.go, "alarp", case=tag, alarp_view="", alarp_search="")
                w.button("ALARP case", case, icon="verified_user")
                if row["asset_kind"] == FUNCTIONS.kind:
                    w.link_button("SIL sheet", tab.address("sheet", tag=tag), "open_in_new")
            self._draw_linked_assets(row)
            over_time = w.box()
        await asyncio.to_thread(lambda: self._verdicts.judgement.points(tag))
        if findings.is_deleted:
            return
        with findings:
            verdict.draw_findings(self._verdicts.judgement, tag)
        if wall is not None and (trend := views.wall_trend(tag)):
            with wall:
                _draw_wall(trend)
        sentences = await asyncio.to_thread(views.age_and_rates, tag)
        if sentences and not age_and_rates.is_deleted:
            with age_and_rates:
                w.heading("Real age and uncertain rates", 3)
                w.bullets(sentences, "small")
        await self._draw_by_test(against_interval, row, partial(self._draw_sweep, tag))
        times, values = await asyncio.to_thread(lambda: views.curves.over_time(tag))
        if not over_time.is_deleted:
            with over_time:
                measure = "PFD" if row["measure"] == "PFDavg" else row["measure"]
                whose = ", its largest part in any function" * (row["asset_kind"] == "subsystem")
                w.heading(f"{name_in_words(measure)} over time{whose}", 3)
                start = views.plan.summary["start"]
                charts.figure_over_time(measure, start, times.tolist(), values.tolist())

    async def _draw_sweep(self, tag: str, holder: ui.element, test: Row) -> None:
        sweep = await asyncio.to_thread(self._views.sweep, test["tag"], tag)
        if sweep is None or holder.is_deleted:
            return
        is_shared = test["asset_kind"] == "subsystem"
        against = f"of {sweep.figures_of} against the interval of {test['tag']}"
        intervals = test["current_interval_months"], test["full_interval_months"]
        today, planned = (None if is_blank(each) else int(each) for each in intervals)
        is_sound = self._states[tag] == State.WITHIN_LIMITS
        shaded = "The shaded range is allowed" + " for every function that it serves" * is_shared
        with holder, w.box():
            measure = name_in_words(sweep.measure)
            w.heading(f"{measure} {against if is_shared else 'against interval'}", 3)
            unmarked = " The plan has no full test to mark." * (planned is None)
            w.text(f"{shaded}. Other tests stay as planned.{unmarked}", "soft small")
            charts.figure_against_interval(sweep, today, planned, is_sound)

    def _draw_linked_assets(self, row: Row) -> None:
        linked = self._views.assets.loc[self._views.linked_assets(row["tag"])]
        if linked.empty:
            return
        headers: tuple[str, ...]
        rows: list[tuple[object, ...]]
        if row["asset_kind"] == "subsystem":
            w.heading("The functions that it serves, the least margin first", 3)
            listed = linked.sort_values("margin").head(_LINKS_LISTED)
            headers = ("Function", "PFDavg", "Target", "Margin", "State")
            rows = [
                (
                    tag,
                    figure_text(each["value"]),
                    figure_text(each["target"]),
                    percent_text(each["margin"], 1),
                    self._states[str(tag)],
                )
                for tag, each in listed.iterrows()
            ]
        else:
            w.heading("Its subsystems", 3)
            headers = ("Subsystem", "Full test", "Partial test", "Next full test")
            rows = [
                (
                    tag,
                    interval_text(each["full_interval_months"]),
                    interval_text(each["partial_interval_months"]),
                    month_text(each["next_full_test"]),
                )
                for tag, each in linked.iterrows()
            ]
        w.table(headers, [list(map(str, each)) for each in rows], self.show, "numbers")
        if len(rows) < len(linked):
            w.text(f"And {len(linked) - len(rows):,} more.", "soft")


def _draw_wall(wall: WallTrend) -> None:
    w.heading("Wall readings", 3)
    w.text(wall_caption(wall), "soft small")
    charts.wall_against_time(wall)


def _draw_facts(row: Row) -> None:
    target = "" if is_blank(row["target"]) else f" (target {figure_text(row['target'])})"
    part = ", its largest part" * (row["asset_kind"] == "subsystem")
    rows: list[tuple[str, Callable[[Any], str], str, str]] = [
        (name_in_words(row["measure"]) + part + target, figure_text, "today_value", "value"),
        ("Full test every", interval_text, "current_interval_months", "full_interval_months"),
        (
            "Partial test every",
            interval_text,
            "current_partial_interval_months",
            "partial_interval_months",
        ),
        (
            "Overhaul every",
            partial(interval_text, if_blank="None"),
            "current_overhaul_interval_months",
            "overhaul_interval_months",
        ),
        ("Last full test", month_text, "last_test", "last_test"),
        ("Next full test", month_text, "today_next_full_test", "next_full_test"),
        ("Next partial test", month_text, "today_next_partial_test", "next_partial_test"),
        ("Next overhaul", month_text, "today_next_overhaul", "next_overhaul"),
    ]
    is_unknown = row["change"] == "unknown"
    w.table(
        ("", "Today", "Plan"),
        (
            (
                label,
                "Unknown" if is_unknown and is_blank(row[was]) else text(row[was]),
                text(row[now]),
            )
            for label, text, was, now in rows
            if not (is_blank(column_or(row, was, None)) and is_blank(column_or(row, now, None)))
        ),
        classes="numbers",
    )
