"""Draws a place for the answer to a slow question, and for the document that records it."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from nicegui import ui

from proofplan.web.parts import widgets as w
from proofplan.web.parts.tab import Tab

Found = TypeVar("Found")


class Answer:
    """Shows an answer in a box.

    It empties when one of `inputs` changes, so it is never out of date.
    """

    def __init__(self, tab: Tab, *inputs: Any) -> None:
        self._tab, self.box = tab, w.box("stack grow")
        for each in inputs:
            each.on_value_change(self.box.clear)

    async def ask(self, question: Callable[[], Found], draw: Callable[[Found], object]) -> None:
        found: list[Found] = []
        with self.box.clear():
            own = w.box("stack grow")
        worked = await self._tab.run("Working", lambda: found.append(question()), own)
        if worked and not own.is_deleted:
            with own:
                draw(found[0])


def new_warnings(tab: Tab, warnings: Iterable[str]) -> list[str]:
    """Return an answer's warnings, without those on the site's data, which Data lists."""
    listed = set(tab.work.require_plan().summary["warnings"])
    return [each for each in warnings if each not in listed]


def document_button(tab: Tab, label: str, name: str, write: Callable[[Path], object]) -> ui.button:
    """Draw a button that writes a document and offers it. A name with no suffix is a folder."""

    async def save() -> None:
        step = partial(write, tab.work.documents / name)
        if await tab.run("Writing", step, saved) and not saved.is_deleted:
            with saved:
                address = tab.address(f"files/documents/{name}")
                if name.endswith(".html"):
                    w.link_button("Open it to print", address, "print")
                else:
                    w.link_button("Download it", address + ".zip" * (not Path(name).suffix))

    made = w.button(label, save, icon="description")
    saved = w.box()
    return made
