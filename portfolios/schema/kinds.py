"""Holds the one list of the kinds of asset, and the lists that follow from it."""

from collections.abc import Iterable, Iterator

import pandas as pd

from models.arrays import BoolArray
from models.safety_function.integrity import CLASSES
from portfolios.schema.assumed import assumed_cells
from portfolios.schema.columns import Column
from portfolios.schema.elements import ELEMENTS
from portfolios.schema.equipment import EQUIPMENT
from portfolios.schema.functions import FUNCTIONS
from portfolios.schema.pipelines import PIPELINES
from portfolios.schema.relief_valves import RELIEF_VALVES
from portfolios.schema.subsystems import SUBSYSTEMS
from portfolios.schema.table import AssetTable, Table, Tables

# Add a new kind here. Each row of these tables has one test and one figure of its own, whereas
# safety functions share the tests of their subsystems.
STANDALONE_TABLES = (RELIEF_VALVES, PIPELINES, EQUIPMENT)

ASSET_TABLES = (FUNCTIONS, SUBSYSTEMS, *STANDALONE_TABLES)
ASSET_NAMES = tuple(table.name for table in ASSET_TABLES)
HAZARD_TABLES = tuple(table for table in ASSET_TABLES if table.has_hazard)
DEMAND_TABLES = tuple(table for table in ASSET_TABLES if table.acts_on_demand)
# These can be a tested layer of a hazard.
LAYER_TABLES = (FUNCTIONS, *(each for each in STANDALONE_TABLES if not each.failure_is_the_event))
# These hold the data that the models take, and their cells can be marked as assumed.
MODEL_TABLES = (*ASSET_TABLES, ELEMENTS)

# What practice.longest_interval_months may name.
CAPPED_NAMES = (*CLASSES, *ASSET_NAMES)
# This project's own choice, for a site to edit. No standard sets these numbers.
RECOMMENDED_PRACTICE = {
    "longest_step": 2,
    "target_margin": 0.1,
    "change_cost": 500,
    "longest_overrun": 0.1,
    "confidence": 0.7,
    "level_work": True,
    "longest_interval_months": {"SIL 1": 60, "SIL 2": 48, "SIL 3": 36, "SIL 4": 12}
    | {each.name: months for each in ASSET_TABLES if (months := each.recommended_longest_months)},
}


def kinds_text(tables: Iterable[AssetTable]) -> str:
    """Return some kinds as alternatives, such as "function, pipeline or equipment"."""
    *kinds, last = (each.kind.removeprefix("safety ") for each in tables)
    return f"{', '.join(kinds)} or {last}"


def assumed_decisive_inputs(site: Tables) -> Iterator[tuple[Column, "pd.Series[str]"]]:
    """Yield each decisive column with assumed values, and the protections that rest on them.

    The protections are given by tag. A subsystem's value counts for every function that it serves.
    """
    for table in (FUNCTIONS, *STANDALONE_TABLES, SUBSYSTEMS, ELEMENTS):
        rows = site.table(table.name)
        for name, is_marked in assumed_cells(rows):
            if (column := table.column(name)).is_decisive:
                is_assumed = is_marked & rows[name].notna().to_numpy()  # and not marked as unknown
                yield column, protections_of_rows(site, table, is_assumed)


def protections_of_rows(site: Tables, table: Table, which: BoolArray) -> "pd.Series[str]":
    """Return the tags of the protections that rest on some rows of one of the model's tables."""
    tags = site.table(table.name).loc[which, "function" if table is ELEMENTS else "tag"]
    if table is SUBSYSTEMS:
        return site.elements.loc[site.elements["subsystem"].isin(tags), "function"]
    return tags
