"""From a sheet to drafts of the tables that it holds."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolios.cells import NUMBER_KINDS, read_column
from portfolios.cells.numbers import decimal_marks
from portfolios.cells.reader import Style, fold
from portfolios.checking.drafts import Draft, Findings, RawTable, read_cells
from portfolios.reading import aliases
from portfolios.reading.headers import SHEET_TABLES, Match, Rank, match_header, misspelt_column
from portfolios.reading.layout import Header, data_rows, find_header
from portfolios.reading.sheets import Grid, Sheet, column_letters
from portfolios.reading.wide import is_filled, split_wide
from portfolios.schema.problems import Note, Problem, quoted
from portfolios.schema.settings.plain import as_text


@dataclass
class SheetMapping:
    """How to read one sheet. With no entries, its headers speak for themselves."""

    table: str
    columns: dict[str, str] = field(default_factory=dict)  # header -> our header, or "" to ignore
    fill: dict[str, Any] = field(default_factory=dict)  # our header -> one value for every row
    values: dict[str, dict[str, Any]] = field(default_factory=dict)  # header -> cell -> our word

    def target(self, header: str) -> str | None:
        return next((to for name, to in self.columns.items() if fold(name) == fold(header)), None)

    def match(self, header: str) -> Match | None:
        target = self.target(header)
        return match_header(header if target is None else target, self.table)

    def header_in(self, grid: Grid) -> Header | None:
        return find_header(grid, lambda text: self.target(text) is not None or self.match(text))


@dataclass
class _Source:
    """One column of the sheet."""

    header: str
    match: Match
    cells: NDArray[Any]


def read_sheet(
    sheet: Sheet, mapping: SheetMapping, style: Style, findings: Findings
) -> dict[str, Draft]:
    """The sheet's own table and, in the wide layout, its elements."""
    grid, label = sheet.grid, sheet.name
    findings.notes += grid.notes
    header = mapping.header_in(grid)
    if header is None or not header.known:
        if any(as_text(cell).strip() for cell in grid.cells[:1000].flat):
            names = ", ".join(c.name for c in SHEET_TABLES[mapping.table].columns if c.required)
            remedy = f"Add a header row with at least {names}; or map yours with proofplan import"
            findings.problems.append(Problem(label, cause="No header row found", remedy=remedy))
            findings.unreadable.add(mapping.table)
        return {}
    matches = {i: match for i, text in enumerate(header.texts) if (match := mapping.match(text))}
    rows = data_rows(grid, header, matches, label, findings)
    body = grid.cells[rows]
    sources = [
        _Source(header.texts[index], match, _recoded(body[:, index], header.texts[index], mapping))
        for index, match in matches.items()
    ]
    sources += [
        _Source(name, match, np.full(len(rows), value, dtype=object))
        for name, value in mapping.fill.items()
        if (match := match_header(name, mapping.table))
    ]
    _report_unknown(header, matches, body, mapping, label, findings)
    sources = _not_prose(sources, label, findings)
    style = _style_of(grid, sources, style)
    raws: dict[str | None, RawTable] = {None: RawTable(label, rows + 1, {}, style=style)}
    for source in _one_for_each_column(sources, label, header.row + 1, findings):
        name, group = source.match.column.name, source.match.group
        raw = raws.setdefault(group, RawTable(label, rows + 1, {}, style=style))
        raw.cells[name], raw.headers[name] = source.cells, source.header
        raw.headings[name] = source.match.heading
    own = raws.pop(None)
    if raws:
        return split_wide(own, {str(group): raw for group, raw in raws.items()}, findings)
    return {mapping.table: read_cells(own, SHEET_TABLES[mapping.table], findings)}


def _recoded(cells: NDArray[Any], header: str, mapping: SheetMapping) -> NDArray[Any]:
    for name, words in mapping.values.items():
        if fold(name) == fold(header):
            ours = {word.strip().casefold(): value for word, value in words.items()}
            recoded = [ours.get(as_text(cell).strip().casefold(), cell) for cell in cells]
            return np.fromiter(recoded, dtype=object, count=len(recoded))
    return cells


def _report_unknown(
    header: Header,
    matches: dict[int, Match],
    body: NDArray[Any],
    mapping: SheetMapping,
    label: str,
    findings: Findings,
) -> None:
    present = {match.column.name for match in matches.values()}
    for index, text in enumerate(header.texts):
        if index in matches or not (text or (body[:, index] != "").any()):
            continue
        like = misspelt_column(text, mapping.table) if mapping.target(text) is None else None
        if like and like.name not in present:
            cause = f"No such column, but it is very like {like.name}"
            remedy = "Correct the header; if it is something else, start it with #"
            findings.problems.append(Problem(label, header.row + 1, text, "", cause, remedy))
        else:
            why = f"not a column of the {mapping.table} table" if text else "it has no header"
            findings.notes.append(Note("ignored", label, text or column_letters(index), why))


