"""Draws the way from the current spend and risk to the plan's, and the changes that matter most."""

from functools import partial

from portfolios.schema.outputs.summary import Summary
from proofplan.web.parts import widgets as w
from proofplan.web.parts.tab import Tab
from proofplan.wording.states import state_of_site
from proofplan.wording.waterfall import (
    figure_names,
    main_change_text,
    recommendation,
    waterfall_rows,
)


def draw_recommendation(summary: Summary, judged: Summary) -> None:
    """Draw what to do with the plan, given its summary as `judged` this month too."""
    if summary["intervals_from"] == "today":
        return
    broken = max(judged["rules_broken"], summary["rules_broken"])
    now: Summary = {**summary, "states": judged["states"], "rules_broken": broken}
    w.banner(w.TONES_OF_STATES[state_of_site(now)], recommendation(now)).classes("strong")


def draw(tab: Tab, summary: Summary) -> None:
    if "waterfall" not in summary:
        return
    with w.box("columns wide-left"):
        with w.card("From the current intervals to this plan"):
            _draw_bars(summary)
        if main := summary["waterfall"]["main_changes"]:
            with w.card("The changes that matter most"), w.box("list"):
                for change in main:
                    with w.box("list-row main-change"):
                        w.link(change["tag"], partial(tab.show_asset, change["tag"]))
                        w.text(main_change_text(change, summary), "grow small")


def _draw_bars(summary: Summary) -> None:
    with w.box("facts waterfall", "table"):
        with w.box(tag="thead"), w.box(tag="tr"):
            w.box(tag="td")
            for name in figure_names(summary):
                with w.box(tag="th").props("colspan=2"):
                    w.text(name)
        with w.box(tag="tbody"):
            for label, bars in waterfall_rows(summary):
                with w.box(tag="tr"):
                    with w.box(tag="td"):
                        w.text(label)
                    for bar in bars:
                        with w.box("amount", "td"):
                            w.text(bar.text)
                        with w.box("track", "td"):
                            w.box(bar.kind).style(bar.style)
