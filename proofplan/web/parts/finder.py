"""Draws the box that finds any asset from any screen."""

import re
from itertools import islice

import pandas as pd
from nicegui import ui

from portfolios.schema.problems import Likeness, similar_names
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.tab import Tab

_MOST_LISTED = 8


def matching_tags(text: str, descriptions: "pd.Series[str]") -> list[str]:
    """Return the tags that a text may mean, the likeliest first. Only letters and digits count.

    >>> texts = pd.Series({"XV-3041": "", "XV-304": "Feed valve", "PT-1": "Trips XV 304"})
    >>> matching_tags("xv304", texts), matching_tags("feed", texts), matching_tags("PT-2", texts)
    (['XV-304', 'XV-3041', 'PT-1'], ['XV-304'], ['PT-1'])
    """
    wanted, tags = bare_name(text), {str(tag): bare_name(str(tag)) for tag in descriptions.index}
    if not wanted:
        return []
    by_tag = sorted(
        (tag for tag, bare in tags.items() if wanted in bare), key=lambda t: len(tags[t])
    )
    by_text = (tag for tag, own in zip(tags, descriptions, strict=True) if wanted in bare_name(own))
    found = dict.fromkeys([*by_tag, *islice(by_text, _MOST_LISTED)])
    return list(found)[:_MOST_LISTED] or similar_names(text, tags, Likeness.LISTED, _MOST_LISTED)


def bare_name(text: str) -> str:
    """Return only the letters and digits of a text, in lower case."""
    return re.sub(r"[\W_]+", "", text).casefold()


def draw_finder(tab: Tab) -> ui.element:
    """Draw the box, and return it. Enter opens the first asset in its list."""

    def descriptions() -> "pd.Series[str]":
        return tab.work.require_views().assets["description"].fillna("")

    def offer(text: str) -> None:
        texts = descriptions()
        with listing.clear():
            for tag in (found := matching_tags(text, texts)):
                with ui.menu_item(on_click=lambda tag=tag: show(tag)).classes("found"):
                    w.text(tag, "strong")
                    w.text(texts[tag], "soft one-line")
            if not found:
                ui.menu_item("No asset has such a tag or description.").disable()
        listing.set_value(bool(text.strip()))

    async def show(tag: str) -> None:
        box.set_value("")
        await tab.show_asset(tag)

    async def show_first(text: str) -> None:
        if found := matching_tags(text, descriptions()):
            await show(found[0])

    with grids.search_box("Find an asset", "", offer).classes("medium") as box:
        listing = ui.menu().props("no-focus no-refocus no-parent-event fit dense")
    # The text is sent with the key, since the box reports it only after a pause.
    box.on("keydown.enter", lambda e: show_first(e.args), js_handler="e => emit(e.target.value)")
    return box
