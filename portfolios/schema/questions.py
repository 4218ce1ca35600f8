"""Defines a question that an import asks about a file, and the table of those still open."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from portfolios.messages import Options, joined, message, option
from portfolios.schema.columns import Column, Kind
from portfolios.schema.common import planned_interval_column
from portfolios.schema.problems import Code, InputError, Problem, counted, listed, quoted
from portfolios.schema.table import Table, Tables

SAMPLES_SHOWN = 4


@dataclass(frozen=True)
class Answer:
    """Holds one likely answer: what it says, and the options of the import that give it."""

    label: str  # such as "The date of the last test"
    options: Options  # by their names in Python, such as {"columns": {"Datum": "last test"}}

    def __str__(self) -> str:
        return message(f"{self.label}: ", option(**self.options))


@dataclass(frozen=True)
class Question:
    """Asks what one column of a file means. Its text names the column and shows its first values.

    `tags` are the assets that the answer could change, as the file writes them.
    """

    sheet: str
    column: str
    asks: str  # whole sentences, such as "It holds dates. What are they?"
    samples: tuple[str, ...]
    answers: tuple[Answer, ...]  # the likeliest first
    tags: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        """Return the question with its place and its first values, but without the answers."""
        column = f", column {' '.join(self.column.split())}" * bool(self.column)
        return f"{self.sheet}{column}: {self.with_samples}"

    @property
    def with_samples(self) -> str:
        return self.asks + f" Values: {listed(map(quoted, self.samples))}." * bool(self.samples)

    def as_problem(self) -> Problem:
        """Return the question as an error, whose remedy lists the answers."""
        remedy = joined(". ", map(str, self.answers))
        return Problem(self.sheet, None, self.column, "", self.with_samples, remedy, Code.QUESTION)


Ask = Callable[[Question], Answer | None]  # gives None to leave a question open


class OpenQuestionsError(InputError):
    """This error stops a file that cannot be read until its questions are answered."""

    def __init__(self, questions: Iterable[Question], problems: Iterable[Problem] = ()) -> None:
        self.questions = tuple(questions)
        super().__init__([*(each.as_problem() for each in self.questions), *problems])

    @classmethod
    def beside(cls, error: InputError, questions: Iterable[Question]) -> Self:
        """Return an error with the same text and problems, and the questions that may cure it."""
        made = cls((), error.problems)
        made.args, made.questions = error.args, tuple(questions)
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, (str(self),), {"problems": self.problems}


def questions_of(error: InputError) -> tuple[Question, ...]:
    """Return the questions whose answers may cure an error."""
    return error.questions if isinstance(error, OpenQuestionsError) else ()


def first_values(texts: Iterable[str]) -> tuple[str, ...]:
    """Return the first few different values of a column, to show with a question."""
    return tuple(dict.fromkeys(filter(None, texts)))[:SAMPLES_SHOWN]


def with_answers(options: Options, answers: Iterable[Answer]) -> dict[str, Any]:
    """Return the options of an import with those of some answers added to them.

    >>> spare = Answer("They are spares", {"skip": {"State": "Spare"}, "ignore": "Built"})
    >>> with_answers({"skip": {"State": "Gone"}, "ignore": ["Maker"]}, [spare])
    {'skip': {'State': 'Gone|Spare'}, 'ignore': ['Maker', 'Built']}
    """
    merged = dict(options)
    for name, value in (each for answer in answers for each in answer.options.items()):
        earlier = merged.get(name)
        if name in ("ignore", "carry"):
            merged[name] = [*_as_list(earlier), *_as_list(value)]
        elif isinstance(value, Mapping):
            merged[name] = entries = dict(earlier or {})
            for key, entry in value.items():
                if name in ("keep", "skip") and key in entries:
                    entries[key] = f"{entries[key]}|{entry}"
                else:
                    entries[key] = {**entries.get(key, {}), **entry} if name == "values" else entry
        else:
            merged[name] = value
    return merged


def _as_list(names: str | Iterable[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())


def open_questions(site: Tables) -> list[str]:
    """Return the text of each question that an import of the site has left open."""
    rows = site.table(QUESTIONS.name)
    if rows.empty:
        return []
    failing = (rows["at_worst"] != "").groupby(rows["question"], sort=False).sum()
    return [
        f"{text}" + f" By a likely answer, {counted(count, 'asset')} would fail." * bool(count)
        for text, count in failing.items()
    ]


QUESTIONS = Table(
    "import_questions",
    "What an import has asked, with a row for each asset that it bears on. An answer removes them.",
    (
        Column("tag", Kind.TEXT, "An asset that is open until the question is answered."),
        Column("register", Kind.TEXT, "The register, as mapping.toml names it."),
        Column("question", Kind.TEXT, "The question, which names its column.", required=True),
        planned_interval_column(
            "full_interval_months", "The longest full-test interval that every answer gives."
        ),
        planned_interval_column("partial_interval_months", "The same, for the partial test."),
        Column("at_worst", Kind.TEXT, "The answer by which the asset would fail, if there is one."),
    ),
)
