"""Makes unchecked extracts and altered copies of a site, for studies that need many."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from models.arrays import FloatArray
from portfolios.schema import ASSET_TABLES
from portfolios.schema.columns import Role
from portfolios.schema.kinds import MODEL_TABLES
from portfolios.schema.table import Table
from portfolios.site import Site

# The tables whose rows belong to one asset, and the column that names it.
OWNED_TABLES = {
    **{table.name: "tag" for table in ASSET_TABLES},
    "elements": "function",
    "history": "tag",
    "measures": "tag",
    "deferrals": "tag",
    "layers": "layer",
}
_RATES = (Role.FAILURE_RATE, Role.DETECTED_RATE, Role.CORROSION_RATE)
# A column that only a variant has: the factor on the corrosion rates that no cell states.
RATE_MULTIPLE = "rate_multiple"


def unchecked_variant(site: Site, **tables: pd.DataFrame) -> Site:
    """Return the site with some tables replaced, without checking them.

    This is far quicker than `Site.replace`. Use it only for a change that can break no input rule.
    """
    return replace(site, _tables={**site._tables, **tables}, defaults=())


def only_assets(site: Site, tags: Collection[str]) -> Site:
    """Return the site with only these assets, and those that their figures depend on.

    A subsystem brings the functions that it serves, and a function brings all its subsystems.
    """
    elements, tables = site.elements, {}
    tags = {*tags, *elements.loc[elements["subsystem"].isin(tags), "function"]}
    tags |= set(elements.loc[elements["function"].isin(tags), "subsystem"])
    for name, owner in OWNED_TABLES.items():
        rows = site.table(name)
        tables[name] = rows[rows[owner].isin(tags)].reset_index(drop=True)
    return unchecked_variant(site, **tables)


def copied_assets(site: Site, copies: int) -> tuple[Site, pd.DataFrame]:
    """Return a site with copies of every asset under new tags, and a table of their origins.

    Subsystems are not copied, so the copies share them. The table is indexed by the new tags, and
    gives each one's old `tag` and the number of its `copy`.
    """
    shared = site.subsystems["tag"]
    tags = [tag for each in ASSET_TABLES for tag in site.table(each.name)["tag"].tolist()]
    # No checked tag begins with a space, so a new one cannot be a subsystem's.
    new = [{tag: f" {copy} {tag}" for tag in tags} for copy in range(copies)]
    tables = {}
    for name, owner in OWNED_TABLES.items():
        rows = site.table(name)
        is_shared = rows[owner].isin(shared).to_numpy()
        own = rows[owner][~is_shared].tolist()
        order = np.append(np.tile(np.flatnonzero(~is_shared), copies), np.flatnonzero(is_shared))
        owners = [*(each[tag] for each in new for tag in own), *rows[owner][is_shared]]
        tables[name] = rows.take(order).reset_index(drop=True)
        tables[name][owner] = pd.Series(owners, dtype="str")
    credits = {(each[tag], day) for each in new for tag, day in site.earned_credits if tag in each}
    origins = pd.DataFrame(
        {"tag": tags * copies, "copy": np.arange(copies).repeat(len(tags))},
        [tag for each in new for tag in each.values()],
    )
    return replace(unchecked_variant(site, **tables), earned_credits=frozenset(credits)), origins


def scaled_rates(site: Site, scale: "pd.Series[float]") -> dict[str, pd.DataFrame]:
    """Return the tables that hold rates, with each asset's rates multiplied by its `scale`.

    One device has one rate. A subsystem with no scale of its own takes the greatest of its
    functions', in every function that it serves.
    """
    tables = {}
    for table in (each for each in MODEL_TABLES if each.names_with(*_RATES, Role.MEAN_LIFE)):
        name, rows = table.name, site.table(table.name)
        factor = _scale_of_elements(rows, scale) if name == "elements" else rows["tag"].map(scale)
        tables[name] = with_rates_times(rows, table, np.asarray(factor.astype(float).fillna(1)))
    return tables


def with_rates_times(rows: pd.DataFrame, table: Table, factors: FloatArray) -> pd.DataFrame:
    """Return the rows with their rates multiplied, and mean lives divided, by a factor for each."""
    rates = {name: rows[name].to_numpy() * factors for name in table.names_with(*_RATES)}
    lives = {name: rows[name].to_numpy() / factors for name in table.names_with(Role.MEAN_LIFE)}
    if table.names_with(Role.CORROSION_RATE):
        rates[RATE_MULTIPLE] = np.asarray(rows.get(RATE_MULTIPLE, 1.0)) * factors
    return rows.assign(**rates, **lives)


def _scale_of_elements(elements: pd.DataFrame, scale: "pd.Series[float]") -> "pd.Series[float]":
    """Return each element's scale: that of its subsystem if it has one, or else its function's."""
    by_function, subsystem = elements["function"].map(scale).astype(float), elements["subsystem"]
    shared = (
        subsystem.map(scale).astype(float).fillna(by_function.groupby(subsystem).transform("max"))
    )
    return shared.where(subsystem != "", by_function).astype(float)
