"""The form that defers one test, and makes the record to sign."""

from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

import proofplan
from portfolios.number_formats import is_blank, month_text
from proofplan.documents.deferral import facts, verdict
from proofplan.formats.names import file_names
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import Answer, document_button
from proofplan.web.parts.choosing import FROM_THE_PLAN, Baseline
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.tab import Tab
from proofplan.wording import screens as wording

_SHOWN_ABOVE = ("Asset", "Site and unit")


def draw(tab: Tab, row: dict[Any, Any]) -> None:
    plan, tag = tab.work.require_plan(), row["tag"]
    blank = dict.fromkeys(("to", "reason", "measures"), "")
    draft = Draft(tab, f"deferral of {tag}", blank | FROM_THE_PLAN)

    async def assess() -> None:
        question = partial(proofplan.defer, plan.site, tag=tag, to=wanted.value, plan=baseline.plan)
        await answer.ask(question, partial(_draw_answer, tab, draft))

    if is_blank(row["next_full_test"]):
        w.text(f"The schedule holds no full test of {tag}.")
    else:
        w.text(f"The next full test of {tag} is planned for {month_text(row['next_full_test'])}.")
    with w.box("form-row"):
        wanted = draft.field("to", w.month_input, "Defer it to").on("keydown.enter", assess, [])
        baseline = Baseline(plan, draft)
        w.button("Assess", assess, "main")
    answer = Answer(tab, wanted, baseline.select)
    if wanted.value:
        ui.timer(0, assess, once=True)


def _draw_answer(tab: Tab, draft: Draft, deferral: proofplan.Deferral) -> None:
    def write(path: Path) -> None:
        proofplan.write_deferral(deferral, path, reason=reason.value, measures=measures.value)
        draft.discard()

    w.banner("good" if deferral.allowed else "bad", verdict(deferral))
    rows = facts(deferral).items()
    w.table((), ((k, wording.on_screen(text)) for k, text in rows if k not in _SHOWN_ABOVE))
    w.bullets(filter(None, (deferral.failures_on_record, *deferral.notes)), "small")
    reason = draft.field("reason", ui.textarea, "Why the test is late").props("autogrow")
    measures = draft.field("measures", ui.textarea, "What is done meanwhile").props("autogrow")
    w.text("The record is kept under Files. It does not move the test in the plan.", "soft small")
    name = f"deferral-{file_names([deferral.tag])[deferral.tag]}-{deferral.deferred_to}.html"
    with w.box("line"):
        document_button(tab, "Make the record to sign", name, write)
