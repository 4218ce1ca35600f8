"""Draws the dialog that enters one result into the site's history."""

from datetime import date
from functools import partial

from nicegui import ui

import proofplan
from portfolios.schema.history import EVENTS, FULL_TEST, PARTIAL_TEST
from proofplan.api.editing import with_new_row
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.tab import Tab
from proofplan.wording.labels import name_in_words

_DETAILS = {
    "done_by": "Done by",
    "reference": "Work order",
    "element": "Element that failed, or point measured",
    "failure_mode": "How it failed",
    "pop_pressure": "Relief valve: pop pressure",
    "set_pressure": "Relief valve: set pressure",
    "plugged": "Relief valve: share plugged, 0 to 1",
    "measured_wall_mm": "Pipeline: least wall, mm",
    "remarks": "Remarks",
}


def ask_for_one(tab: Tab, test: grids.Row) -> None:
    """Open the dialog for one result, filled in from `test`, a row of the status, if given."""
    kind = PARTIAL_TEST if test.get("test") == "partial" else FULL_TEST
    usual = {"tag": test.get("tag", ""), "date": date.today().isoformat(), "event": kind}
    blank = {"result": None, "as_left": ""} | dict.fromkeys(_DETAILS, "")
    draft = Draft(tab, f"result of the {kind} of {usual['tag']}", usual | blank)

    def added(site: proofplan.Site) -> proofplan.Site:
        if not draft.values["result"]:
            raise proofplan.InputError("Say how it was found, before any repair.")
        row = {name: text.strip() or None for name, text in draft.values.items()}
        return with_new_row(site, "history", row)

    async def save() -> None:
        what = "Entered a result for {tag} on {date}: {result}".format(**draft.values)
        if await tab.change("Saving", partial(tab.work.change, added, what), errors):
            draft.discard()
            tab.tell("good", f"The result for {draft.values['tag']} is on record.")

    with tab.dialog():
        w.heading("Enter a result")
        with w.box("columns"):
            draft.field("tag", ui.input, "Tag")
            draft.field("date", ui.input, "Date").props("type=date")
            events = {each: name_in_words(each) for each in EVENTS} | {FULL_TEST: "Full test"}
            draft.choice("event", events, "Event")
            found = {each: name_in_words(each) for each in ("pass", "fail", "unknown")}
            draft.choice("result", found, "As found, before any repair")
            draft.choice("as_left", {"": "No", "yes": "Yes"}, "A check after repair (as left)")
            for name, label in _DETAILS.items():
                draft.field(name, ui.input, label)
        errors = w.box()
        w.button("Save the result", save, "main").classes("start")
