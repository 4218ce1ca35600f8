"""Reads an interval whose unit stands in another column, as maintenance systems export it."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolios.headers.vocabulary import UNIT_OF_AN_INTERVAL
from portfolios.layouts.columns import SheetColumns, is_filled
from portfolios.layouts.header_rows import texts_of
from portfolios.schema.assumed import TODAYS_INTERVAL
from portfolios.schema.problems import quoted
from portfolios.schema.units import parse_unit


def column_of_units(headers: Sequence[str], cells: NDArray[Any], interval: int) -> int | None:
    """Return the index of the column that holds an interval's unit, such as YR.

    It is the next column, or else the only one that is headed as a unit.
    """
    if interval + 1 < len(headers) and _are_units_of_time(cells[:, interval + 1]):
        return interval + 1
    named = [n for n, text in enumerate(headers) if UNIT_OF_AN_INTERVAL.match(text)]
    named = [n for n in named if _are_units_of_time(cells[:, n])]
    return named[0] if len(named) == 1 else None


def _are_units_of_time(cells: NDArray[Any]) -> bool:
    texts = texts_of(cells[is_filled(cells)])
    units = [parse_unit(text, "months") for text in texts]
    # A plant's units, and its ranks of criticality, may be called A and D.
    is_sure = any(len(text) > 1 or text in "MYmy" for text in texts)
    return is_sure and sum(bool(u and u.dimension == "time") for u in units) > len(texts) / 2


def join_interval_units(columns: SheetColumns) -> None:
    """Join each interval to its unit. A unit that is no time is joined too, and then refused."""
    headers, cells = columns.header.texts, columns.cells
    for source in columns.sources:
        if source.match.column.unit != "months" or source.header not in headers:
            continue
        own = headers.index(source.header)
        index = column_of_units(headers, cells, own)
        # A distant unit applies only to the current interval, and only if its header has none.
        is_bare = source.name == TODAYS_INTERVAL and not source.match.heading.unit
        if index is not None and (index == own + 1 or is_bare):
            pairs = zip(source.texts, texts_of(cells[:, index]), strict=True)
            joined = [
                f"{n} {unit}".strip() if re.fullmatch(r"[\d.,eE+]+", n) else n for n, unit in pairs
            ]
            source.cells = np.array(joined, dtype=object)
            columns.omissions.withdraw([headers[index]])
            text = f"each row's unit is read from {quoted(headers[index])}"
            columns.note_conversion(source.header, text)
