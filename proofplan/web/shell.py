"""Draws what surrounds every screen: the navigation, the site's name, progress and errors."""

import asyncio
import json
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from nicegui import app, ui

from proofplan.web.manual import manual_address
from proofplan.web.parts import widgets as w
from proofplan.web.parts.charts import BLUE
from proofplan.web.parts.finder import draw_finder
from proofplan.web.parts.tab import Tab
from proofplan.web.screens import activity, alarp, files, hazards
from proofplan.web.screens.assets import screen as assets
from proofplan.web.screens.data import screen as data
from proofplan.web.screens.plan import screen as plan
from proofplan.web.screens.schedule import screen as schedule
from proofplan.web.screens.start import screen as start
from proofplan.web.screens.what_if import screen as what_if
from proofplan.web.state import solves
from proofplan.web.state.work import Work
from proofplan.web.state.workspace import Workspace

ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32">'
    f'<rect width="32" height="32" rx="7" fill="{BLUE}"/>'
    '<path d="M8 17l6 6 10-13" fill="none" stroke="white" stroke-width="4"/></svg>'
)
_HEAD = """
<link rel="stylesheet" href="/static/application.css">
<script src="/static/application.js"></script>
<script src="/static/sheet.js"></script>
"""
_POLL_SECONDS = 0.25
_NEED_NO_SITE = ("start", "data", "activity")
_RESCORED = (
    "The data, the records or the plan changed after these intervals were chosen. The figures are "
    "up to date, "
)
_AS_IT_STANDS = {
    True: "but the plan may no longer be the best.",
    False: "and the plan breaks a rule.",
}


class Screen(NamedTuple):
    title: str
    icon: str
    manual_page: str
    draw: Callable[[Tab], None]
    needs_plan: bool = False
    prepare: Callable[[Work], object] | None = None  # what is too slow to do while drawing


SCREENS = {
    "start": Screen("Start", "home", "web-page.md", start.draw),
    "data": Screen("Data", "table_chart", "web-page.md#changing-a-table", data.draw),
    "plan": Screen("Plan", "insights", "planning.md", plan.draw, prepare=plan.prepare),
    "assets": Screen("Assets", "view_list", "verdicts.md", assets.draw, True, assets.prepare),
    "hazards": Screen(
        "Hazards", "warning_amber", "hazards.md", hazards.draw, True, hazards.prepare
    ),
    "schedule": Screen("Schedule", "calendar_month", "records.md", schedule.draw, True),
    "what_if": Screen("What if", "alt_route", "what-if.md", what_if.draw, True),
    "alarp": Screen("ALARP", "verified_user", "alarp.md", alarp.draw, True, alarp.prepare),
    "files": Screen("Files", "folder", "plan-format.md#files", files.draw),
    "activity": Screen("Activity", "history", "revisions.md", activity.draw),
}


async def open_tab(workspace: Workspace, work: str, screen: str, asset: str) -> None:
    ui.add_head_html(_HEAD)
    ui.colors(primary=BLUE)
    shell = _Shell(workspace)
    tab = shell.tab
    # NiceGUI would only log an error in drawing, and leave half a screen.
    ui.on_exception(tab.tell_of_failure)
    if work:
        await tab.run("Opening", lambda: setattr(tab, "opened", workspace.open(work)))
    if tab.opened:
        tab.screen = screen if screen in SCREENS else "plan"
        tab.memory = dict(tab.opened.last_memory)
        if tab.screen == "assets":
            tab.memory["asset"] = asset
    await shell.draw()
    ui.timer(_POLL_SECONDS, shell.follow)


