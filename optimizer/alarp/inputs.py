"""Each asset's inputs as its case lists them, with the defaults marked."""

from typing import Any

import pandas as pd

from portfolios.schema import ASSET_TABLES
from portfolios.site import Site

Input = dict[str, Any]


def inputs_by_tag(site: Site, tags: list[str]) -> dict[str, list[Input]]:
    defaults = {(each.table, each.column): set(each.rows) for each in site.defaults}
    found: dict[str, list[Input]] = {tag: [] for tag in tags}
    for name in (*(table.name for table in ASSET_TABLES), "elements"):
        rows, owner = site.table(name), "function" if name == "elements" else "tag"
        rows = rows[rows[owner].isin(tags)].dropna(axis=1, how="all")
        for position, row in zip(rows.index, rows.to_dict("records"), strict=True):
            of = row.pop("element", "") or (f"element {position + 1}" if name == "elements" else "")
            found[row.pop(owner)] += [
                {
                    "of": of,
                    "name": column,
                    "value": f"{value:%Y-%m-%d}" if isinstance(value, pd.Timestamp) else value,
                    "default": position in defaults.get((name, str(column)), ()),
                }
                for column, value in row.items()
                if value != "" and not pd.isna(value)
            ]
    return found
