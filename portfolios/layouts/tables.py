"""Reads a sheet's matched columns into drafts of the tables that they hold."""

from dataclasses import replace

import numpy as np

from portfolios.cells import NUMBER_KINDS, read_column
from portfolios.cells.numbers import decimal_marks
from portfolios.cells.reader import Style, fold
from portfolios.checking.drafts import RawTable, read_cells
from portfolios.headers.matching import Place, Rank
from portfolios.headers.tables import SHEET_TABLES
from portfolios.layouts.columns import SheetColumns, Source, is_filled
from portfolios.layouts.results import Reading, ReadingRules
from portfolios.layouts.walls import settle_wall_units, warn_of_a_lone_minimum
from portfolios.layouts.wide import split_wide
from portfolios.messages import message, option
from portfolios.schema.problems import Code, Problem, quoted
from portfolios.sources.sheets import Grid


def read_columns(columns: SheetColumns, rules: ReadingRules) -> Reading:
    """Return the sheet's own table and, in the wide layout, its elements and subsystems."""
    label, rows = columns.label, columns.rows
    style = _style_of(columns.grid, columns.sources, rules.style)
    settle_wall_units(columns, rules.length_unit, style)
    warn_of_a_lone_minimum(columns)
    raws: dict[str | None, RawTable] = {None: RawTable(label, rows, {}, style=style)}
    for source in _one_for_each_column(columns):
        group, name = source.match.place
        raw = raws.setdefault(group, RawTable(label, rows, {}, style=style))
        raw.cells[name], raw.headers[name] = source.cells, source.header
        raw.headings[name] = source.match.heading
    own = raws.pop(None)
    if raws:
        groups = {str(group): raw for group, raw in raws.items()}
        return split_wide(own, groups, rules, columns.omissions)
    return Reading({columns.table: read_cells(own, SHEET_TABLES[columns.table], columns.log)})


def _one_for_each_column(columns: SheetColumns) -> list[Source]:
    """Return the best source of each of our columns, and report the others."""
    label, row, log = columns.label, columns.header.row + 1, columns.log
    chosen: dict[Place, Source] = {}
    for source in sorted(columns.sources, key=lambda s: (bool(s.match.bad_unit), s.match.rank)):
        match, column = source.match, source.match.column
        first = chosen.setdefault(match.place, source)
        if first is source:
            if match.bad_unit:
                cause = f"{quoted(match.bad_unit)} is not a unit that {column.name} takes"
                remedy = f"Name the column {column.name}, or state its unit in brackets"
                log.problems.append(Problem(label, row, source.header, "", cause, remedy))
            elif fold(source.header) != fold(column.name):
                name = f"{match.group or ''} {column.name}".strip()
                log.note("converted", label, source.header, f"read as {name}", Code.RECOGNISED)
        elif _conflict(first, source):
            cause = f"This and {quoted(first.header)} both give {column.name}"
            remedy = message(
                "Keep one: start the other's header with #, or import with ",
                option(ignore="HEADER"),
            )
            twice = Problem(label, row, source.header, "", cause, remedy, Code.COLUMN_GIVEN_TWICE)
            log.problems.append(replace(twice, schema_column=column.name))
        else:
            why = f"{quoted(first.header)} gives {column.name}"
            if match.bad_unit:
                columns.omissions.refuse_if_safety_data(source.header, source.cells, why)
            elif column.name == "stated_pfd":  # and the two agree
                columns.note_conversion(source.header, f"agrees: {why}")
            else:
                columns.omissions.note_unread(source.header, source.cells, why)
    return list(chosen.values())


def _conflict(first: Source, second: Source) -> bool:
    """Return whether leaving out the second source could lose something."""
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


def _style_of(grid: Grid, sources: list[Source], style: Style) -> Style:
    """Return the style of the cells, in which other numbers settle what 1.234 and 1,234 mean."""
    style = replace(style, serial_offset_days=grid.serial_offset_days)
    if style.mark_is_certain:
        return style
    numeric = (source.cells for source in sources if source.match.column.kind in NUMBER_KINDS)
    texts = [cell for cells in numeric for cell in set(cells.tolist()) if isinstance(cell, str)]
    marks = decimal_marks(cell for cell in texts if "," in cell or cell.count(".") > 1)
    # A lone point can prove only itself, so the first that does is enough.
    lone_points = (cell for cell in texts if "," not in cell and cell.count(".") == 1)
    marks |= decimal_marks(lone_points, enough=1)
    if len(marks) == 1:
        return replace(style, decimal_mark=marks.pop(), mark_is_certain=True)
    return replace(style, decimal_mark="." if grid.delimiter == "," and not marks else "")
