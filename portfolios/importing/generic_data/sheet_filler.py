"""Reads one sheet's cells by group and column, and fills the blank ones with generic data."""

from collections.abc import Collection, Sequence
from itertools import compress
from typing import Any

import numpy as np

from models.arrays import BoolArray
from portfolios.headers.matching import header_in_group
from portfolios.headers.vocabulary import TYPE_OR_SERVICE
from portfolios.importing.generic_data.filling import Filled
from portfolios.layouts.cell_contents import passing
from portfolios.layouts.columns import SheetColumns, any_filled, as_cell
from portfolios.schema.problems import Problem, counted, listed
from portfolios.schema.settings.plain import as_text

_ORIGIN = "starting values"


class SheetFiller:
    """One sheet while its blanks are filled, with a record of each cell filled and each note made.

    A `group` is as in `Match`. `own_devices` are the names in the site's devices table.
    """

    def __init__(self, columns: SheetColumns, own_devices: Collection[str]) -> None:
        self.columns, self.count = columns, len(columns.rows)
        self._own_devices = {name.casefold() for name in own_devices}
        self.tags = self.texts(None, "function" if columns.table == "elements" else "tag")
        self.filled: list[Filled] = []
        self.notes: list[Problem] = []
        self.headers_read: set[str] = set()  # for their words, even if they are not our columns

    def names_in(self, group: str) -> set[str]:
        """Return the names of the columns that a group has."""
        return {source.name for source in self.columns.sources if source.match.group == group}

    def has(self, group: str | None, *names: str) -> BoolArray:
        """Return which rows have a value in any of these columns of a group."""
        own = [s.cells for s in self.columns.sources_for(*names) if s.match.group == group]
        return any_filled(own, self.count)

    def texts(self, group: str | None, name: str) -> list[str]:
        """Return a column's cells as text, all blank if the sheet lacks it."""
        source = self.columns.own(name, group)
        return [as_text(cell).strip() for cell in source.cells] if source else [""] * self.count

    def names_own_device(self, group: str | None) -> BoolArray:
        """Return which rows name a type in the site's devices table."""
        names = self.texts(group, "device")
        return np.array([name.casefold() in self._own_devices for name in names], dtype=bool)

    def type_words(self) -> list[str]:
        """Return each row's description, with its cells under headers such as Type and Service."""
        columns = self.columns
        telling = [n for n, text in enumerate(columns.header.texts) if tells_the_type(text)]
        self.headers_read |= {columns.header.texts[n] for n in telling}
        rows = zip(
            columns.grid.cells[columns.positions][:, telling],
            self.texts(None, "description"),
            strict=True,
        )
        return ["; ".join([*map(as_text, cells), description]) for cells, description in rows]

    def put(
        self, group: str | None, name: str, values: Sequence[Any], rows: BoolArray
    ) -> BoolArray:
        """Put each row's value, unless it is None, into its blank cell. Return the rows filled."""
        rows = rows & ~self.has(group, name) & passing(values, lambda value: value is not None)
        if not rows.any():
            return rows
        source = self.columns.own(name, group) or self.columns.add_blank(
            header_in_group(group, name)
        )
        if source is None:
            return np.zeros_like(rows)
        source.cells = source.cells.astype(object)
        source.cells[rows] = [
            value if isinstance(value, str) else as_cell(value, float(value), source.match)
            for value in compress(values, rows)
        ]
        self.mark_filled(group, name, source.header, rows)
        return rows

    def put_hours(
        self, group: str | None, hours: Sequence[float], rows: BoolArray, name: str = "test_hours"
    ) -> None:
        """Fill blank hours of a test, with a note that they are our own estimate."""
        if (filled := self.put(group, name, hours, rows)).any():
            values = listed(f"{each:g}" for each in np.unique(np.array(hours)[filled]))
            text = (
                f"assumed to be {values}, proofplan's own estimate, in "
                f"{counted(int(filled.sum()), 'blank cell')}"
            )
            self.notes.append(
                Problem.note("converted", self.columns.label, f"{group or ''} {name}".strip(), text)
            )

    def mark_filled(
        self, group: str | None, name: str, source_header: str, rows: BoolArray
    ) -> None:
        label, header = self.columns.label, header_in_group(group, name)
        numbers = tuple(self.columns.rows[rows].tolist())
        self.filled.append(Filled(label, group, name, header, source_header, "", _ORIGIN, numbers))

    def warn(self, column: str, text: str, rows: BoolArray) -> None:
        """Warn about these rows, if there are any. Their tags replace the {} in `text`."""
        if rows.any():
            tags = dict.fromkeys(np.array(self.tags)[rows].tolist())
            named = text.replace("{}", f"{listed(tags)} ({len(tags):,} in all)")
            self.notes.append(Problem.note("warning", self.columns.label, column, named))


def tells_the_type(header: str) -> bool:
    return bool(TYPE_OR_SERVICE.search(header.replace("_", " ")))
