"""Reads a shutdown's cell that lists several plant units."""

import re
from collections.abc import Iterable

import pandas as pd

from portfolios.schema.kinds import ASSET_NAMES
from portfolios.schema.problems import folded_name
from portfolios.schema.table import Tables

# The first marks bind less tightly, so that "Oil & Gas, Kiln" can name a unit "Oil & Gas".
_LIST_MARKS = (re.compile(r"[,;|\n]"), re.compile(r"[&/+]|\band\b"))


def units_listed(cell: str, site_units: Iterable[str]) -> list[str]:
    """Return the units that a cell names, spelt as the site does. No unit of the site is split.

    >>> units_listed("oil & gas; Kiln and Mill", ["Oil & Gas", "Kiln"])
    ['Oil & Gas', 'Kiln', 'Mill']
    """
    known = {folded_name(unit): unit for unit in site_units}
    names = [cell]
    for marks in _LIST_MARKS:
        lists = ([name] if folded_name(name) in known else marks.split(name) for name in names)
        names = [each.strip() for own in lists for each in own if each.strip()]
    if len(names) < 2 or cell.casefold() == "n/a":
        return [cell]
    return list(dict.fromkeys(known.get(folded_name(name), name) for name in names))


def shutdowns_by_unit(site: Tables) -> pd.DataFrame:
    """Return the shutdowns table with a row for each unit. A crew gains its extra hours once."""
    table = site.shutdowns
    cells = table["unit"].unique().tolist()
    if not any(marks.search(cell) for cell in cells for marks in _LIST_MARKS):
        return table
    units = {unit for name in ASSET_NAMES for unit in site.table(name)["unit"].unique().tolist()}
    lists = {cell: units_listed(cell, sorted(units)) for cell in cells}
    rows = table.assign(unit=table["unit"].map(lists)).explode("unit").astype({"unit": "str"})
    rows["extra_hours"] = rows["extra_hours"].mask(rows.index.duplicated())
    return rows.reset_index(drop=True)
