"""Put one test off, and make the record to sign."""

from functools import partial
from typing import Any

from nicegui import ui

import proofplan
from proofplan.documents.deferral import facts, verdict
from proofplan.files.names import file_names
from proofplan.web.parts import widgets as w
from proofplan.web.parts import wording
from proofplan.web.parts.tab import Tab

_SHOWN_ABOVE = ("Asset", "Site and unit")


def draw(tab: Tab, row: dict[Any, Any]) -> None:
    plan, found = tab.work.require_plan(), list[proofplan.Deferral]()

    async def assess() -> None:
        to = wanted.value
        question = partial(proofplan.defer, plan.site, tag=row["tag"], to=to, plan=plan)
        worked = await tab.run("Assessing", lambda: found.append(question()), answer)
        if worked and not answer.is_deleted and to == wanted.value:
            with answer.clear():
                _draw_answer(tab, found[-1])

    if not wording.is_blank(row["next_full_test"]):
        w.text(f"Its next full test is planned for {wording.month(row['next_full_test'])}.")
    with w.box("form-row"):
        wanted = w.month_input("Defer it to").on("keydown.enter", assess, [])
        w.button("Assess", assess, "main")
    answer = w.box("stack")
    wanted.on_value_change(lambda: answer.clear())


def _draw_answer(tab: Tab, deferral: proofplan.Deferral) -> None:
    name = f"deferral-{file_names([deferral.tag])[deferral.tag]}-{deferral.deferred_to}.html"

    async def save() -> None:
        words = {"reason": reason.value, "measures": measures.value}
        write = partial(proofplan.write_deferral, deferral, tab.work.documents / name, **words)
        if await tab.run("Writing the record", write, saved) and not saved.is_deleted:
            with saved:
                w.link_button("Open the record", tab.address(f"files/documents/{name}"), "print")

    w.say("good" if deferral.allowed else "bad", verdict(deferral))
    rows = facts(deferral).items()
    w.table((), ((k, wording.on_screen(text)) for k, text in rows if k not in _SHOWN_ABOVE))
    w.bullets(filter(None, (deferral.failures_on_record, *deferral.notes)), "small")
    reason = ui.textarea("Why the test is late").props("autogrow")
    measures = ui.textarea("What is done meanwhile").props("autogrow")
    w.text("The record is kept under Files. It does not move the test in the plan.", "soft small")
    with w.box("line"):
        w.button("Make the record to sign", save, "main")
        saved = w.box()
