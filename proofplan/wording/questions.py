"""Holds what the terminal, the plan's files and the application say about open questions."""

from collections.abc import Sized

from portfolios.schema.problems import counted

HOW_TO_ANSWER = "To answer, import the register into this site again."


def questions_heading(questions: Sized) -> str:
    """Return how many questions of the imports are open, as a title."""
    return f"{counted(len(questions), 'question')} about the data"


def questions_effect(questions: Sized) -> str:
    """Return what the open questions do to a plan."""
    them = "it is" if len(questions) == 1 else "they are"
    return (
        f"Until {them} answered, the assets concerned are open, and get no longer interval than "
        "the most cautious answer gives."
    )
