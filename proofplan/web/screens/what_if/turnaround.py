"""Draws the Turnaround page: how far a shutdown can slip, and what would let it slip further."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from pathlib import Path

from nicegui import ui

import proofplan
from portfolios.number_formats import month_text, total_text
from portfolios.schema.unit_lists import shutdowns_by_unit
from proofplan.documents.turnaround import latest_text, remarks, risk_text, wanted_text
from proofplan.formats.names import file_names
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import Answer, document_button
from proofplan.web.parts.choosing import FROM_THE_PLAN, Baseline
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.tab import Tab
from proofplan.wording import screens as wording
from proofplan.wording.answers import tone_of

_ROWS_SHOWN = 8


def draw(tab: Tab) -> None:
    plan = tab.work.require_plan()
    shutdowns = shutdowns_by_unit(plan.site)
    following = shutdowns[shutdowns["month"] >= plan.site.settings.start].groupby("unit")["month"]
    units = {str(unit): f"{unit}, {month_text(m)}" for unit, m in following.min().items()}
    if not units:
        w.placeholder("event_busy", "No shutdown lies ahead", "List them under Data, Shutdowns.")
        return

    async def ask() -> None:
        asked = {"unit": unit.value, "to": wanted.value or None, "as_of": now.value or None}
        question = partial(proofplan.turnaround, plan.site, plan=baseline.plan, **asked)
        await answer.ask(question, partial(_draw_answer, tab))

    usual = {"unit": "", "to": "", "as_of": max(f"{date.today():%Y-%m}", plan.site.settings.start)}
    draft = Draft(tab, "turnaround", usual | FROM_THE_PLAN)
    with w.box("line"):
        unit = draft.choice("unit", units, "Next shutdown of").style("width: 270px")
        wanted = draft.field("to", w.month_input, "Wanted month, if any").classes("month-field")
        wanted.on("keydown.enter", ask, [])
        now = draft.field("as_of", w.month_input, "As of").classes("month-field")
        baseline = Baseline(plan, draft)
        w.button("How far can it slip?", ask, "main")
    answer = Answer(tab, unit, wanted, now, baseline.select)
    advice = "Give a wanted month too, to find the cheapest measures that would allow it."
    with answer.box:
        w.placeholder("event_repeat", "Can the turnaround wait?", advice)


def _draw_answer(tab: Tab, found: proofplan.Turnaround) -> None:
    def write(path: Path) -> None:
        proofplan.write_turnaround(found, path, reason=reason.value)

    is_broken = found.latest_month is None or found.latest_month < found.shutdown
    w.banner(
        "bad" if is_broken else "warn" if found.rests_on and not found.wanted else "info",
        latest_text(found),
    )
    if wanted := found.wanted:
        tone: w.Tone = "warn" if wanted.allowed and wanted.measures else tone_of(found.state)
        w.banner(tone, f"{wanted_text(found)} Risk added: {risk_text(found)}.")
    with w.box("columns top-aligned"):
        with w.box("stack"):
            limiting = [
                (
                    e.tag,
                    month_text(e.latest_month).replace(" ", "\N{NO-BREAK SPACE}"),
                    e.limited_by,
                )
                for e in found.limiting
            ]
            _draw_rows(tab, "The tests that limit it", ("Tag", "Latest", "Set by"), limiting)
            for title, effect in (("Blocking issues", "fails"), ("What it rests on", "open")):
                rows = [(e["tag"], e["text"]) for e in found.findings if e["effect"] == effect]
                _draw_rows(tab, title, ("Tag", "Finding"), rows)
            with w.card("Notes"):
                w.bullets(remarks(found))
        with w.box("stack"):
            if wanted:
                obstacles = [(each.tag or "-", each.by) for each in wanted.ruled_out_by]
                _draw_rows(None, "What no measure cures", ("Tag", "Ruled out by"), obstacles)
                measures = [(e.tag, e.text, total_text(e.cost)) for e in wanted.measures]
                title = "The cheapest measures" if wanted.allowed else "What the others would need"
                _draw_rows(tab, title, ("Tag", "Measure", found.currency), measures)
            _draw_scope(found)
            with w.card("The pack", "It lists every test, with the working."):
                draft = Draft(tab, f"turnaround of {found.unit}", {"reason": ""})
                reason = draft.field("reason", ui.textarea, "Why the shutdown moves")
                reason.props("autogrow")
                month = wanted.month if wanted else "limit"
                name = f"turnaround-{file_names([found.unit])[found.unit]}-{month}.html"
                with w.box("line"):
                    document_button(tab, "Make the pack", name, write)


def _draw_rows(
    tab: Tab | None, title: str, headers: tuple[str, ...], rows: Sequence[tuple[str, ...]]
) -> None:
    """Draw a card with the first few rows. With `tab`, each tag opens its asset."""
    if not rows:
        return
    with w.card(title):
        shown = [(row[0], *map(wording.on_screen, row[1:])) for row in rows[:_ROWS_SHOWN]]
        w.table(headers, shown, tab.show_asset if tab else None, "tags")
        if more := len(rows[_ROWS_SHOWN:]):
            w.text(f"And {more:,} more, in the pack.", "soft small")


def _draw_scope(found: proofplan.Turnaround) -> None:
    scope = found.scope
    rows = [
        ("Tests that must be done", f"{len(scope.must_test):,}"),
        ("Their hours", total_text(scope.hours)),
        ("Hours in the plan", total_text(scope.hours_in_the_plan)),
    ]
    if scope.next_shutdown:
        label = f"Tests that can wait for {month_text(scope.next_shutdown)}"
        rows.append((label, f"{len(scope.can_wait):,}"))
    with w.card(f"The smallest scope in {month_text(scope.month)}"):
        w.table((), rows, classes="numbers")
