"""Finds what an approval rests on: the inputs and failures of an asset and of those tied to it."""

import hashlib
import json
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from optimizer.assets.history import records_of_jobs
from portfolios.schema.assumed import ASSUMED, assumed_cells, value_text
from portfolios.schema.columns import Kind
from portfolios.schema.hazards import LOPA_TABLES
from portfolios.schema.history import FAIL
from portfolios.schema.human_error import JUDGEMENTS, TASKS
from portfolios.schema.kinds import MODEL_TABLES
from portfolios.schema.scenarios import tests_of_layers
from portfolios.schema.settings import Settings
from portfolios.schema.settings.plain import as_plain
from portfolios.schema.table import Table
from portfolios.site import Site

# A test or a roll changes these, and neither is news about the asset.
_MOVE_WITH_THE_PROGRAMME = (
    "last_test",
    "last_partial_test",
    "next_due",
    "current_interval_months",
    "current_partial_interval_months",
    "current_overhaul_interval_months",
    "was_relaxed",
)
# The site rules are not here: the judge holds every approved interval to them as they now are.
_SETTINGS_OF_FIGURES = (
    "mission_months",
    "commissioned",
    "pfd_method",
    "objective",
    "functions",
    "alarp",
    "lopa",
)


class Basis(NamedTuple):
    """Holds what one test's approval rests on."""

    fingerprint: str
    failure_dates: list[pd.Timestamp]


def tied_assets(site: Site, tags: Iterable[str]) -> dict[str, list[str]]:
    """Return, for each tag, the functions that it is or serves and all their subsystems, sorted.

    The other layers of their hazards count among those functions.
    """
    served: dict[str, set[str]] = {}
    used: dict[str, set[str]] = {}
    for function, subsystem in site.elements[["function", "subsystem"]].to_numpy():
        if subsystem:
            served.setdefault(subsystem, set()).add(function)
            used.setdefault(function, set()).add(subsystem)
    tested = tests_of_layers(site)
    fellows: dict[str, set[str]] = {}
    for _, layers in site.layers[site.layers["layer"].isin(tested)].groupby("hazard")["layer"]:
        for layer in layers:
            fellows.setdefault(layer, set()).update(layers)

    def tied(tag: str) -> list[str]:
        layers = {own for each in served.get(tag, [tag]) for own in fellows.get(each, [each])}
        return sorted({own for each in layers for own in (each, *used.get(each, ()))})

    return {tag: tied(tag) for tag in tags}


def bases(site: Site, tags: Collection[str]) -> dict[str, Basis]:
    """Return the basis of each of these tests, by its tag."""
    tied = tied_assets(site, tags)
    inputs = _inputs(site, {own for each in tied.values() for own in each})
    failures, settings = _failures(site), _settings_text(site.settings)

    def basis(assets: list[str]) -> Basis:
        text = json.dumps([settings, *([own, *sorted(inputs[own])] for own in assets)])
        dates = {record: day for own in assets for record, day in failures.get(own, {}).items()}
        # The letters keep a spreadsheet from taking it for a number.
        return Basis(f"in-{hashlib.sha256(text.encode()).hexdigest()[:16]}", list(dates.values()))

    return {tag: basis(assets) for tag, assets in tied.items()}


def with_approvals_carried(site: Site, updated: Site) -> Site:
    """Return the site with updated rates, in which no approval has lapsed for that alone.

    Such rates move with every test that passes. The judge still holds each approval to them.
    """
    rows = site.approvals
    if not len(tags := rows.loc[rows["fingerprint"] != "", "tag"].unique()):
        return updated
    was, now = (
        rows["tag"].map({tag: own.fingerprint for tag, own in bases(each, tags.tolist()).items()})
        for each in (site, updated)
    )
    rows["fingerprint"] = rows["fingerprint"].mask(rows["fingerprint"] == was, now)
    return updated.replace(approvals=rows)


