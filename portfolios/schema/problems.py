"""Defines the one type that reports what is wrong with an input, or how it was read."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from enum import Enum, StrEnum, auto
from typing import Any, Literal

from portfolios.messages import joined, message

LONGEST_QUOTED_VALUE = 80
LIKE_PROBLEMS_IN_FULL = 3
NAMES_LISTED = 12

NoteKind = Literal["converted", "ignored", "warning"]


class Likeness(float, Enum):
    """Gives the share of letters that two names must have in common, by what follows from it."""

    LISTED = 0.5  # among several that an error offers
    SUGGESTED = 0.7  # as the one that was probably meant
    SAME_WORD = 0.82  # an import reads it as that word
    SAME_HEADER = 0.9  # a site refuses it as a typing error


class Code(StrEnum):
    """Says what a problem is, for the code that acts on it. `mapping.toml` saves these names."""

    OTHER = auto()  # it is only ever shown
    # In one cell.
    BLANK = auto()
    WRONG_TYPE = auto()  # such as a word where a number or a date is wanted
    AMBIGUOUS_DATE_ORDER = auto()
    AMBIGUOUS_SEPARATOR = auto()
    # In the headers.
    NO_HEADER_ROW = auto()
    MISSING_COLUMN = auto()
    COLUMN_GIVEN_TWICE = auto()
    UNREAD_INTERVAL = auto()
    UNREAD_FAILURE_DATA = auto()
    QUESTION = auto()  # of an import, about what a column means
    # In a row.
    REPEATED_TAG = auto()
    REPEATED_KEY = auto()
    NO_CLASS = auto()
    NO_FAILURE_DATA = auto()
    NO_PARTIAL_TEST_HOURS = auto()
    NO_CORROSION_RATE = auto()
    HALF_A_CORROSION_RATE = auto()
    PFD_WITHOUT_INTERVAL = auto()
    # Of notes.
    RECOGNISED = auto()  # it says only which column a header is, or which layout a sheet has
    DAY_INTERPRETED = auto()  # a date was read from a day number, or in one of two orders
    DATE_AFTER_START = auto()


@dataclass(frozen=True)
class Problem:
    """Describes an error in the input, or a note on how the input was read.

    Only an error stops a plan.

    `table`, `row` and `column` give the place as the user knows it: the sheet, the file's own row
    number and the header. In a table made in memory, the first row is 1.
    """

    table: str = ""
    row: int | None = None
    column: str = ""
    value: str = ""
    cause: str = ""
    remedy: str = ""
    code: Code = field(default=Code.OTHER, compare=False)
    kind: Literal["error"] | NoteKind = "error"
    schema_column: str = field(default="", compare=False)  # the column that the header means
    is_from_import: bool = False  # an earlier import noted it, and `mapping.toml` keeps it

    @classmethod
    def note(
        cls, kind: NoteKind, table: str, column: str, text: str, code: Code = Code.OTHER
    ) -> Problem:
        """Return a note of a conversion that was made, of something ignored, or of a doubt."""
        return cls(table, None, column, cause=text, code=code, kind=kind)

    @property
    def text(self) -> str:
        """Return the cause and the remedy, without the place."""
        if self.kind != "error":
            return message("(import) " * self.is_from_import, self.cause)
        space = " " * bool(self.cause and self.remedy)
        return message(_sentence(self.cause), space, _sentence(_capitalised(self.remedy)))

    def __str__(self) -> str:
        place = _place(self)
        return message(place, ": " * bool(place), self.text)

    def to_dict(self) -> dict[str, Any]:
        """Return the public fields, which are the keys of its JSON."""
        names = "table row column value cause remedy"
        names = names if self.kind == "error" else "kind table column text"
        return {name: getattr(self, name) for name in names.split()}


class InputError(ValueError):
    """This error is raised for any bad input.

    Its text is the whole report, and it is a `ValueError`.

    Parameters:
        problems: A plain message, one problem, or several.

    Attributes:
        problems: Every fault found. Each has its `table`, `row`, `column`, `value`, `cause` and
            `remedy`, as far as they apply. A row has the number that it has in its file.

    Example:
        >>> trip = {"tag": "T1", "class": "SIL 1", "test_hours": -4, "lambda_du_per_hour": 1e-6}
        >>> try:
        ...     proofplan.build_site({"functions": [trip]})
        ... except proofplan.InputError as error:
        ...     print([(each.table, each.row, each.column) for each in error.problems])
        [('functions', 1, 'test_hours')]
    """

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            self.problems: tuple[Problem, ...] = (Problem(cause=problems),)
            super().__init__(problems)
        else:
            self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
            super().__init__(_report(self.problems))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self),), {"problems": self.problems}


def quoted(text: str) -> str:
    """Return a user's text in quotes on one line, cut if long, with no control characters."""
    if len(text) > LONGEST_QUOTED_VALUE:
        text = text[:LONGEST_QUOTED_VALUE] + "..."
    return '"' + "".join(c if c.isprintable() else repr(c)[1:-1] for c in text) + '"'


