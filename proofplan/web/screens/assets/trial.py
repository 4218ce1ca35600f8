"""Draws the form that tries another interval for one asset, and pins it."""

import asyncio
from collections.abc import Awaitable, Callable
from datetime import date
from functools import partial
from typing import Any, Literal

from nicegui import ui

import proofplan
from optimizer.whatif.answer_types import Change, Figures
from portfolios.number_formats import figure_text, interval_text, is_blank, percent_text, total_text
from portfolios.schema.outputs import OUTPUTS
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import new_warnings
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.tab import Tab
from proofplan.web.state import solves
from proofplan.web.state.jobs import error_text
from proofplan.wording import screens as wording
from proofplan.wording.answers import allowed_text, grounds, hazard_texts, reliance_text, tone_of
from proofplan.wording.labels import name_in_words

_FIRST_TRY_MONTHS = 12  # for an asset that the plan does not test
_SLIDER_MONTHS = 120
_Shown = Literal[
    "value", "horizon_value", "margin", "partial_interval_months", "spend_per_year", "risk_per_year"
]


async def draw(
    tab: Tab,
    holder: ui.element,
    row: dict[Any, Any],
    opened: str,
    draw_sweep: Callable[[ui.element], Awaitable[None]],
) -> None:
    """Draw the form for `row`, which is the asset that is `opened` or one of its subsystems."""
    plan, tag = tab.work.require_plan(), row["tag"]
    planned = row["full_interval_months"]
    first = _FIRST_TRY_MONTHS if is_blank(planned) else int(planned)
    slider_end, is_asking = max(_SLIDER_MONTHS, 2 * first), False

    def on_slider() -> int:
        """Return the slider's nearest position to the typed months, which it must not change."""
        return min(max(round(number.value or 1), 1), slider_end)

    async def ask() -> None:
        """Ask one question at a time, and show only the answer for the interval now entered."""
        nonlocal is_asking
        if is_asking:
            return
        is_asking, asked = True, object()
        while not holder.is_deleted and asked != number.value:
            asked = number.value
            answer = await asyncio.to_thread(_answer, plan, tag, asked)
            if not holder.is_deleted and asked == number.value:
                _draw_answer(tab, answer, opened, verdict, details)
        is_asking = False

    with holder:
        with w.box("form-row"):
            draft = Draft(tab, "trial", {"tag": tag, "months": first})
            number = draft.field("months", ui.number, "Months", step=1).style("flex: 0 0 96px")
            slider = ui.slider(min=1, max=slider_end, value=on_slider())
            w.named(slider, "Months between full tests").classes("grow").style("margin: 0 10px")
        slider.on_value_change(lambda e: e.value == on_slider() or number.set_value(e.value))
        number.on_value_change(lambda: slider.set_value(on_slider()))
        number.on_value_change(ask)
        verdict, chart, details = w.box("stack verdict"), w.box(), w.box("stack")
    await ask()
    await draw_sweep(chart)


def _answer(plan: proofplan.Plan, tag: str, asked: object) -> proofplan.WhatIf | str:
    """Return the what-if answer for this interval, or else the reason why there is none."""
    if not isinstance(asked, int | float) or asked < 1 or asked % 1:
        return "Give an interval in whole months."
    try:
        return proofplan.what_if(plan.site, extend={tag: int(asked)}, plan=plan, as_of=date.today())
    except Exception as error:  # an earlier verdict must never stay on show
        return error_text(error)


def _draw_answer(
    tab: Tab, answer: proofplan.WhatIf | str, opened: str, verdict: ui.element, details: ui.element
) -> None:
    details.clear()
    with verdict.clear():
        if isinstance(answer, str):
            w.banner("warn", answer)
            return
        _draw_verdict(tab, change := answer.changes[0])
    with details:
        _draw_details(tab, change, opened)
        w.bullets(new_warnings(tab, answer.summary["warnings"]), "small")
        w.text(reliance_text(answer.summary["as_of"], change["coming_tests"]), "soft small")


def _draw_verdict(tab: Tab, change: Change) -> None:
    after, tag = change["after"], change["tag"]
    asked = f"{tag} at {interval_text(after['full_interval_months'])}"
    verdict = allowed_text(change["state"], change["ruled_out_by"])
    with w.banner(tone_of(change["state"]), f"{asked} is {verdict}."):
        if change["allowed"]:
            pin = partial(_pin, tab, tag, after)
            w.button(
                "Pin and plan again", partial(tab.change, "Starting", pin), "quiet", "push_pin"
            )
    longest, limit = change["longest_interval_months"], change["longest_limited_by"]
    said = (
        f"The longest allowed is {interval_text(longest)}, set" if longest else "None is allowed,"
    )
    w.text(wording.on_screen(f"{said} by {limit}."))
    if change["remedies"]:
        w.heading("What would allow it", 3)
        w.bullets(each["text"] for each in change["remedies"])


def _draw_details(tab: Tab, change: Change, opened: str) -> None:
    before, after = change["before"], change["after"]
    currency = tab.work.require_site().settings.currency
    measure, is_shared = name_in_words(change["measure"]), bool(change["functions"])
    of_opened = [
        (
            f"{measure} of {opened}",
            figure_text(each["value_before"]),
            figure_text(each["value_after"]),
        )
        for each in change["functions"]
        if each["tag"] == opened
    ]
    rows: list[tuple[str, Callable[[Any], str], _Shown]] = [
        (
            f"Largest part of {change['tag']} in a function" if is_shared else measure,
            figure_text,
            "value",
        ),
        ("From its real age", figure_text, "horizon_value"),
        (
            "Least margin of its functions" if is_shared else "Margin to the target",
            partial(percent_text, decimals=1),
            "margin",
        ),
        ("Partial test every", interval_text, "partial_interval_months"),
        (OUTPUTS["plan"]["spend_per_year"].heading(currency), total_text, "spend_per_year"),
        (OUTPUTS["plan"]["risk_per_year"].heading(currency), total_text, "risk_per_year"),
    ]
    of_test = [
        (label, text(before[key]), text(after[key]))
        for label, text, key in rows
        if before[key] is not None or after[key] is not None
    ]
    w.bullets(
        [*grounds(change["findings"], change["tag"]), *hazard_texts(change["hazards"])], "small"
    )
    w.table(("", "Plan", "Tried"), [*of_opened, *of_test], classes="numbers")
    first = [f"The first function to break is {change['first_to_break']}."]
    w.bullets([*(first if change["first_to_break"] else ()), *change["notes"]], "small")


def _pin(tab: Tab, tag: str, tried: Figures) -> None:
    solves.pin_and_plan(
        tab.work, tag, tried["full_interval_months"] or 0, tried["partial_interval_months"]
    )
    tab.memory["asset_page"] = "Summary"
