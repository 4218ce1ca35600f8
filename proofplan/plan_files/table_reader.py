"""Reads one of a plan's tables, as proofplan wrote it or as a spreadsheet saved it."""

import hashlib
import json
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from optimizer.judge.given import OVERHAUL, OVERHAUL_INTERVAL
from portfolios.cells import ReadColumn, read_column
from portfolios.cells.reader import PADDING, Heading, Style
from portfolios.loading.loader import Loader
from portfolios.loading.site_files import SiteFiles
from portfolios.schema import TABLES
from portfolios.schema.columns import Column, Kind
from portfolios.schema.lookups import has_column, select_columns
from portfolios.schema.problems import Code, InputError, Problem, quoted
from portfolios.site import Site
from portfolios.sources.options import ReadingOptions
from portfolios.sources.sheets import Grid
from proofplan.plan_files.plan_headers import PLAN_COLUMNS, column_name
from proofplan.plan_files.spreadsheet_changes import (
    as_number,
    date_order,
    original_tags,
    plain_months,
)

# A fault in one of these stops the reading. The rest are results, which scoring makes anew.
DECISIONS = {
    "intervals": ("tag", "full_interval_months", "partial_interval_months"),
    "schedule": ("tag", "month", "test"),
}
_COLUMNS = {
    column.name: column
    for column in (
        Column("tag", Kind.TEXT, ""),
        Column("full_interval_months", Kind.WHOLE, "", "months", at_least=1),
        Column("partial_interval_months", Kind.WHOLE, "", "months", at_least=1),
        Column(OVERHAUL_INTERVAL, Kind.WHOLE, "", "months", at_least=1),
        Column("month", Kind.MONTH, ""),
        Column("test", Kind.CHOICE, "", choices=("full", "partial", OVERHAUL)),
    )
}
_STATED_ORDER = re.compile(r"[\s_]*[(\[]\s*(?:(d)d?\W?mm?|mm?\W?dd?)\W?yy(?:yy)?\s*[)\]]")
_TOTAL = re.compile(
    r"(?i)\b((sub)?tota+l[es]?|sum+[ae]?|somme|count|gesamt\w*|ergebnis|razem|celkem|итого?)\b"
)
_HEADER_ROWS = 20  # how far down a header is sought
_YEARS_BEFORE_START, _YEARS_AFTER_START = 10, 50