def listed(names: Iterable[str], most: int | None = NAMES_LISTED) -> str:
    """Return the first few names as text, and how many more there are."""
    names = list(names)
    more = f" and {len(names) - most:,} more" if most and len(names) > most else ""
    shown = names[:most]
    return ("; " if any(", " in name for name in shown) else ", ").join(shown) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rows_text(rows: Iterable[int], most: int | None = NAMES_LISTED) -> str:
    """Return row numbers as text, with each run shortened.

    >>> rows_text([2, 3, 4, 9])
    'rows 2-4, 9'
    """
    numbers = sorted(set(rows))
    runs: list[list[int]] = []
    for row in numbers:
        if runs and row == runs[-1][1] + 1:
            runs[-1][1] = row
        else:
            runs.append([row, row])
    texts = [f"{first}" if first == last else f"{first}-{last}" for first, last in runs]
    return f"row{'s' if len(numbers) > 1 else ''} {listed(texts, most)}"


def folded_name(text: str) -> str:
    return "".join(text.split()).casefold()


def similar_names(word: str, known: Iterable[str], likeness: float, most: int) -> list[str]:
    """Return the known names most like a word, the nearest first. Case and spaces do not count."""
    by_folded: dict[str, list[str]] = {}
    for name in dict.fromkeys(known):
        by_folded.setdefault(folded_name(name), []).append(name)
    close = get_close_matches(folded_name(word), by_folded, most, likeness)
    return [name for key in close for name in by_folded[key]]


def nearest(word: str, known: Iterable[str], likeness: float = Likeness.SUGGESTED) -> str | None:
    """Return the known word that `word` most looks like a misspelling of."""
    return next(iter(similar_names(word, known, likeness, 1)), None)


def _place(problem: Problem) -> str:
    column = " ".join(problem.column.split())
    label = "setting" if problem.table == "settings" else "column"
    parts = (
        problem.table,
        f"row {problem.row}" if problem.row else "",
        f"{label} {column}" if column else "",
        f"value {quoted(problem.value)}" if problem.value else "",
    )
    return joined(", ", filter(None, parts))


def _capitalised(text: str) -> str:
    """Return the text with a capital letter, unless it opens with a name such as test_hours."""
    is_word = text[:1].islower() and text.partition(" ")[0].rstrip(",").isalpha()
    return text[:1].upper() + text[1:] if is_word else text


def _sentence(text: str) -> str:
    return text if text[-1:] in ".?!" else message(text, ".")


def _report(problems: tuple[Problem, ...]) -> str:
    """Return the text of an error, with like problems together.

    Those of a whole table or column come first, and then the commonest.
    """
    if len(problems) == 1:
        return str(problems[0])
    kinds: dict[tuple[str, str, str], list[Problem]] = {}
    for problem in problems:
        kinds.setdefault((problem.table, problem.column, problem.cause), []).append(problem)
    of_kinds = f", of {len(kinds):,} kinds" if 1 < len(kinds) < len(problems) else ""
    lines = [f"{len(problems):,} problems in the input{of_kinds}:"]
    for like in sorted(kinds.values(), key=lambda like: (like[0].row is not None, -len(like))):
        rows = [problem.row for problem in like if problem.row is not None]
        if len(like) <= LIKE_PROBLEMS_IN_FULL or len(rows) < len(like):
            lines += [message("- ", str(problem)) for problem in like]
            continue
        values = [quoted(v) for v in dict.fromkeys(problem.value for problem in like) if v]
        further = f"The same in {rows_text(rows[1:], most=None)} ({len(like):,} in all"
        further += f"; values {listed(values)})." if len(values) > 1 else ")."
        lines.append(message("- ", str(like[0]), f" {further}"))
    return joined("\n", lines)
