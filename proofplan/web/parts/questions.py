"""Draws the questions of an import: those to answer now, and those that a site has left open."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from portfolios.schema.questions import Answer, Question
from proofplan.web.parts import widgets as w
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
                    w.named(button, f"{question.column}: {answer.label}")


def draw_open_questions(questions: Sequence[str]) -> None:
    """Draw the texts of a site's open questions, if it has any."""
    if questions:
        with w.card(questions_heading(questions)):
            w.bullets(questions)
            w.banner("warn", f"{questions_effect(questions)} {HOW_TO_ANSWER}")