@dataclass
class TableReader:
    """Reads the tables of one plan, and gathers what is wrong with them and what was assumed."""

    site: Site
    written_tags: Callable[[], set[str]] = set  # those that the plan is known to have had
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @cached_property
    def options(self) -> ReadingOptions:
        """Return the site's [reading] settings, read again since a `Site` does not hold them."""
        loader = Loader()
        try:
            if self.site.source:
                loader.open_site(SiteFiles.read(self.site.source))
        except (InputError, OSError):
            return ReadingOptions()
        return loader.options

    @cached_property
    def _tags(self) -> set[str]:
        tables = (self.site.table(name) for name in TABLES)
        return {
            tag for table in tables if has_column(table, "tag") for tag in table["tag"].tolist()
        }

    @cached_property
    def _tags_past_and_present(self) -> set[str]:
        return self._tags | self.written_tags()

    def read(
        self, grid: Grid, label: str, needed: tuple[str, ...], expected: Collection[str] = ()
    ) -> pd.DataFrame:
        """Return the table. `needed` are its deciding columns; `expected` tags must have rows."""
        is_filled = (grid.cells[:, :1] != "").any(axis=1)
        is_filled[~is_filled] = (grid.cells[~is_filled] != "").any(axis=1)
        filled = np.flatnonzero(is_filled)
        names = ([_name(cell) for cell in grid.cells[row]] for row in filled[:_HEADER_ROWS])
        wanted = ((place, row) for place, row in enumerate(names) if set(needed) <= set(row))
        top, headers = next(wanted, (0, []))
        if not headers:
            cause = f"No row has the headers {', '.join(needed)}" if needed else "It is empty"
            self.problems.append(Problem(label, cause=cause, remedy="Put the header row back"))
            return pd.DataFrame()
        rows = filled[top + 1 :]
        if needed:
            rows = self._without_totals(grid, label, headers, rows)
        columns: dict[str, pd.Series[Any]] = {}
        for index, name in enumerate(headers):
            decides = name in needed or (bool(needed) and name == OVERHAUL_INTERVAL)
            if not name:
                continue
            cells, header = grid.cells[rows, index], str(grid.cells[filled[top], index])
            if decides and name in columns:
                self.problems.append(
                    Problem(label, None, name, "", "It is there twice", "Remove one")
                )
            elif decides:
                read = self._decision(cells, name, header, grid, label)
                dtype = str if read.values.dtype == object else None
                columns[name] = pd.Series(read.values, dtype=dtype)
                self.problems += [
                    replace(
                        error, table=label, row=int(rows[at]) + 1, column=name, value=str(cells[at])
                    )
                    for at, error in read.errors.items()
                ]
            else:
                columns[name] = self._result(cells, name, header, grid)
        if needed:
            columns["tag"] = self._restored(columns["tag"], label, expected)
        return _with_whole_months(pd.DataFrame(columns, copy=False))

    def _without_totals(
        self, grid: Grid, label: str, headers: list[str], rows: NDArray[np.intp]
    ) -> NDArray[np.intp]:
        """Return the rows that are not totals or remarks. One that names an asset always stays."""
        first = grid.cells[rows, headers.index("tag")].tolist()
        if self._tags.issuperset(first):
            return rows
        tags = [str(cell).strip(PADDING) for cell in first]
        known = self._tags_past_and_present | original_tags(tags, self._tags).keys()
        is_schedule = "month" in headers and "test" in headers
        last_asset = max((at for at, tag in enumerate(tags) if tag in known), default=len(tags))
        skipped = []
        for at in (at for at, tag in enumerate(tags) if tag not in known):
            cells = dict(zip(headers, grid.cells[rows[at]], strict=True))
            texts = " ".join(str(cell) for cell in cells.values() if len(str(cell)) < 40)
            decided = (str(cells.get(name, "")) for name in _COLUMNS if name != "tag")
            is_filled = re.search(r"\d", "".join(decided)) or (tags[at] and cells.get("measure"))
            is_footer = at > last_asset and not (tags[at] and is_filled)
            is_total = _TOTAL.search(texts) and not cells.get("measure")
            is_test = is_schedule and _name(cells["test"]) in _COLUMNS["test"].choices
            is_remark = not (tags[at] or is_filled) or _name(tags[at]) == "tag"
            if not is_test and (is_total or is_footer or is_remark):
                skipped.append(at)
        if skipped:
            numbers = ", ".join(str(rows[at] + 1) for at in skipped[:10])
            self.notes.append(f"{label}: totals or remarks are left out (row {numbers}).")
        return np.delete(rows, skipped)

    def _decision(
        self, cells: NDArray[Any], name: str, header: str, grid: Grid, label: str
    ) -> ReadColumn:
        if name != "month":
            mark = "," if grid.delimiter == ";" else "."
            return read_column(cells, _COLUMNS[name], style=Style(mark))
        read = self._months(cells, header, grid)
        self.notes += [
            f"{label}, column month: {note.text}."
            for note in read.notes
            if note.code is Code.DAY_INTERPRETED
        ]
        return read

    def _months(self, cells: NDArray[Any], header: str, grid: Grid) -> ReadColumn:
        """Read months, in the date order of the header, else of the cells, else of the site.

        The site's setting is last because it describes the registers, which another computer may
        save.
        """
        start, distinct = int(self.site.settings.start[:4]), set(cells.tolist())
        years = range(start - _YEARS_BEFORE_START, start + _YEARS_AFTER_START)
        if plain := plain_months(distinct, years):
            cells = np.array([plain.get(cell, cell) for cell in cells.tolist()], dtype=object)
        stated = _STATED_ORDER.search(header.casefold())
        order = ("dmy" if stated[1] else "mdy") if stated else date_order(distinct - plain.keys())
        style = Style(serial_offset_days=grid.serial_offset_days)
        read = read_column(cells, _COLUMNS["month"], Heading(date_order=order), style)
        if read.errors and not order and self.options.date_order:
            heading = Heading(date_order=self.options.date_order)
            return read_column(cells, _COLUMNS["month"], heading, style)
        return read

    def _restored(
        self, cells: "pd.Series[str]", label: str, expected: Collection[str]
    ) -> "pd.Series[str]":
        """Return the tags with a spreadsheet's changes undone, and report the ambiguous ones."""
        present = set(cells.tolist())
        if unknown := present - self._tags:  # the past tags are read only if need be
            unknown -= self._tags_past_and_present
        origins = original_tags(unknown, self._tags)
        # With both 7 and 007 in the site, a tag can lose its zeros and still look right.
        absent = sorted(set(expected) - present)
        by_number = {as_number(tag): tag for tag in present & self._tags} if absent else {}
        for tag in absent:
            if (number := as_number(tag)) is not None and number in by_number:
                origins[by_number[number]] = [by_number[number], tag]
        remedy = "Type the tags as text, or make the change in plan.xlsx, which keeps them"
        self.problems += [
            Problem(label, None, "tag", cell, f"It could be {' or '.join(tags)}", remedy)
            for cell, tags in sorted(origins.items())
            if len(tags) > 1
        ]
        restored = {cell: tags[0] for cell, tags in sorted(origins.items()) if len(tags) == 1}
        if not restored:
            return cells
        cell, tag = next(iter(restored.items()))
        self.notes.append(
            f"{label}: tags that a spreadsheet changed are read as the site's "
            f"({len(restored):,} in all; {quoted(cell)} is {quoted(tag)})."
        )
        return cells.map(lambda each: restored.get(each, each)).astype(str)

    def _result(self, cells: NDArray[Any], name: str, header: str, grid: Grid) -> "pd.Series[Any]":
        """Return a column that decides nothing. One that a user added is typed by its cells."""
        kind = PLAN_COLUMNS[name].kind if name in PLAN_COLUMNS else None
        if kind is Kind.MONTH:
            read = self._months(cells, header, grid)
            return pd.Series(cells if read.errors else read.values, dtype=str)
        if kind in (Kind.TEXT, Kind.CHOICE):
            return pd.Series(cells, dtype=str)
        # A workbook's TRUE must not pass for the number 1.
        codes, distinct = pd.factorize(
            cells if grid.delimiter else cells.astype(str).astype(object)
        )
        words = [each.casefold() for each in distinct.tolist()]
        if kind is Kind.FLAG or (any(words) and {"yes", "no", ""}.issuperset(words)):
            flags = np.array([each in ("yes", "true") for each in words], dtype=bool)[codes]
            blank = (distinct == "")[codes]
            return pd.Series(pd.arrays.BooleanArray(flags, blank) if blank.any() else flags)
        points = words if grid.delimiter == "," else [each.replace(",", ".") for each in words]
        try:
            return pd.Series(np.array([float(each or "nan") for each in points])[codes])
        except ValueError:
            return pd.Series(cells, dtype=str)


