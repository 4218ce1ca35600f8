"""Holds what the terminal, the plan's files and the application say about an import's doubts."""

from collections.abc import Iterable, Sized

from portfolios.importing.given_types import BY_DEFAULT, BY_PATTERN, GenericType
from portfolios.schema.problems import counted

HOW_TO_ANSWER = "To answer, import the register into this site again."
GENERIC_TYPE_HEADERS = (
    "Service, type or tag",
    "Rows",
    "Taken as",
    "Failures an hour",
    "Months at most",
)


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


def generic_type_rows(types: Iterable[GenericType]) -> list[tuple[str, ...]]:
    """Return the cells under `GENERIC_TYPE_HEADERS`, with the commonest service or type first."""
    return [
        (
            each.words or "(blank)",
            f"{each.rows:,}",
            each.taken_as + f", {each.basis}" * (each.basis in (BY_DEFAULT, BY_PATTERN)),
            f"{each.rate_per_hour:g}",
            str(each.longest_interval_months or ""),
        )
        for each in sorted(types, key=lambda each: -each.rows)
    ]
