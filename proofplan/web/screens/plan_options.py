"""What a plan should aim at, and the button that starts it."""

from functools import partial
from typing import Any

from nicegui import ui

from proofplan.api.editing import given_rows, without_pin
from proofplan.web.parts import widgets as w
from proofplan.web.parts import wording
from proofplan.web.parts.tab import Tab

_PINS_LISTED = 8
_AIMS = {
    "": "The least cost: spend plus weighted risk",
    "max_risk": "The least cost, under a cap on risk",
    "budget": "The least risk, within a budget",
}


def draw(tab: Tab) -> None:
    work, settings = tab.work, tab.work.require_site().settings
    kind, given = next(iter(work.notes.limit.items()), ("", "today"))
    is_priced = settings.objective == "cost"

    def start() -> None:
        limit: dict[str, Any] = {aim.value: "today" if amount.value is None else amount.value}
        work.aim_at(limit if aim.value else {}, updated.value)
        work.start_plan(
            from_earlier=keep.value,
            freeze_months=int(frozen.value or 0) if keep.value else 0,
            gap=None if gap.value is None else gap.value / 100,
            time_limit_seconds=seconds.value,
        )

    w.heading("What should the plan aim at?")
    aims = _AIMS if is_priced else {"": "The least spend that keeps every target"}
    aim = w.named(ui.radio(aims, value=kind if is_priced else "").props("dense"), "Aim")
    aim.classes("choices")
    if not is_priced:
        w.text("A risk cap or a budget needs hazard data, and the objective set to cost.", "soft")
    amount = ui.number(
        f"Amount a year, {settings.currency}",
        value=None if given == "today" else float(given),
        placeholder="Blank: the same as today",
    ).bind_visibility_from(aim, "value", bool)
    updated = ui.checkbox("Use failure rates updated from the plant's records")
    updated.props("dense").set_value(work.notes.updated_rates)
    updated.set_visibility(updated.value or not work.require_site().history.empty)
    keep = ui.checkbox("Change the earlier plan as little as possible").props("dense")
    keep.set_visibility(work.has_earlier_plan)
    frozen = ui.number("First months to leave as planned", value=0, min=0)
    frozen.bind_visibility_from(keep, "value")
    _draw_pins(tab)
    with ui.expansion("Search limits").props("dense").classes("fold"), w.box("columns"):
        seconds = ui.number("Time limit, seconds", placeholder="None")
        gap = ui.number("Stop within this % of the least", placeholder="0.02")
    errors = w.box()
    with w.box("line"):
        w.button("Plan the site", partial(tab.change, "Starting", start, errors), "main")
        if not work.has_earlier_plan:
            today = partial(tab.change, "Scoring", partial(work.score, None), errors)
            w.button("Only score today's intervals", today)


def _draw_pins(tab: Tab) -> None:
    async def unpin(tag: str, row: ui.element) -> None:
        if await tab.run("Unpinning", partial(tab.work.change, partial(without_pin, tag=tag))):
            row.delete()

    pins = given_rows(tab.work.require_site(), "pins")
    for pin in pins[:_PINS_LISTED]:
        with w.box("line") as row:
            ui.icon("push_pin")
            tag = pin["tag"]
            w.text(f"{tag} is pinned at {wording.months(pin['full_interval_months'])}", "grow")
            w.named(w.button("Unpin", partial(unpin, tag, row), "quiet"), f"Unpin {tag}")
    if more := len(pins[_PINS_LISTED:]):
        w.text(f"And {more:,} more pins, under Data, Tables.", "soft")
