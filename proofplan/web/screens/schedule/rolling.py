"""Draws the form that moves the site and its plan on to a later start, as new work."""

from functools import partial

from nicegui import ui

from proofplan.web.parts import widgets as w
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.tab import Tab
from proofplan.web.screens.plan.options import aim_in_force, draw_aim
from proofplan.web.state import solves

_WHAT_HAPPENS = (
    "The plan's intervals become today's, and the results on record set the last tests.",
    "Tests that were missed come first. The rest changes as little as possible.",
    "This site and plan stay on record. The new ones are kept as work of their own.",
    "Pins are carried over. A cap or a budget applies to the new plan, and to later ones.",
)


def draw(tab: Tab) -> None:
    work, tab.shows_jobs = tab.work, True

    draft = Draft(tab, "roll", {"to": "", "frozen": 0} | aim_in_force(work))

    def start() -> None:
        months, rates = int(frozen.value or 0), draft.values["updated_rates"]
        solves.start_rolling(tab.workspace, work, to.value, months, limit(), rates)

    async def open_rolled() -> None:
        if work.rolled:
            await tab.open(work.rolled)

    if work.rolled:
        with w.banner("good", f"The new site and plan are ready, in {work.rolled.name}."):
            w.button("Open them", open_rolled, "quiet")
    with w.box("columns top-aligned"):
        with w.card("Roll the plan forward"):
            with w.box("form-row"):
                to = draft.field("to", w.month_input, "New first month")
                frozen = draft.field("frozen", ui.number, "First months to leave as planned", min=0)
            limit = draw_aim(work, draft)
            errors = w.box()
            roll = w.button("Roll forward", partial(tab.change, "Starting", start, errors), "main")
            roll.classes("start").set_enabled(not work.job.is_running)
        with w.card("What happens"):
            w.bullets(_WHAT_HAPPENS)
