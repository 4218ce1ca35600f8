"""Parts of a site, and copies with changed numbers, for studies that make many of them."""

from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from portfolios.schema import ASSET_TABLES, TABLES
from portfolios.site import Site

_RATE_COLUMNS = {
    "functions": ("lambda_du_per_hour",),
    "elements": ("lambda_du_per_hour", "lambda_dd_per_hour"),
    "relief_valves": ("lambda_fto_per_hour",),
    "pipelines": ("rate_scale_mm_per_year",),
}


def unchecked_variant(site: Site, **tables: pd.DataFrame) -> Site:
    """Far quicker than `Site.replace`. Only for changes that cannot break an input rule."""
    return replace(site, _tables={name: site.table(name) for name in TABLES} | tables, defaults=())


def only_assets(site: Site, tags: Collection[str]) -> Site:
    tables = {}
    for name in (*(table.name for table in ASSET_TABLES), "elements", "history", "measures"):
        rows = site.table(name)
        tables[name] = rows[_owners(name, rows).isin(tags)].reset_index(drop=True)
    return unchecked_variant(site, **tables)


def scaled_rates(site: Site, scale: "pd.Series[float]") -> dict[str, pd.DataFrame]:
    """The tables with each tag's failure or corrosion rates multiplied by its `scale`."""
    tables = {}
    for name, columns in _RATE_COLUMNS.items():
        rows = site.table(name)
        factor = _owners(name, rows).map(scale).to_numpy(float, na_value=1)
        tables[name] = rows.assign(**{column: rows[column] * factor for column in columns})
    rows = site.equipment
    factor = rows["tag"].map(scale).to_numpy(float, na_value=1)
    return tables | {"equipment": rows.assign(mean_life_years=rows["mean_life_years"] / factor)}


def _owners(name: str, rows: pd.DataFrame) -> "pd.Series[str]":
    return rows["function" if name == "elements" else "tag"]
