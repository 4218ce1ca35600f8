"""Draws the form that says what a plan should aim at, and starts it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

from proofplan.web.parts import widgets as w
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.pins import draw_pins
from proofplan.web.parts.tab import Tab
from proofplan.web.state import solves
from proofplan.web.state.work import Work

_AIMS = {
    "": "The least cost: spend plus weighted risk",
    "max_risk": "The least cost, under a cap on risk",
    "budget": "The least risk, within a budget",
}


def draw(tab: Tab) -> None:
    work = tab.work
    usual = {"keep": False, "frozen": 0, "seconds": None, "gap": None, "approved_only": False}
    draft = Draft(tab, "plan", usual | aim_in_force(work))

    def start() -> None:
        asked = draft.values
        solves.start_plan(
            work,
            aim=(limit(), asked["updated_rates"]),
            from_earlier=asked["keep"],
            freeze_months=int(asked["frozen"] or 0) if asked["keep"] else 0,
            gap=None if asked["gap"] is None else asked["gap"] / 100,
            time_limit_seconds=asked["seconds"],
            approved_only=asked["approved_only"],
        )
        draft.discard()

    def score_today() -> None:
        work.score_today(draft.values["updated_rates"])

    w.heading("What should the plan aim at?")
    limit = draw_aim(work, draft)
    site = work.require_site()
    approved = _tick(draft, "approved_only", "Relax no test beyond what is approved")
    approved.set_visibility(
        approved.value or site.settings.practice.require_approval or not site.approvals.empty
    )
    keep = _tick(draft, "keep", "Change the earlier plan as little as possible")
    keep.set_visibility(work.earlier_plan is not None)
    frozen = draft.field("frozen", ui.number, "First months to leave as planned", min=0)
    frozen.bind_visibility_from(keep, "value")
    draw_pins(tab)
    is_limited = draft.values["seconds"] is not None or draft.values["gap"] is not None
    with w.fold("Search limits", is_limited), w.box("columns"):
        draft.field("seconds", ui.number, "Time limit, seconds", placeholder="None")
        draft.field("gap", ui.number, "Stop within this % of the least", placeholder="0.02")
    errors = w.box()
    with w.box("line"):
        w.button("Plan the site", partial(tab.change, "Starting", start, errors), "main")
        if work.earlier_plan is None:
            today = partial(tab.change, "Scoring", score_today, errors)
            w.button("Only score today's intervals", today)


def aim_in_force(work: Work) -> dict[str, Any]:
    """Return the work's current aim, as the draft values that `draw_aim` takes."""
    aim, amount = next(iter(work.choices.limit.items()), ("", "today"))
    is_priced = work.require_site().settings.objective == "cost"
    return {
        "aim": aim if is_priced else "",
        "is_priced": is_priced,
        "amount": None if amount == "today" else float(amount),
        "updated_rates": work.choices.updated_rates,
    }


def draw_aim(work: Work, draft: Draft) -> Callable[[], dict[str, Any]]:
    """Draw the aim's fields, and return a function that reads them as arguments of `plan`."""
    site, is_priced = work.require_site(), draft.values["is_priced"]
    aims = _AIMS if is_priced else {"": "The least spend that keeps every target"}
    aim = w.named(w.bound_field(draft.values, "aim", ui.radio, options=aims), "Aim")
    aim.props("dense").classes("choices")
    if not is_priced:
        w.text("A risk cap or a budget needs hazard data, and the objective set to cost.", "soft")
    label, blank = f"Amount a year, {site.settings.currency}", "Blank: the same as today"
    amount = draft.field("amount", ui.number, label, placeholder=blank)
    amount.bind_visibility_from(aim, "value", bool)
    aim.on_value_change(lambda: amount.set_value(None))  # a budget is no cap on risk
    updated = _tick(draft, "updated_rates", "Use failure rates updated from the plant's records")
    updated.set_visibility(updated.value or not site.history.empty)
    return lambda: (
        {aim.value: "today" if amount.value is None else amount.value} if aim.value else {}
    )


def _tick(draft: Draft, name: str, text: str) -> Any:
    return w.bound_field(draft.values, name, ui.checkbox, text=text).props("dense")