class _Shell:
    def __init__(self, workspace: Workspace) -> None:
        self._links: dict[str, ui.button] = {}
        with w.box("shell"):
            with w.box("side", "nav"):
                with w.box("brand"):
                    ui.icon("task_alt")
                    w.text("proofplan")
                for name, screen in SCREENS.items():
                    made = w.button(screen.title, partial(self._go, name), "quiet", screen.icon)
                    self._links[name] = made.props("align=left color=white")
                self._help = w.link_button("Help", "", "help_outline", "quiet").classes("help")
                self._help.props("align=left color=white")
            with w.box("page"):
                with w.box("top", "header"):
                    self._site_name = w.text("", "site-name grow")
                    doing = w.text("", "activity").props("role=status")
                    with w.box("job") as self._job:
                        ui.spinner(size="20px")
                        self._progress = w.text("").props("role=status")
                        self._stop = w.button("Stop", lambda: self.tab.work.job.stop.set())
                    self._undo = w.button(
                        "Undo the last change",
                        lambda: activity.ask_to_undo(self.tab),
                        "quiet",
                        "undo",
                    )
                    finder_place = w.box()
                alerts = w.box("alerts")
                self._main = w.box("main").props("tabindex=-1")
        with self._main:
            self._notices = w.box("notices")
        self.tab = Tab(workspace, self.draw, self._redraw_notices, alerts, doing)
        with finder_place:
            self._finder = draw_finder(self.tab)
        self._job.set_visibility(False)
        self._drawn: tuple[int, int, bool] = (0, 0, False)
        self._draws = 0
        self._place: object = None
        self._jobs_seen: dict[str, int] = {}

    async def _go(self, screen: str) -> None:
        await self.tab.go(screen)

    def _state(self) -> tuple[int, int, bool]:
        work = self.tab.opened
        return (
            (work.change_count, work.job.finished_count, work.job.is_running)
            if work
            else self._drawn
        )

    async def draw(self) -> None:
        self.tab.is_typing = False
        tab, work = self.tab, self.tab.opened
        if work and not work.site and tab.screen not in _NEED_NO_SITE:
            tab.screen = "data"
        screen, self._drawn = SCREENS[tab.screen], self._state()
        self._draws = mine = self._draws + 1
        if work:
            self._jobs_seen.setdefault(work.name, work.job.finished_count)
            work.last_memory = tab.memory
        self._site_name.set_text(work.choices.title if work else "Proof-test planning")
        self._help.props["href"] = manual_address(screen.manual_page)
        self._finder.set_visibility(bool(work and work.plan))
        for name, link in self._links.items():
            link.set_enabled(name == "start" or bool(work and (work.site or name in _NEED_NO_SITE)))
            link.props["aria-current"] = "page" if name == tab.screen else "false"
        if work and work.plan and screen.prepare:
            await tab.run("Working", partial(screen.prepare, work))
            if mine != self._draws:
                return
        tab.shows_jobs = False
        self._offer_undo()
        with self._main.clear():
            with w.box("notices") as self._notices:
                if work and tab.screen != "start":
                    self._draw_warnings(work)
            lacks_plan = work and screen.needs_plan and not work.plan
            try:
                (plan.draw_missing if lacks_plan else screen.draw)(tab)
            except Exception as error:  # the navigation must stay usable
                app.handle_exception(error)
        place = tab.screen, work and work.name, work and work.intake and work.intake.path
        self._main.client.run_javascript(f"settle({json.dumps(place == self._place)})")
        self._place = place

    def _redraw_notices(self) -> None:
        self._drawn = self._state()
        self._offer_undo()
        with self._notices.clear():
            self._draw_warnings(self.tab.work)

    def _offer_undo(self) -> None:
        work = self.tab.opened
        self._undo.set_visibility(bool(work and work.saved.to_undo and self.tab.screen != "start"))

    def _draw_warnings(self, work: Work) -> None:
        activity.draw_outside_changes(self.tab)
        source = work.plan and work.plan.summary["intervals_from"]
        if work.warning:
            w.banner("warn", work.warning)
        elif source == "today" and SCREENS[self.tab.screen].needs_plan:
            w.banner("info", "There is no plan yet, so today's intervals stand in for it.")
        elif source == "given":
            is_kept = work.require_plan().meets_all_rules
            with w.banner("info" if is_kept else "bad", _RESCORED + _AS_IT_STANDS[is_kept]):
                again = partial(solves.start_plan, work, from_earlier=True)
                start = partial(self.tab.change, "Starting", again)
                w.button("Update the plan", start, "quiet").set_enabled(not work.job.is_running)
                self.tab.shows_jobs |= work.job.is_running

    async def follow(self) -> None:
        """Keep the screen up to date with a solve, another tab and changes to the files."""
        tab, work = self.tab, self.tab.opened
        self._job.set_visibility(bool(work and work.job.is_running))
        if work is None:
            return
        job = work.job
        self._progress.set_text(plan.progress_text(job))
        self._stop.set_enabled(not job.stop.is_set())
        if not tab.steps_running and work.may_have_changed:
            await asyncio.to_thread(work.take_outside_changes)
        if tab.steps_running or tab.is_typing or work is not tab.opened:
            return
        now, before = self._state(), self._drawn
        shows_jobs = tab.shows_jobs or tab.screen == "plan" or not work.plan
        if now[0] != before[0] or (shows_jobs and now != before):
            refusal = tab.refusal_on_show()
            with suppress(TimeoutError):  # the browser may have lost its connection
                await self._main.client.run_javascript("keepTyped()", timeout=5)
            await self.draw()
            if refusal:
                tab.tell("bad", f"Your last step was refused. {refusal}")
        if now[1] != self._jobs_seen.get(work.name, now[1]) and job.error:
            tab.tell("bad", job.error)
        self._jobs_seen[work.name] = now[1]
