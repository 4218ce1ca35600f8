"""Keeps the worst value of each column where several rows become one."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.arrays import FloatArray
from portfolios.cells import is_blank, read_column
from portfolios.cells.reader import Style
from portfolios.layouts.columns import SheetColumns, Source
from portfolios.schema.columns import Kind, Role
from portfolios.schema.problems import listed

# In any other column of figures or dates, the higher is the worse.
_LOWER_IS_WORSE = {
    "measured_wall_mm",
    "target_pfd",
    "target_pof",
    "full_coverage",
    "partial_coverage",
    "mean_life_years",
    "useful_life_months",
    "rate_shape",
    "inhibitor_percent",
    "systematic_capability",
    "switchover_success",
    "current_interval_months",  # the next test is due sooner, and the interval may grow less
    "current_partial_interval_months",
    "min_interval_months",
    "max_interval_months",
}
_MILDEST_FIRST = {
    "class": ("M/L", "SIL E", "SIL 1", "SIL 2", "SIL 3", "SIL 4"),
    "demand_mode": ("low", "high", "continuous"),
}


def keep_the_worst(
    columns: SheetColumns, sources: Iterable[Source], repeats: Sequence[list[int]], style: Style
) -> None:
    """Give every row of each set the set's worst cell in these columns, and warn of what differed.

    A cell that cannot be read counts as the worst, so that it is reported.
    """
    tags = columns.own("tag")
    for source in sources:
        if (badness := _badness(source, style)) is None:
            continue
        source.cells, differing = source.cells.copy(), []
        for rows in repeats:
            worst = rows[int(badness[rows].argmax())]
            if len(set(badness[rows]) - {-np.inf}) > 1 and tags:
                differing.append(f"{tags.cells[worst]} ({source.cells[worst]})")
            source.cells[rows] = source.cells[worst]
        if differing:
            text = f"Rows with one tag differ, and the worst value is kept: {listed(differing)}."
            columns.warn(source.header, text)


def _badness(source: Source, style: Style) -> FloatArray | None:
    """Return a number for each cell that is greatest for the worst, or None if none is worse."""
    column = source.match.column
    read = read_column(source.cells, column, source.match.heading, style)
    values: NDArray[Any] = read.values
    if order := _MILDEST_FIRST.get(column.name):
        badness = np.array([order.index(each) if each in order else 0 for each in values], float)
    elif column.name == "category":  # the usual names rise with the harm
        badness = np.unique(values.astype(str), return_inverse=True)[1].astype(float)
    elif column.kind is Kind.DATE:
        badness = -values.astype("datetime64[D]").astype(float)
    elif values.dtype.kind == "f" and column.role is not Role.INFORMATION:
        badness = values * (-1 if column.name in _LOWER_IS_WORSE else 1)
    else:
        return None
    badness[is_blank(values)] = -np.inf
    badness[list(read.errors)] = np.inf
    return badness
