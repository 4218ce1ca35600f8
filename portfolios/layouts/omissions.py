"""Reports the columns that are left out. One that may hold safety data needs the user's word."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import partial
from statistics import median
from typing import Any

from numpy.typing import NDArray

from portfolios.cells.reader import BLANK_WORDS
from portfolios.checking.drafts import ProblemLog
from portfolios.headers import vocabulary
from portfolios.headers.vocabulary import INTERVAL, MODE, PFD, RATE
from portfolios.layouts.cell_contents import share_of
from portfolios.messages import message, option
from portfolios.schema import ASSET_TABLES
from portfolios.schema.problems import Code, Problem
from portfolios.schema.settings.plain import as_text
from portfolios.schema.units import split_at_capitals, words

_TABLES_OF_FIGURES = {"elements", "subsystems", "devices", *(t.name for t in ASSET_TABLES)}
# The column to suggest for each. There is none for a rate, which may be of safe failures.
_EXAMPLE_TARGETS = {
    PFD: "PFDavg",
    MODE: "demand_mode",
}
_MODE_CELL = re.compile(r"(low|high|continuous)[ -]?(demand)?( mode)?|[lhc]d?")
_TIME_CELL = re.compile(
    r"(every )?\d+([.,]\d+)?[ -]?(y|yrs?|years?|yearly|months?|monthly|mths?|weeks?|weekly)"
    r"|annual(ly)?|yearly|monthly|weekly|quarterly|half-yearly|biennial"
)
_NUMBER_START = re.compile(r"[<>~≤≥= ]*[.,]?\d")
_FRACTION = re.compile(r"0?[.,]\d+|\d([.,]\d+)?e-\d+")
_SAMPLE = 500
_LONGEST_IN = {"years": 10, "months": 144, "days": 3660}  # the longest interval in common use
# Rates per hour and PFDs are the only numbers in a register that are usually below this.
_TINY = 0.01


def header_looks_like(header: str) -> str:
    """Return the kind of safety data that a header suggests, such as "a PFD", or ""."""
    text = " ".join(words(split_at_capitals(header)))
    if vocabulary.ENDS_IN_A_REFERENCE.search(text):
        return ""
    return next((kind for kind, each in vocabulary.SAFETY_DATA.items() if each.search(text)), "")


def looks_like(header: str, cells: NDArray[Any], table: str) -> str:
    """Return the kind of safety data that a column's header and cells suggest, or ""."""
    texts = [as_text(cell).strip().casefold() for cell in cells[cells != ""][:_SAMPLE]]
    texts = [text for text in texts if text not in BLANK_WORDS]
    if table not in _TABLES_OF_FIGURES or not texts:
        return ""
    share = partial(share_of, texts)
    kind, times = header_looks_like(header), share(_TIME_CELL.fullmatch)
    if kind == MODE and (share(_MODE_CELL.fullmatch) or "demand" in header.casefold()):
        return MODE
    if kind not in ("", MODE) and (times or share(_NUMBER_START.match) >= 0.2):
        return kind
    if share(re.compile(r"(low|high)[ -]demand( mode)?").fullmatch) > 0.5:
        return MODE
    if times > 0.5 and not vocabulary.LIFETIME.search(header):
        return INTERVAL
    is_accessory = vocabulary.ACCESSORY.match(header.strip()) and share(_FRACTION.fullmatch) > 0.5
    return f"{RATE} or {PFD}" if table != "pipelines" and (is_accessory or _are_tiny(texts)) else ""


def _target_for_yearly_count(header: str) -> str:
    """Return our header for a count a year, or "". Twice a year is no interval of 2 years."""
    text = " ".join(words(header))
    if not vocabulary.TIMES_A_YEAR.search(text):
        return ""
    return "tests per year" if vocabulary.OF_TESTS.search(text) else "demand rate (per year)"


def _likely_unit(header: str, cells: NDArray[Any]) -> str:
    """Return the unit to suggest for an interval. Users copy it, so it must suit the cells."""
    named = words(split_at_capitals(header))
    if units := [word for word in named if word in ("hour", "day", "week", "month", "year")]:
        return f"{units[-1]}s"
    texts = (as_text(cell).strip() for cell in cells[:_SAMPLE])
    longest = max((int(text) for text in texts if re.fullmatch(r"\d{1,9}", text)), default=0)
    return next((unit for unit, most in _LONGEST_IN.items() if longest <= most), "hours")


def _are_tiny(texts: list[str]) -> bool:
    """Return whether most texts are numbers as small as a rate or a PFD."""
    figures = [text for text in texts if re.fullmatch(r"\d([.,]\d+)?(e-\d+)?", text)]
    numbers = [number for text in figures if (number := float(text.replace(",", ".")))]
    return len(figures) > len(texts) / 2 and bool(numbers) and median(numbers) < _TINY


@dataclass(frozen=True)
class Omissions:
    """Records one sheet's unread columns. `only_warns` turns its errors into warnings."""

    table: str
    label: str
    header_row: int
    only_warns: bool
    log: ProblemLog
    withdrawn: set[str] = field(default_factory=set)  # headers that were read after all

    def by_name(self, header: str, cells: NDArray[Any]) -> None:
        """Note a column that the user has left out by name."""
        kind = looks_like(header, cells, self.table)
        self._ignored(header, "left out by name" + (f"; it looks like {kind}" if kind else ""))

    def used_otherwise(self, header: str, cells: NDArray[Any]) -> None:
        """Note a column that only a rule of the import uses, if it looks like safety data."""
        if kind := looks_like(header, cells, self.table):
            self._ignored(header, f"it looks like {kind}, but enters no figure")

    def note_unread(self, header: str, cells: NDArray[Any], why: str) -> None:
        """Note an unread column, with a warning if it looks like safety data."""
        self._ignored(header, why)
        if kind := looks_like(header, cells, self.table):
            text = f"It looks like {kind}, and is not read: {why}."
            self.log.note("warning", self.label, header, text)

    def refuse_if_safety_data(self, header: str, cells: NDArray[Any], why: str) -> None:
        """Report an unread column: as an error if it looks like safety data, or else as a note."""
        kind = looks_like(header, cells, self.table)
        if not kind or self.only_warns:
            self.note_unread(header, cells, why)
            return
        example = _EXAMPLE_TARGETS.get(kind, "COLUMN")
        if kind == INTERVAL:
            unit = _likely_unit(header, cells)
            example = _target_for_yearly_count(header) or f"interval ({unit})"
        remedy = message(
            "With ",
            option(function="import_register"),
            ", read it as in ",
            option(columns={header: example}),
            ", or leave it out by ",
            option(ignore=header),
            ". In a site, correct the header or start it with #",
        )
        code = Code.UNREAD_INTERVAL if kind == INTERVAL else Code.UNREAD_FAILURE_DATA
        cause = f"It looks like {kind}, but would not be read: {why}"
        self.log.problems.append(
            Problem(self.label, self.header_row, header, "", cause, remedy, code)
        )

    def withdraw(self, headers: Collection[str]) -> None:
        """Stop listing these columns as ignored, since an import has read them after all."""
        self.withdrawn.update(headers)
        self.log.notes[:] = [
            note
            for note in self.log.notes
            if (note.kind, note.table) != ("ignored", self.label) or note.column not in headers
        ]

    def _ignored(self, header: str, why: str) -> None:
        self.log.note("ignored", self.label, header, why)
