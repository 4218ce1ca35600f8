"""Draws the form that defers one test, makes the record to sign, and records its approval."""

from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

import proofplan
from portfolios.number_formats import is_blank, month_text
from proofplan.api.deferring import allowed_deferral, save_deferral
from proofplan.documents.deferral import earlier_texts, facts, remarks, verdict
from proofplan.formats.names import file_names
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import Answer, document_button
from proofplan.web.parts.choosing import FROM_THE_PLAN, Baseline
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.tab import Tab
from proofplan.wording import screens as wording
from proofplan.wording.answers import grounds, tone_of

_TESTS = {"full": "Full test", "partial": "Partial test"}
_SHOWN_ABOVE = ("Asset", "Site and unit")


def draw(tab: Tab, row: dict[Any, Any]) -> None:
    plan, tag = tab.work.require_plan(), row["tag"]
    blank = dict.fromkeys(("to", "weeks", "reason", "measures", "by", "reference"), "") | {
        "test": "full"
    }
    draft = Draft(tab, f"deferral of {tag}", blank | FROM_THE_PLAN)

    async def assess() -> None:
        to = f"{weeks.value} weeks" if weeks.value else wanted.value
        asked = {"tag": tag, "to": to, "test": test.value, "as_of": date.today()}
        question = partial(proofplan.defer, plan.site, plan=baseline.plan, **asked)
        await answer.ask(question, partial(_draw_answer, tab, draft, baseline.plan))

    if is_blank(row["next_full_test"]):
        w.text(f"The schedule holds no full test of {tag}.")
    else:
        w.text(f"The next full test of {tag} is planned for {month_text(row['next_full_test'])}.")
    with w.box("form-row"):
        wanted = draft.field("to", w.month_input, "Defer it to").on("keydown.enter", assess, [])
        weeks = draft.field("weeks", ui.input, "Or by weeks").on("keydown.enter", assess, [])
        weeks.style("flex: 0 0 110px")
    with w.box("form-row"):
        test = draft.choice("test", _TESTS, "Which test")
        test.set_visibility(not is_blank(row["partial_interval_months"]))
        baseline = Baseline(plan, draft)
        w.button("Assess", assess, "main")
    answer = Answer(tab, wanted, weeks, test, baseline.select)
    wanted.on_value_change(lambda event: event.value and weeks.set_value(""))
    weeks.on_value_change(lambda event: event.value and wanted.set_value(""))
    if wanted.value or weeks.value:
        ui.timer(0, assess, once=True)


def _draw_answer(
    tab: Tab, draft: Draft, plan: proofplan.Plan | None, deferral: proofplan.Deferral
) -> None:
    def write(path: Path) -> None:
        proofplan.write_deferral(deferral, path, reason=reason.value, measures=measures.value)
        draft.discard()

    def save() -> None:
        texts = {key: draft.values[key] or "" for key in ("reason", "measures", "reference")}
        texts["approved_by"] = draft.values["by"] or ""
        asked = deferral.tag, deferral.deferred_to, deferral.test, date.today()
        with tab.work.changing() as change:
            judged = allowed_deferral(tab.work.as_planned(change.opened.site), plan, *asked)
            approved = save_deferral(change, judged, texts)
        draft.discard()
        record = tab.work.documents / name
        proofplan.write_deferral(approved, record, reason=reason.value, measures=measures.value)

    async def approve() -> None:
        if await tab.change("Approving the deferral", save, errors):
            done = f"The {deferral.test} test of {deferral.tag} is now deferred to "
            tab.tell("info", f"{done}{deferral.deferred_to}. Its record is under Files.")

    w.banner(tone_of(deferral.state), verdict(deferral))
    w.bullets([*grounds(deferral.findings, deferral.tag), *earlier_texts(deferral)], "small")
    rows = facts(deferral).items()
    w.table((), ((k, wording.on_screen(text)) for k, text in rows if k not in _SHOWN_ABOVE))
    w.bullets(remarks(deferral), "small")
    reason = draft.field("reason", ui.textarea, "Why the test is late").props("autogrow")
    measures = draft.field("measures", ui.textarea, "What is done meanwhile").props("autogrow")
    w.text("The record is kept under Files. Only an approval moves the test.", "soft small")
    subject = file_names([deferral.tag])[deferral.tag] + "-partial" * (deferral.test == "partial")
    name = f"deferral-{subject}-{deferral.deferred_to}.html"
    with w.box("line"):
        document_button(tab, "Make the record to sign", name, write)
    errors = w.box()
    if deferral.allowed:
        with w.box("form-row"):
            draft.field("by", ui.input, "Approved by")
            draft.field("reference", ui.input, "MOC number")
            w.button("Approve", approve, "main")
        w.text("This is a record of approval, and not an electronic signature.", "soft small")
