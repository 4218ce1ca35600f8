"""Warns of what a site may hold, but is likely to be a mistake."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from portfolios.checking.asset_groups import AssetGroups
from portfolios.checking.checked import CheckedTables
from portfolios.checking.devices import INPUT_TABLES
from portfolios.checking.drafts import Draft
from portfolios.checking.generic_ranges import optimistic_data_warnings
from portfolios.number_formats import whole_text
from portfolios.schema import ASSET_TABLES, TABLES
from portfolios.schema.assumed import ASSUMED, marks_in
from portfolios.schema.columns import Kind
from portfolios.schema.functions import tested_rows
from portfolios.schema.harm import (
    HARM_VALUES,
    counted_harm,
    erased_hazards,
    outgrows_category,
    understates_harm,
)
from portfolios.schema.hazards import layer_warnings
from portfolios.schema.history import TESTS, questioned, remark_warnings
from portfolios.schema.months import month_offsets
from portfolios.schema.pipelines import left_out_of_the_survey
from portfolios.schema.problems import Code, InputError, Problem, listed, quoted
from portfolios.schema.settings.alarp import categories_at
from portfolios.schema.table import Tables
from portfolios.schema.unit_lists import shutdowns_by_unit

EXAMPLE_PREFIX = "EXAMPLE-"  # of the tags in a template
_CELLS_NAMED = 10
# Rows are picked far faster from a few columns than from a whole table.
_JOB_COLUMNS = [
    "tag",
    "unit",
    "needs_shutdown",
    "outage_cost",
    "last_test",
    "next_due",
    "current_interval_months",
]
_MAY_BE_FUTURE_DATES = (
    ("justifications", "date"),
    *((table.name, "next_due") for table in ASSET_TABLES),
)


def site_warnings(site: CheckedTables) -> Iterator[Problem]:
    """Yield every warning that follows from the checked tables alone."""
    for table in ASSET_TABLES:
        if len(assets := site.table(table.name)):
            yield from _asset_warnings(site, table.name, assets)
    yield from _subsystem_warnings(site)
    if len(site.hazards):
        yield from _hazard_warnings(
            site, "hazards", site.hazards.assign(tag=site.hazards["hazard"])
        )
        yield from layer_warnings(site)
        if examples := [each for each in site.hazards["hazard"] if each.startswith(EXAMPLE_PREFIX)]:
            text = f"{listed(examples)}: an invented row from the template is still here."
            yield Problem.note("warning", "hazards", "hazard", text)
    yield from optimistic_data_warnings(site)
    for name in (name for name, table in TABLES.items() if ASSUMED in table.columns):
        rows = site.table(name)
        marked = {mark for cell in rows[ASSUMED.name].unique() for mark in marks_in(cell)}
        if strays := sorted(marked - {each.name for each in INPUT_TABLES[name].columns}):
            yield Problem.note(
                "warning",
                name,
                ASSUMED.name,
                "It names no column of this table, so nothing is marked: "
                f"{listed(map(quoted, strays))}.",
            )
    lines = site.pipelines
    if len(worn := lines["tag"][lines["measured_wall_mm"] <= lines["min_wall_mm"]]):
        text = f"The measured wall is at or below the retirement wall already: {listed(worn)}."
        yield Problem.note("warning", "pipelines", "measured_wall_mm", text)
    if len(unread := left_out_of_the_survey(site)):
        text = (
            f"Other lines have a reading, but there is none for {listed(unread)} ({len(unread):,} "
            "in all). Its loss so far is not known, so the figure may be too low. Give a "
            "reading, or a cautious estimate."
        )
        yield Problem.note("warning", "pipelines", "measured_wall_mm", text)
    yield from remark_warnings(site.history["tag"][questioned(site)])
    yield from _category_warnings(site)
    yield from _justification_warnings(site)
    units = {unit for table in ASSET_TABLES for unit in site.table(table.name)["unit"].unique()}
    if idle := [unit for unit in shutdowns_by_unit(site)["unit"].unique() if unit not in units]:
        text = f"No asset is in {listed(map(quoted, idle))}: check how the unit is spelt."
        yield Problem.note("warning", "shutdowns", "unit", text)


def dates_after_the_start(site: Tables, drafts: Mapping[str, Draft]) -> Iterator[Problem]:
    """Yield warnings of past work that is dated after the plan's start, and so earns no credit."""
    start = site.settings.start
    for name, table in TABLES.items():
        for column in table.columns:
            if column.kind is not Kind.DATE or (name, column.name) in _MAY_BE_FUTURE_DATES:
                continue
            late = np.flatnonzero(month_offsets(site.table(name)[column.name], start) > 0).tolist()
            cells = [drafts[name].problem(position, column.name, "", "") for position in late]
            for cell in cells[:_CELLS_NAMED]:
                text = (
                    f"Row {cell.row}: {cell.value} is after the plan's "
                    f"first month, {start}, so it earns no credit."
                )
                yield Problem.note("warning", cell.table, cell.column, text, Code.DATE_AFTER_START)
            if further := cells[_CELLS_NAMED:]:
                cell, rows = further[0], ", ".join(str(cell.row) for cell in further)
                text = f"In rows {rows} too, the date is after {start}, so it earns no credit."
                yield Problem.note("warning", cell.table, cell.column, text, Code.DATE_AFTER_START)


