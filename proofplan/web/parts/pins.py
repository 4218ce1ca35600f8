"""Lists the site's pins, each with a button that removes it."""

from collections.abc import Container
from functools import partial

from nicegui import ui

from portfolios.number_formats import interval_text
from proofplan.api.editing import without_pin
from proofplan.web.parts import widgets as w
from proofplan.web.parts.tab import Tab

_LISTED = 8


def draw_pins(tab: Tab, only: Container[str] | None = None) -> None:
    async def unpin(tag: str, row: ui.element) -> None:
        change = partial(tab.work.change, partial(without_pin, tag=tag), f"Unpinned {tag}")
        if await tab.run("Unpinning", change):
            row.set_visibility(False)

    given = tab.work.require_site().pins.to_dict("records")
    pins = [pin for pin in given if only is None or pin["tag"] in only]
    for pin in pins[:_LISTED]:
        with w.box("line") as row:
            ui.icon("push_pin")
            tag = pin["tag"]
            w.text(f"{tag} is pinned at {interval_text(pin['full_interval_months'])}", "grow")
            w.named(w.button("Unpin", partial(unpin, tag, row), "quiet"), f"Unpin {tag}")
    if more := len(pins[_LISTED:]):
        w.text(f"And {more:,} more pins, under Data, Tables.", "soft")
