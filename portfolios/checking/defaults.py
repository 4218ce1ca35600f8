"""Fills blank cells with their defaults, and records each default that is used."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from portfolios.cells import is_blank
from portfolios.checking.checked import CheckedTables, Default
from portfolios.checking.devices import INPUT_TABLES
from portfolios.checking.drafts import Draft, empty_draft
from portfolios.checking.settings import ReadSettings
from portfolios.schema import TABLES
from portfolios.schema.columns import Column, Derived, Kind
from portfolios.schema.settings.plain import as_text
from portfolios.schema.table import Tables

_TEXT_KINDS = (Kind.TEXT, Kind.CHOICE, Kind.VOTING, Kind.MONTH)


def _stored(values: NDArray[Any], kind: Kind) -> Any:
    """Return a column's values in the type that a site's table holds."""
    if kind is Kind.FLAG:
        return values == 1
    if kind in _TEXT_KINDS:
        return pd.array(values, dtype="str")
    return pd.Series(values, dtype=object) if kind is Kind.NUMBER_OR_NAME else values


@cache
def _without_rows(name: str) -> pd.DataFrame:
    """Return an empty table. Every site that lacks it shares it, as a site hands out copies."""
    table, values = TABLES[name], empty_draft(INPUT_TABLES[name]).values
    return pd.DataFrame(
        {each.name: _stored(values[each.name], each.kind) for each in table.columns}
    )


def with_defaults(drafts: Mapping[str, Draft], settings: ReadSettings) -> CheckedTables:
    """Return the tables with their defaults: fixed ones first, then those derived from them."""
    defaults = [
        Default("settings", ".".join(path), as_text(value))
        for path, value in settings.defaults.items()
    ]

    def filled(name: str, column: Column, site: Tables | None = None) -> Any:
        values, default = drafts[name].values[column.name], column.default
        if default is None or (isinstance(default, Derived) and site is None):
            return _stored(values, column.kind)
        rows = np.flatnonzero(drafts[name].left_blank(column.name))
        if len(rows):
            values, text = values.copy(), as_text(default) if site is None else ""
            if isinstance(default, Derived) and site is not None:
                computed = default.compute(site, name)
                single = np.ndim(computed) == 0
                values[rows] = computed if single else np.asarray(computed)[rows]
                text = f"{as_text(computed)} ({default.meaning})" if single else default.meaning
                rows = rows[~is_blank(values[rows])]
            else:
                values[rows] = default
            if len(rows):
                defaults.append(Default(name, column.name, text, tuple(rows.tolist())))
        return _stored(values, column.kind)

    frames = {
        name: pd.DataFrame({column.name: filled(name, column) for column in table.columns})
        if len(drafts[name])
        else _without_rows(name)
        for name, table in TABLES.items()
    }
    site = CheckedTables(settings.settings, frames)
    for name, table in TABLES.items():
        for column in table.columns:
            if isinstance(column.default, Derived) and len(drafts[name]):
                frames[name][column.name] = filled(name, column, site)
    return replace(site, defaults=tuple(defaults))