def _inputs(site: Site, tags: set[str]) -> dict[str, list[str]]:
    """Return, for each of these assets, a text for each row of the site that describes it."""
    texts: dict[str, list[str]] = {tag: [] for tag in tags}
    named = _named_rows(site)
    for table in MODEL_TABLES:
        rows, owner = site.table(table.name), table.columns[0].name
        rows = rows[rows[owner].isin(tags)]
        for tag, text in zip(rows[owner].tolist(), _row_texts(rows, table), strict=True):
            texts[tag].append(text)
        for column in table.columns:
            if column.kind is Kind.NUMBER_OR_NAME or column.name == "category":
                for tag, name in rows[[owner, column.name]].to_numpy():
                    texts[tag] += named.get((column.name == "category", name), ())
    of_hazards: dict[str, list[str]] = {}
    for table in LOPA_TABLES:
        rows = site.table(table.name)
        for name, text in zip(rows["hazard"].tolist(), _row_texts(rows, table), strict=True):
            of_hazards.setdefault(name, []).append(text)
    for name, layer in site.layers[["hazard", "layer"]].drop_duplicates().to_numpy().tolist():
        of_hazards.setdefault(layer, []).extend(of_hazards[name])
    return {tag: own + of_hazards.get(tag, []) for tag, own in texts.items()}


def _named_rows(site: Site) -> dict[tuple[bool, str], list[str]]:
    """Return the texts of what a cell may name, by whether that is a category and by its name."""
    named = {
        (True, name): [json.dumps(as_plain(each))]
        for name, each in site.settings.categories.items()
    }
    for table in (TASKS, JUDGEMENTS):
        rows = site.table(table.name)
        for task, text in zip(rows["task"].tolist(), _row_texts(rows, table), strict=True):
            named.setdefault((False, task), []).append(text)
    return named


def _row_texts(rows: pd.DataFrame, table: Table) -> Iterator[str]:
    """Yield each row's decisive cells as one text.

    Blanks and defaults are left out, so that a column of a later release ends no approval.
    """
    marked = dict(assumed_cells(rows)) if ASSUMED.name in rows else {}
    cells: list[list[str]] = [[] for _ in range(len(rows))]
    for column in sorted(table.columns, key=lambda column: column.name):
        if not column.is_decisive or column.name in _MOVE_WITH_THE_PROGRAMME:
            continue
        own = rows[column.name]
        usual = [bool(column.default)] if column.kind is Kind.FLAG else ["", column.default]
        is_assumed = marked.get(column.name, np.zeros(len(rows), dtype=bool))
        used = np.flatnonzero((own.notna() & ~own.isin(usual)).to_numpy() | is_assumed)
        for row, value in zip(used.tolist(), own.iloc[used].tolist(), strict=True):
            cells[row].append(f"{column.name}={value_text(value)}{'?' * bool(is_assumed[row])}")
    return (";".join(each) for each in cells)


def _settings_text(settings: Settings) -> str:
    """Return the settings that bear on every figure, where they differ from their defaults."""

    def differing(own: object, usual: object) -> object:
        if not (isinstance(own, dict) and isinstance(usual, dict)):
            return own
        return {n: differing(v, usual.get(n)) for n, v in own.items() if v != usual.get(n)}

    given = {name: as_plain(getattr(settings, name)) for name in _SETTINGS_OF_FIGURES}
    return json.dumps(differing(given, as_plain(Settings())), sort_keys=True)


def _failures(site: Site) -> dict[str, dict[int, pd.Timestamp]]:
    """Return the date of each dangerous failure, by the asset and by the number of its record."""
    found: dict[str, dict[int, pd.Timestamp]] = {}
    if site.history.empty:
        return found
    records = records_of_jobs(site)
    failed = records.loc[records["outcome"] == FAIL, ["tag", "job", "date"]]
    for record, tag, job, day in failed.itertuples():
        for asset in (tag, job):
            found.setdefault(asset, {})[record] = day
    return found