def _asset_warnings(site: Tables, name: str, assets: pd.DataFrame) -> Iterator[Problem]:
    def tags(rows: pd.DataFrame) -> str:
        return f"{listed(rows['tag'])} ({len(rows):,} in all)"

    if examples := [tag for tag in assets["tag"].tolist() if tag.startswith(EXAMPLE_PREFIX)]:
        text = f"{listed(examples)}: an invented row from the template is still here."
        yield Problem.note("warning", name, "tag", text)
    jobs = assets[_JOB_COLUMNS][tested_rows(site, name)]
    stranded = jobs[
        jobs["needs_shutdown"]
        & jobs["outage_cost"].isna()
        & ~jobs["unit"].isin(shutdowns_by_unit(site)["unit"])
    ]
    if len(stranded):
        yield Problem.note(
            "warning",
            name,
            "needs_shutdown",
            f"No shutdown is listed for unit {listed(map(quoted, stranded['unit'].unique()))}, and "
            f"there is no outage_cost, so no full test can be planned for {tags(stranded)}. "
            "List the shutdowns, or give an outage_cost.",
        )
    undated = jobs["last_test"].isna() & ~jobs["tag"].isin(site.history["tag"])
    if len(unplaced := jobs[jobs["next_due"].notna() & undated]):
        text = (
            f"It places no last test for {tags(unplaced)}: today's interval is blank, or the date "
            "is more than one interval after the start. The last test is unknown, so a "
            "test falls within catch_up_months or as level work allows, and by this date. To place "
            "it, give the interval."
        )
        yield Problem.note("warning", name, "next_due", text)
    start, interval = site.settings.start, jobs["current_interval_months"].to_numpy()
    gap = month_offsets(jobs["next_due"], start) - month_offsets(jobs["last_test"], start)
    if len(at_odds := jobs[(abs(gap - interval) > 1) | (gap < 0)]):
        text = (
            f"It is not one interval after the last test for {tags(at_odds)}. A date that is "
            "earlier is kept, unless a test was done since; a later one earns no more time."
        )
        yield Problem.note("warning", name, "next_due", text)
    if "category" in assets:
        yield from _hazard_warnings(site, name, assets[~assets["tag"].isin(site.layers["layer"])])


def _hazard_warnings(site: Tables, name: str, assets: pd.DataFrame) -> Iterator[Problem]:
    for is_at_odds, how in ((understates_harm, "less"), (outgrows_category, "more")):
        if (at_odds := is_at_odds(assets, site.settings)).any():
            rows = assets[at_odds]
            costs = [site.settings.categories[each].cost for each in rows["category"]]
            both = zip(
                rows["tag"], counted_harm(rows, site.settings), rows["category"], costs, strict=True
            )
            figures = listed(
                f"{tag} ({whole_text(own)} against {whole_text(cost)} for category {category})"
                for tag, own, category, cost in both
            )
            text = (
                f"The counts of harm are used, but are worth far {how} "
                f"than the category: {figures}."
            )
            yield Problem.note("warning", name, next(iter(HARM_VALUES)), text)
    if site.settings.objective == "cost":
        for column, is_zero in erased_hazards(assets).items():
            if is_zero.any():
                text = f"It is 0, so no risk is counted for {listed(assets['tag'][is_zero])}."
                yield Problem.note("warning", name, column, text)


def _subsystem_warnings(site: Tables) -> Iterator[Problem]:
    tags, functions = site.subsystems["tag"], site.functions
    if len(unused := tags[~tags.isin(site.elements["subsystem"])]):
        text = (
            f"No element names {listed(unused)} ({len(unused):,} in all), "
            "so today's intervals are kept."
        )
        yield Problem.note("warning", "subsystems", "tag", text)
    untested = functions[~tested_rows(site, "functions")]
    tests = site.history[site.history["event"].isin(TESTS) & (site.history["element"] == "")]
    if len(vague := tests.loc[tests["tag"].isin(untested["tag"]), "tag"].unique()):
        text = (
            f"A test of {listed(vague)} ({len(vague):,} in all) sets no last test, since only "
            "subsystems test them. Record it under each subsystem that was tested."
        )
        yield Problem.note("warning", "history", "tag", text)
    for column in (
        "test_hours",
        "current_interval_months",
        "min_interval_months",
        "max_interval_months",
        "last_test",
        "locked",
    ):
        given = untested[column] if column == "locked" else untested[column].notna()
        if given.any():
            text = (
                f"Not used for {listed(untested.loc[given, 'tag'])} "
                f"({given.sum():,} in all), which "
                "only subsystems test. Give it in the subsystems table."
            )
            yield Problem.note("warning", "functions", column, text)


def _category_warnings(site: CheckedTables) -> Iterator[Problem]:
    """Yield a warning if the site's own categories cost less than its values of harm imply."""
    settings = site.settings
    defaults = {each.column for each in site.defaults if each.table == "settings"}
    if "categories" in defaults or all(
        f"alarp.{name}" in defaults for name in HARM_VALUES.values()
    ):
        return
    behind = [
        f"{name} costs {whole_text(settings.categories[name].cost)} "
        f"against {whole_text(usual.cost)}"
        for name, usual in categories_at(settings.alarp).items()
        if name in settings.categories and settings.categories[name].cost < 0.99 * usual.cost
    ]
    if behind:
        text = (
            "The site's own costs are used, but lie below its values of harm: category "
            f"{'; '.join(behind)}."
        )
        yield Problem.note("warning", "settings", "categories", text)


def _justification_warnings(site: Tables) -> Iterator[Problem]:
    if site.justifications.empty:
        return
    groups = AssetGroups(site)
    for name in site.justifications["applies_to"].unique():
        try:
            groups.tags(name)
        except InputError as error:
            yield Problem.note("warning", "justifications", "applies_to", str(error))
