"""What is wrong with an input, and what was done to it on the way in."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, Literal

LONGEST_QUOTED_VALUE = 80
LIKE_PROBLEMS_IN_FULL = 3
NAMES_LISTED = 12


@dataclass(frozen=True)
class Problem:
    """One fault. `row` is the file's own row number; in a table made in memory the first is 1."""

    table: str = ""
    row: int | None = None
    column: str = ""
    value: str = ""
    cause: str = ""
    remedy: str = ""

    def __str__(self) -> str:
        place = _place(self.table, self.row, self.column)
        if self.value:
            place += f"{', ' if place else ''}value {quoted(self.value)}"
        opens_with_a_word = self.remedy.partition(" ")[0].rstrip(",").isalpha()
        remedy = self.remedy[:1].upper() + self.remedy[1:] if opens_with_a_word else self.remedy
        text = " ".join(_sentence(part) for part in (self.cause, remedy) if part)
        return f"{place}: {text}" if place else text


@dataclass(frozen=True)
class Note:
    """A conversion made, something ignored, or a warning. None of them stops a plan."""

    kind: Literal["converted", "ignored", "warning"]
    table: str
    column: str
    text: str

    def __str__(self) -> str:
        place = _place(self.table, None, self.column)
        return f"{place}: {self.text}" if place else self.text


class InputError(ValueError):
    """The error for any bad input. Its text is the whole report, and it is a `ValueError`.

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
    """A user's text on one line, cut if long, with no control characters."""
    if len(text) > LONGEST_QUOTED_VALUE:
        text = text[:LONGEST_QUOTED_VALUE] + "..."
    return '"' + "".join(c if c.isprintable() else repr(c)[1:-1] for c in text) + '"'


def listed(names: Iterable[str], most: int | None = NAMES_LISTED) -> str:
    """The first few names, and how many more there are."""
    names = list(names)
    more = f" and {len(names) - most:,} more" if most and len(names) > most else ""
    shown = names[:most]
    return ("; " if any(", " in name for name in shown) else ", ").join(shown) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rows_text(rows: Iterable[int], most: int | None = NAMES_LISTED) -> str:
    """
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


def nearest(word: str, known: Iterable[str], likeness: float = 0.7) -> str | None:
    """The known word that `word` most looks like a misspelling of."""
    by_folded = {name.casefold(): name for name in known}
    matches = get_close_matches(word.casefold(), by_folded, n=1, cutoff=likeness)
    return by_folded[matches[0]] if matches else None


def _place(table: str, row: int | None, column: str) -> str:
    column = " ".join(column.split())
    label = "setting" if table == "settings" else "column"
    parts = (table, f"row {row}" if row else "", f"{label} {column}" if column else "")
    return ", ".join(part for part in parts if part)


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else text + "."


def _report(problems: tuple[Problem, ...]) -> str:
    """Like problems together. Faults of a whole table or column lead, then the commonest."""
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
            lines += [f"- {problem}" for problem in like]
            continue
        values = [quoted(v) for v in dict.fromkeys(problem.value for problem in like) if v]
        further = f"The same in {rows_text(rows[1:], most=None)} ({len(like):,} in all"
        further += f"; values {listed(values)})." if len(values) > 1 else ")."
        lines.append(f"- {like[0]} {further}")
    return "\n".join(lines)
