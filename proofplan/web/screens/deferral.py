"""Put one test off, and make the record to sign."""

from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

import proofplan
from proofplan.documents.deferral import facts, verdict
from proofplan.files.names import file_names
from proofplan.web.parts import widgets as w
from proofplan.web.parts import wording
from proofplan.web.parts.answers import Answer, document_button
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.tab import Tab

_SHOWN_ABOVE = ("Asset", "Site and unit")


def draw(tab: Tab, row: dict[Any, Any]) -> None:
    plan = tab.work.require_plan()

    async def assess() -> None:
        question = partial(proofplan.defer, plan.site, tag=row["tag"], to=wanted.value, plan=plan)
        await answer.ask(question, partial(_draw_answer, tab))

    if not wording.is_blank(row["next_full_test"]):
        w.text(f"Its next full test is planned for {wording.month(row['next_full_test'])}.")
    with w.box("form-row"):
        wanted = w.month_input("Defer it to").on("keydown.enter", assess, [])
        w.button("Assess", assess, "main")
    answer = Answer(tab, wanted)


def _draw_answer(tab: Tab, deferral: proofplan.Deferral) -> None:
    def write(path: Path) -> None:
        proofplan.write_deferral(deferral, path, reason=reason.value, measures=measures.value)

    w.say("good" if deferral.allowed else "bad", verdict(deferral))
    rows = facts(deferral).items()
    w.table((), ((k, wording.on_screen(text)) for k, text in rows if k not in _SHOWN_ABOVE))
    w.bullets(filter(None, (deferral.failures_on_record, *deferral.notes)), "small")
    typed = Draft(tab, f"deferral of {deferral.tag}", {"reason": "", "measures": ""}).values
    reason = w.kept_in(typed, "reason", ui.textarea, label="Why the test is late")
    reason.props("autogrow")
    measures = w.kept_in(typed, "measures", ui.textarea, label="What is done meanwhile")
    measures.props("autogrow")
    w.text("The record is kept under Files. It does not move the test in the plan.", "soft small")
    name = f"deferral-{file_names([deferral.tag])[deferral.tag]}-{deferral.deferred_to}.html"
    with w.box("line"):
        document_button(tab, "Make the record to sign", name, write)
