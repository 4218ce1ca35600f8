"""What is wrong with an input, and what was done to it on the way in."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, Literal

LONGEST_QUOTED_VALUE = 80
LIKE_PROBLEMS_IN_FULL = 10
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
        text = " ".join(_sentence(part) for part in (self.cause, self.remedy) if part)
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
    """Bad input, from a plain message or from problems. Its text is the whole report."""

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


def listed(names: Iterable[str]) -> str:
    names = list(names)
    return ", ".join(names[:NAMES_LISTED]) + (", ..." if len(names) > NAMES_LISTED else "")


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
    """Every problem. Past the first few of a kind, only their rows are listed."""
    if len(problems) == 1:
        return str(problems[0])
    lines = [f"{len(problems):,} problems in the input:"]
    seen: Counter[tuple[str, str, str]] = Counter()
    further: dict[tuple[str, str, str], list[int]] = {}
    for problem in problems:
        kind = (problem.table, problem.column, problem.cause)
        seen[kind] += 1
        if seen[kind] <= LIKE_PROBLEMS_IN_FULL or problem.row is None:
            lines.append(f"- {problem}")
        else:
            further.setdefault(kind, []).append(problem.row)
    for (table, column, cause), rows in further.items():
        place = _place(table, None, column)
        lines.append(f"- {place}: {_sentence(cause)} The same in rows {_runs(rows)}.")
    return "\n".join(lines)


def _runs(rows: list[int]) -> str:
    runs: list[list[int]] = []
    for row in sorted(set(rows)):
        if runs and row == runs[-1][1] + 1:
            runs[-1][1] = row
        else:
            runs.append([row, row])
    return ", ".join(f"{first}" if first == last else f"{first}-{last}" for first, last in runs)