def _not_prose(sources: list[_Source], label: str, findings: Findings) -> list[_Source]:
    """Sorts out headers that have a keyword meaning here and an everyday one in registers."""
    own = {column.name: column for column in SHEET_TABLES["functions"].columns}
    wide = any(source.match.group for source in sources)
    kept = []
    for source in sources:
        match = source.match
        is_type = (match.group, match.column.name) == ("sensor", "device")
        if is_type or (match.column.name in aliases.OFTEN_PROSE and match.column.choices):
            column = own["sensor"] if is_type else match.column
            read = read_column(source.cells, column)
            is_prose = not (read.values != "").any() and len(read.errors) > len(source.cells) / 2
            if is_type and not read.errors:
                source.match = replace(match, column=column, group=None)
            elif not is_type and is_prose and wide and column.name == "sensor":
                source.match = match_header("sensor tag", "functions") or match
            elif not is_type and is_prose:
                text = f"Not read: it holds none of {', '.join(column.choices)}."
                findings.notes.append(Note("warning", label, source.header, text))
                continue
        kept.append(source)
    return kept


def _one_for_each_column(
    sources: list[_Source], label: str, row: int, findings: Findings
) -> list[_Source]:
    chosen: dict[tuple[str | None, str], _Source] = {}
    for source in sorted(sources, key=lambda s: (bool(s.match.bad_unit), s.match.rank)):
        match, column = source.match, source.match.column
        first = chosen.setdefault((match.group, column.name), source)
        if first is source:
            if match.bad_unit:
                cause = f"{quoted(match.bad_unit)} is not a unit that {column.name} takes"
                remedy = f"Name the column {column.name}, or state its unit in brackets"
                findings.problems.append(Problem(label, row, source.header, "", cause, remedy))
            elif fold(source.header) != fold(column.name):
                name = f"{match.group or ''} {column.name}".strip()
                findings.notes.append(Note("converted", label, source.header, f"read as {name}"))
        elif _conflict(first, source):
            cause = f"This and {quoted(first.header)} both give {column.name}"
            remedy = "Keep one: remove the other, or start its header with #"
            findings.problems.append(Problem(label, row, source.header, "", cause, remedy))
        else:
            text = f"{quoted(first.header)} gives {column.name}"
            findings.notes.append(Note("ignored", label, source.header, text))
    return list(chosen.values())


def _conflict(first: _Source, second: _Source) -> bool:
    """Whether leaving out the second could lose something."""
    if second.match.bad_unit or second.match.rank is Rank.WEAK > first.match.rank:
        return False
    if first.match.rank == second.match.rank and first.match.heading == second.match.heading:
        return not np.array_equal(first.cells, second.cells)
    if (is_filled(second.cells) & ~is_filled(first.cells)).any():
        return True
    if first.match.column.kind not in NUMBER_KINDS:
        return first.match.rank == second.match.rank
    if second.match.heading.reciprocal and first.match.column.unit != "fraction":
        return False  # an MTBF counts safe failures too, so it need not agree with the rate
    ours, theirs = (
        read_column(s.cells, s.match.column, s.match.heading).values for s in (first, second)
    )
    both = zip(ours.tolist(), theirs.tolist(), strict=True)
    return any(abs(a - b) > 0.05 * abs(a) for a, b in both if type(a) is type(b) is float)


def _style_of(grid: Grid, sources: list[_Source], style: Style) -> Style:
    """Lets the sheet's other numbers settle what 1.234 and 1,234 mean."""
    style = replace(style, serial_offset_days=grid.serial_offset_days)
    if style.mark_is_certain:
        return style
    numeric = (source.cells for source in sources if source.match.column.kind in NUMBER_KINDS)
    texts = [cell for cells in numeric for cell in set(cells.tolist()) if isinstance(cell, str)]
    marks = decimal_marks(cell for cell in texts if "," in cell) | decimal_marks(
        (cell for cell in texts if "." in cell and "," not in cell), enough=1
    )
    if len(marks) == 1:
        return replace(style, decimal_mark=marks.pop(), mark_is_certain=True)
    return replace(style, decimal_mark="." if grid.delimiter == "," and not marks else "")
