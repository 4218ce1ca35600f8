"""Reads text, keywords, votings and yes-or-no cells."""

import re
from datetime import date
from functools import cached_property
from numbers import Real
from typing import Any
from unicodedata import normalize

from portfolios.cells.reader import BLANK_WORDS, CellError, Reader, fold
from portfolios.schema.problems import Code
from portfolios.schema.settings.plain import as_text

LONGEST_TEXT = 32_000  # a workbook's cell holds little more

_YES = {"yes", "y", "true", "t", "1", "x", "✓", "✔", "ja", "j", "oui", "wahr", "vrai"}
_NO = {"no", "n", "false", "f", "0", "nein", "non", "falsch", "faux"}
_VOTING = re.compile(r"(\d{1,3})(?:oo|00|o|outof|of|v)(\d{1,3})(d?)")
_SYNONYMS = {
    "SIL 1": ("1", "SIL I"),
    "SIL 2": ("2", "SIL II"),
    "SIL 3": ("3", "SIL III"),
    "SIL 4": ("4", "SIL IV"),
    "SIL E": ("E", "SIL a", "a"),
    "M/L": ("SIL M/L", "medium/low"),
    "analogue": ("analog", "transmitter"),
    "trip": ("interlock",),
    "pass": ("passed", "ok"),
    "fail": ("failed",),
    "low": ("low demand", "low demand mode", "LD", "LDM", "demand", "on demand"),
    "high": ("high demand", "high demand mode", "HD", "HDM"),
    "continuous": ("continuous mode", "continuous demand", "cont", "high/continuous"),
    "test": ("proof test", "full", "full test", "full proof test", "inspection", "pop test"),
    "partial test": ("partial", "PST", "partial stroke", "partial stroke test"),
    "overhaul": ("overhauled", "replacement", "replaced", "renewal"),
    "unknown": ("not recorded", "not known"),
    "yes": (*sorted(_YES), "dangerous", "DU"),
    "no": (*sorted(_NO), "safe"),
}


def yes_or_no(text: str) -> bool | None:
    """Return whether a cell says yes, or None if it says neither yes nor no."""
    word = text.casefold()
    return word in _YES if word in _YES | _NO else None


class TextReader(Reader):
    blank_words = frozenset({""})

    def read(self, cell: Any) -> Any:
        if isinstance(cell, date):
            self.conversion = "dates to text; check that a spreadsheet did not make them"
            return f"{cell:%Y-%m-%d}"
        if isinstance(cell, bool):
            return str(cell).upper()
        text = normalize("NFC", as_text(cell)).replace("\r\n", "\n").replace("\r", "\n")
        if len(text) > LONGEST_TEXT:
            raise CellError(f"It is longer than {LONGEST_TEXT:,} characters", "Shorten it")
        return text


class ChoiceReader(Reader):
    blank_words = frozenset({""})  # "none" may be one of the choices

    @cached_property
    def _by_spelling(self) -> dict[str, str]:
        choices = self.column.choices
        synonyms = {fold(word): choice for choice in choices for word in _SYNONYMS.get(choice, ())}
        return synonyms | {fold(choice): choice for choice in choices}

    def read(self, cell: Any) -> Any:
        text = as_text(cell)
        if text in self.column.choices:
            return text
        if not text.startswith(("-", ".")) and (choice := self._by_spelling.get(fold(text))):
            self.conversion = f"read as {choice}"
            return choice
        if text.casefold() in BLANK_WORDS:
            self.conversion = "read as blank"
            return None
        choices = ", ".join(
            choice if choice.isalnum() else f'"{choice}"' for choice in self.column.choices
        )
        raise CellError(
            "It is not one of the values allowed", f"Use one of: {choices}", Code.WRONG_TYPE
        )


class VotingReader(Reader):
    def read(self, cell: Any) -> Any:
        text = as_text(cell)
        found = _VOTING.fullmatch(re.sub(r"[\s_-]", "", text.casefold()))
        if not found:
            raise CellError(
                "It is not a voting", "Write MooN, such as 1oo1 or 2oo3", Code.WRONG_TYPE
            )
        needed, channels = int(found[1]), int(found[2])
        if not 1 <= needed <= channels:
            raise CellError(
                f"It needs {needed} working channels of {channels}",
                "MooN means that M of N must work, so M is from 1 to N",
            )
        voting = f"{needed}oo{channels}{found[3].upper()}"
        if voting != text:
            self.conversion = f"read as {voting}"
        return voting


class FlagReader(Reader):
    def read(self, cell: Any) -> Any:
        word = as_text(float(cell) if isinstance(cell, Real) else cell).casefold()
        word = re.sub(r"(?<=^[01])[.,]0+$", "", word)
        if word not in _YES | _NO:
            raise CellError("It is neither yes nor no", "Write yes or no", Code.WRONG_TYPE)
        if isinstance(cell, str) and word not in ("yes", "no"):
            self.conversion = f"read as {'yes' if word in _YES else 'no'}"
        return float(word in _YES)
