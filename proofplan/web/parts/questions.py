"""Draws the questions of an import: those to answer now, and those that a site has left open."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from portfolios.schema.problems import InputError
from portfolios.schema.questions import Answer, Question, open_questions
from proofplan.web.parts import widgets as w
from proofplan.web.parts.tab import Tab
from proofplan.web.state.intake import Intake
from proofplan.wording.questions import HOW_TO_ANSWER, questions_effect, questions_heading


def draw_questions(questions: Sequence[Question], on_answer: Callable[[Answer], Any]) -> None:
    """Draw each question with its column's first values, and a button for each answer."""
    for question in questions:
        with w.box("question"):
            w.heading(question.column or question.sheet, 3)
            if question.samples:
                w.text(" · ".join(question.samples), "soft small one-line")
            w.text(question.asks, "lines")
            with w.box("line"):
                for answer in question.answers:
                    button = w.button(answer.label, partial(on_answer, answer))
                    w.named(button, f"{question.column}: {answer.label}".removeprefix(": "))


def draw_open_questions(tab: Tab) -> None:
    """Draw the texts of a site's open questions, if it has any."""
    if questions := open_questions(tab.work.require_site()):
        with w.card(questions_heading(questions)):
            w.bullets(questions)
            with w.banner("warn", questions_effect(questions)):
                w.button("Answer", partial(_import_again, tab))


async def _import_again(tab: Tab) -> None:
    work = tab.work

    def begin() -> None:
        site = work.require_site()
        work.intake = work.intake or Intake.of_open_questions(work.folder, site, work.site_folder)
        if work.intake is None:
            raise InputError(f"{HOW_TO_ANSWER} Choose Add a register, on the Data screen.")

    await tab.change("Reading the register", begin)
    if work.intake:
        await tab.go("data")
