"""Keeps the work and the screen that one browser tab shows, and runs its slow steps."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote, urlencode

from nicegui import ui

import proofplan
from proofplan.web.parts import widgets as w
from proofplan.web.state.jobs import error_text
from proofplan.web.state.work import Work
from proofplan.web.state.workspace import Workspace


@dataclass
class Tab:
    """Holds the state of one browser tab.

    `memory` keeps choices, such as a search, over a redraw.
    """

    workspace: Workspace
    redraw: Callable[[], Awaitable[None]]
    redraw_notices: Callable[[], None]  # for a screen that has brought itself up to date
    alerts: ui.element
    activity: ui.label
    opened: Work | None = None
    screen: str = "start"
    memory: dict[str, Any] = field(default_factory=dict)
    steps_running: int = 0
    is_typing: bool = False  # in a grid's cell, whose text a redraw would wipe
    shows_jobs: bool = False  # so the screen is drawn again when a job starts or ends
    _dialog: ui.dialog | None = None
    _refusal: tuple[ui.element, str] | None = None  # the last one that was shown in a form

    @property
    def work(self) -> Work:
        if self.opened is None:
            raise proofplan.InputError("Load a site first.")
        return self.opened

    async def go(self, screen: str, **memory: Any) -> None:
        self.screen = screen
        self.memory |= memory
        self.alerts.clear()
        self.close_dialog()
        self._put_in_the_address("pushState")
        await self.redraw()

    def keep_open_asset(self, tag: str) -> None:
        """Keep the asset whose panel is open, or "" for none, over a redraw and in the address."""
        self.memory["asset"] = tag
        self._put_in_the_address("replaceState")

    def _put_in_the_address(self, method: str) -> None:
        place = {"work": self.opened.name, "screen": self.screen} if self.opened else {}
        if self.screen == "assets" and self.memory.get("asset"):
            place["asset"] = self.memory["asset"]
        self.alerts.client.run_javascript(f"history.{method}(null, '', '/?{urlencode(place)}')")

    async def open(self, work: Work) -> None:
        self.opened, self.memory = work, {}
        if work.site:
            self.workspace.current = work
        await self.go("plan" if work.plan and not work.intake else "data")

    async def find_and_open(self, doing: str, find: Callable[[], Work]) -> None:
        """Make or reopen a piece of work off the event loop, and show it."""
        found: list[Work] = []
        if await self.run(doing, lambda: found.append(find())):
            await self.open(found[0])

    async def show_asset(self, tag: str) -> None:
        await self.go("assets", asset=tag, asset_search="", asset_view="")

    def address(self, path: str, **query: str) -> str:
        return f"/work/{quote(self.work.name)}/{quote(path)}" + f"?{urlencode(query)}" * bool(query)

    @contextmanager
    def dialog(self, classes: str = "") -> Iterator[None]:
        """Open a dialog, which closes when this tab makes a change but not when another does."""
        self.close_dialog()
        with self.alerts.client.layout:  # else it would go with the screen that opened it
            self._dialog = shown = ui.dialog(value=True)
        with shown, w.card(classes=f"dialog {classes}"):
            w.icon_button("Close", "close", shown.close).classes("corner")
            yield

    def close_dialog(self) -> None:
        if self._dialog and not self._dialog.is_deleted:
            self._dialog.delete()

    def tell(self, tone: w.Tone, message: str) -> None:
        """Show a message above the part that scrolls, so that it is always in view."""
        self.alerts.clear()
        with self.alerts, w.banner(tone, message):
            w.icon_button("Dismiss", "close", self.alerts.clear)

    def tell_of_failure(self, error: Exception) -> None:
        self.tell("bad", f"This screen is not complete, so do not rely on it. {error_text(error)}")

    def refusal_on_show(self) -> str:
        """Return the error that a form on the screen shows, which a redraw would wipe."""
        if self._refusal is None:
            return ""
        place, message = self._refusal
        if place.is_deleted or any(each is self._dialog for each in place.ancestors()):
            return ""
        return message

    @contextmanager
    def working(self, doing: str) -> Iterator[None]:
        """Show at the top that a step is running, and hold back redraws meanwhile."""
        self.steps_running += 1
        self.activity.set_text(f"{doing}…")
        try:
            yield
        finally:
            self.steps_running -= 1
            if not self.steps_running:
                self.activity.set_text("")

    async def run(
        self, doing: str, step: Callable[[], object], errors: ui.element | None = None
    ) -> bool:
        """Run a step off the event loop, and say if it worked. Its error goes in `errors`."""
        (errors or self.alerts).clear()
        try:
            with self.working(doing):
                await asyncio.to_thread(step)
        except Exception as error:  # whatever fails, the page must stay usable
            if errors is None or errors.is_deleted:
                self.tell("bad", error_text(error))
            else:
                message = error_text(error)
                with errors, w.box() as place:
                    w.banner("bad", message)
                self._refusal = place, message
            return False
        return True

    async def change(
        self, doing: str, step: Callable[[], object], errors: ui.element | None = None
    ) -> bool:
        """Run a step as `run` does, and draw the screen again if it worked."""
        self.alerts.clear()  # an earlier job's error would seem to be this one's
        if worked := await self.run(doing, step, errors):
            self.close_dialog()
            await self.redraw()
        return worked
