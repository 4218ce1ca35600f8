"""Checks the input rules that span tables, or that every table of assets shares."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import BoolArray
from portfolios.schema import ASSET_TABLES
from portfolios.schema.functions import tested_rows
from portfolios.schema.problems import Problem, listed
from portfolios.schema.table import Tables, problems_in


def shared_problems(site: Tables, failed_settings: set[str]) -> Iterator[tuple[str, Problem]]:
    """Yield each problem with its table's name, but skip rules that rest on a wrong setting."""
    for table in ASSET_TABLES:
        assets = site.table(table.name)
        if assets.empty:
            continue
        problems = [
            *_interval_limits(assets),
            *_known_crew(site, assets, tested_rows(site, table.name)),
        ]
        if "category" in assets and "categories" not in failed_settings:
            problems += _known_category(site, assets)
        yield from ((table.name, problem) for problem in problems)
    yield from (("shutdowns", problem) for problem in _shutdown_crews(site))
    yield from (("crews", problem) for problem in _overtime_rate(site.crews))


def _known_crew(
    site: Tables, rows: pd.DataFrame, needs_one: BoolArray | bool = False
) -> Iterator[Problem]:
    crews = site.crews["crew"]
    if crews.empty:
        return
    remedy = f"Use one of: {listed(crews)}; or add a row to the crews table"
    blank = rows["crew"] == ""
    yield from problems_in(~rows["crew"].isin(crews) & ~blank, "crew", "No such crew", remedy)
    yield from problems_in(
        blank & needs_one, "crew", "Every asset needs a crew when there is a crews table", remedy
    )


def _shutdown_crews(site: Tables) -> Iterator[Problem]:
    shutdowns = site.shutdowns
    yield from _known_crew(site, shutdowns)
    yield from problems_in(
        (shutdowns["extra_hours"] > 0) & (shutdowns["crew"] == "") & (not site.crews.empty),
        "crew",
        "The extra hours belong to no crew",
        "Name the crew that gains them",
    )


def _known_category(site: Tables, assets: pd.DataFrame) -> list[Problem]:
    categories = list(site.settings.categories)
    return problems_in(
        ~assets["category"].isin([*categories, ""]),
        "category",
        "No such category",
        f"Use one of: {listed(categories)}; or add it to the categories in the settings",
    )


def _interval_limits(assets: pd.DataFrame) -> Iterator[Problem]:
    def numbers(name: str) -> np.ndarray[Any, Any]:
        return assets[name].to_numpy()

    shortest, longest = numbers("min_interval_months"), numbers("max_interval_months")
    yield from problems_in(
        shortest > longest,
        "min_interval_months",
        "It is longer than max_interval_months",
        "Correct one of the two",
    )
    locked, today = numbers("locked"), numbers("current_interval_months")
    remedy = "Unlock the asset, or change the interval or the limit"
    yield from problems_in(
        locked & (today < shortest),
        "current_interval_months",
        "The asset is locked at an interval shorter than its min_interval_months",
        remedy,
    )
    yield from problems_in(
        locked & ~np.isnan(longest) & ~(today <= longest),
        "current_interval_months",
        "The asset is locked with no test within its max_interval_months",
        remedy,
    )
    if "current_partial_interval_months" in assets:
        yield from problems_in(
            locked & (numbers("current_partial_interval_months") < shortest),
            "current_partial_interval_months",
            "The asset is locked at an interval shorter than its min_interval_months",
            remedy,
        )


def _overtime_rate(crews: pd.DataFrame) -> list[Problem]:
    return problems_in(
        crews["overtime_rate_per_hour"] < crews["rate_per_hour"],
        "overtime_rate_per_hour",
        "It is below rate_per_hour",
        "Give the whole cost of an overtime hour, not the premium",
    )
