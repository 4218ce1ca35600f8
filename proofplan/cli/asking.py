"""Asks an import's questions one by one, where someone is at the terminal to answer them."""

import sys

import typer

from portfolios.schema.questions import Answer, Ask, Question
from proofplan.cli.terminal import echo, echo_lines


def asker(as_json: bool) -> Ask | None:
    """Return the function that asks a question, or None in a script or a pipe."""
    return (
        _ask if not as_json and sys.stdin and sys.stdin.isatty() and sys.stdout.isatty() else None
    )


def _ask(question: Question) -> Answer | None:
    choices = {str(number): answer for number, answer in enumerate(question.answers, 1)}
    echo_lines([question.text, *(f"  {n}. {answer.label}" for n, answer in choices.items())])
    while True:
        typed = typer.prompt(
            "Type a number, or press Enter to leave it open", "", show_default=False
        )
        if (typed := typed.strip(" .")) in ("", *choices):
            echo()
            return choices.get(typed)
