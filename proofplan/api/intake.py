"""Reads a user's files on trial, while they choose options and fix cells. No file changes."""

from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from portfolios.cells.reader import fold
from portfolios.headers.matching import GROUP_MARK, match_header, stem
from portfolios.headers.tables import GROUP, SHEET_TABLES
from portfolios.importing.direct_reading import with_unasked_questions
from portfolios.importing.given_types import GenericType
from portfolios.importing.job import ImportOptions, RegisterImport
from portfolios.importing.mappings import Mappings, helping_columns, load_mappings
from portfolios.importing.proposing import MappedColumn
from portfolios.layouts.columns import SheetMapping
from portfolios.layouts.header_rows import Header
from portfolios.loading.loader import Loader
from portfolios.loading.site_files import SiteFiles
from portfolios.schema.problems import InputError, Problem, quoted
from portfolios.schema.questions import Question, questions_of
from portfolios.schema.settings.plain import as_text
from portfolios.site import Site
from portfolios.sources.sheets import Sheet

_SAMPLES = 3
_ROWS_SAMPLED = 50
_GROUPS = ("sensor", "logic", "final element")
_OTHER_UNITS = {
    "months": ("years", "days", "hours"),
    "per hour": ("FIT", "per year"),
    "mm": ("in",),
}


class Cell(NamedTuple):
    sheet: str
    row: int  # the file's own number
    header: str


Fixes = Mapping[Cell, str]


@dataclass
class Attempt:
    """Holds one reading of the files, which has a site or else problems."""

    site: Site | None = None
    problems: tuple[Problem, ...] = ()
    questions: Sequence[Question] = ()
    generic_types: Sequence[GenericType] = ()
    columns: list[MappedColumn] = field(default_factory=list)
    proposed: Mappings = field(default_factory=dict)  # of this register alone, errors or not
    job: RegisterImport | None = None  # of a register that has been read
    sheets: dict[str, tuple[Sheet, SheetMapping]] = field(default_factory=dict)
    _headers: dict[str, Header | None] = field(default_factory=dict)

    def cell_of(self, problem: Problem) -> Cell | None:
        """Return the cell of the file that a problem lies in, if it is one that can be fixed."""
        cell = Cell(problem.table, problem.row or 0, problem.column)
        return cell if self.place_of(cell) else None

    def text_in(self, cell: Cell) -> str:
        place = self.place_of(cell)
        return as_text(self.sheets[cell.sheet][0].grid.cells[place]) if place else ""

    def samples(self, column: MappedColumn) -> list[str]:
        sheet, header = self.sheets[column.sheet][0], self._header(column.sheet)
        if header is None:
            return []
        cells = sheet.grid.cells[header.first_data_row :, header.texts.index(column.header)]
        texts = dict.fromkeys([column.sample, *map(as_text, cells[:_ROWS_SAMPLED])])
        return [text for text in texts if text][:_SAMPLES]

    def _header(self, name: str) -> Header | None:
        if name not in self._headers:
            sheet, mapping = self.sheets[name]
            self._headers[name] = mapping.header_in(sheet.grid)
        return self._headers[name]

    def place_of(self, cell: Cell) -> tuple[int, int] | None:
        """Return a cell's row and column in its sheet, counted from 0, if it can be told."""
        if cell.sheet not in self.sheets or not cell.row:
            return None
        sheet, header = self.sheets[cell.sheet][0], self._header(cell.sheet)
        if header is None or not header.first_data_row < cell.row <= len(sheet.grid.cells):
            return None
        named = [
            n for n, text in enumerate(header.texts) if text and fold(text) == fold(cell.header)
        ]
        return (cell.row - 1, named[0]) if len(named) == 1 else None

    def apply_fixes(self, fixes: Fixes) -> list[Problem]:
        """Change the cells in memory, and return a note on each."""
        notes = []
        for cell, text in fixes.items():
            if place := self.place_of(cell):
                words = f"row {cell.row} mended by hand, from {quoted(self.text_in(cell))}"
                notes.append(
                    Problem.note("converted", cell.sheet, cell.header, f"{words} to {quoted(text)}")
                )
                self.sheets[cell.sheet][0].grid.cells[place] = text
        return notes


def try_site(path: Path, fixes: Fixes) -> Attempt:
    """Return a reading of a whole site, as `load_site` would make it."""
    attempt, loader = Attempt(), Loader()
    try:
        loader.open_site(SiteFiles.read(path))
        attempt.sheets = {
            sheet.name: (sheet, SheetMapping(table)) for table, sheet in loader.sheets.items()
        }
        loader.log.notes += attempt.apply_fixes(fixes)
        attempt.site = with_unasked_questions(loader.site(path), loader)
    except InputError as error:
        attempt.problems = error.problems
    return attempt


def try_register(
    path: Path, options: ImportOptions, fixes: Fixes, site: Path | None, mapping: Path | None = None
) -> Attempt:
    """Return a reading of a register, joined to the site in that folder if there is one."""
    attempt = Attempt()
    try:
        given = load_mappings(mapping) if mapping else None
        job = RegisterImport(
            path, options, site=SiteFiles.read(site) if site else None, given_mappings=given
        )
        job.propose()
        attempt.proposed = {each.sheet.name: deepcopy(each.mapping) for each in job.chosen}
        attempt.columns = job.columns
        attempt.sheets = {each.sheet.name: (each.sheet, each.mapping) for each in job.chosen}
        job.loader.log.notes += attempt.apply_fixes(fixes)
        attempt.site, attempt.job = job.read(), job
        attempt.questions, attempt.generic_types = job.questions, job.generic_types
    except InputError as error:
        attempt.problems, attempt.questions = error.problems, questions_of(error)
    return attempt


def header_choices(table: str, proposed: Iterable[str]) -> list[str]:
    """Return the headers that a register's column can be read as, in the usual units."""
    columns = [("", each) for each in SHEET_TABLES[table].columns]
    if table == "functions":
        columns += [(group + GROUP_MARK, each) for group in _GROUPS for each in GROUP.columns]
    headers = []
    for group, column in columns:
        units = ("%",) if column.unit == "fraction" else _OTHER_UNITS.get(column.unit, ())
        headers += [group + column.name, *(f"{group}{stem(column)} ({unit})" for unit in units)]
    known = [text for text in headers if (m := match_header(text, table)) and not m.bad_unit]
    return list(dict.fromkeys([*known, *helping_columns(table), *filter(None, proposed)]))