def _name(header: Any) -> str:
    return column_name(_STATED_ORDER.sub("", str(header).casefold()).strip(PADDING))


def _with_whole_months(table: pd.DataFrame) -> pd.DataFrame:
    for name in table.filter(regex="interval_months$"):
        if table[name].dtype.kind in "fi" and not (table[name] % 1 > 0).any():
            table[name] = table[name].astype("Int64")
    return table


def decided_by(table: pd.DataFrame, name: str) -> list[str]:
    """Return the table's columns that decide the plan, with overhaul intervals if it has any."""
    return [*DECISIONS[name], *select_columns(table, [OVERHAUL_INTERVAL])]


def decisions_digest(intervals: pd.DataFrame, schedule: pd.DataFrame) -> str:
    """Return a digest of the intervals and tests, whatever their order or their kind of file."""
    tag, *months = decided_by(intervals, "intervals")
    figures = (intervals[name].to_numpy(float, na_value=0).tolist() for name in months)
    policies = zip(intervals[tag].tolist(), *figures, strict=True)
    tests = zip(*(schedule[name].tolist() for name in DECISIONS["schedule"]), strict=True)
    text = json.dumps([sorted(policies), sorted(tests)], check_circular=False)
    return hashlib.sha256(text.encode()).hexdigest()
