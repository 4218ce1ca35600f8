"""Reads a plan's folder back, also after a spreadsheet has saved its files."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from optimizer.results.plan import Plan
from portfolios.cells import read_column
from portfolios.reading.text_files import read_text_grid
from portfolios.schema.columns import Column, Kind
from portfolios.schema.problems import InputError, Problem
from portfolios.schema.settings import FORMAT_VERSION
from portfolios.site import Site
from proofplan.files.layout import SUMMARY_FILE, TABLE_FILES

# A fault in one of these stops the reading. The rest are results, which scoring makes anew.
_DECISIONS = {
    column.name: column
    for column in (
        Column("tag", Kind.TEXT, ""),
        Column("full_interval_months", Kind.WHOLE, "", "months", at_least=1),
        Column("partial_interval_months", Kind.WHOLE, "", "months", at_least=1),
        Column("month", Kind.MONTH, ""),
        Column("test", Kind.CHOICE, "", choices=("full", "partial")),
    )
}
_NEEDED = {
    "intervals": ("tag", "full_interval_months", "partial_interval_months"),
    "schedule": ("tag", "month", "test"),
}
_TEXT = (
    "tag unit crew category description reason note detail dominant shutdown_units month moved_by"
)
_FLAGS = "meets_target today_meets_target overdue needs_shutdown outage replace breaks_rule"


def load_plan(folder: str | PathLike[str], site: Site) -> Plan:
    """A plan as it was saved or edited. Nothing is recomputed: `evaluate` does that."""
    folder = Path(folder)
    summary = _read_summary(folder / SUMMARY_FILE)
    problems: list[Problem] = []
    tables: dict[str, Any] = {"crew_load": pd.DataFrame(), "exceptions": pd.DataFrame()}
    for name, file in TABLE_FILES.items():
        if (folder / file).is_file():
            tables[name] = _read_table(folder / file, _NEEDED.get(name, ()), problems)
        elif name in _NEEDED:
            raise InputError(f"There is no plan in {folder}: it has no {file}.")
    if problems:
        raise InputError(problems)
    return Plan(site, summary=summary, **tables)


def _read_summary(path: Path) -> dict[str, Any]:
    if not path.is_file():
        return {}
    try:
        summary = dict(json.loads(path.read_bytes()))
        newer = summary.get("format_version", FORMAT_VERSION) > FORMAT_VERSION
    except (ValueError, TypeError) as error:
        raise InputError(f"{path} is damaged ({error}). Remove it, or plan again.") from error
    if newer:
        raise InputError(
            f"{path} has format_version {summary['format_version']}, and this proofplan reads up "
            f"to {FORMAT_VERSION}. Install a newer one."
        )
    return summary


def _read_table(path: Path, needed: tuple[str, ...], problems: list[Problem]) -> pd.DataFrame:
    grid = read_text_grid(path, "")
    filled = np.flatnonzero((grid.cells != "").any(axis=1))
    names = [["_".join(cell.casefold().split()) for cell in grid.cells[row]] for row in filled[:20]]
    top = next((place for place, row in enumerate(names) if set(needed) <= set(row)), None)
    if top is None:
        cause = f"No row has the headers {', '.join(needed)}" if needed else "It is empty"
        problems.append(Problem(path.name, cause=cause, remedy="Put the header row back"))
        return pd.DataFrame()
    rows, columns = filled[top + 1 :], {}
    for index, name in enumerate(names[top]):
        cells = grid.cells[rows, index]
        if name in needed and name in columns:
            problems.append(Problem(path.name, None, name, "", "It is there twice", "Remove one"))
        elif name in needed:
            read = read_column(cells, _DECISIONS[name])
            columns[name] = pd.Series(
                read.values, dtype=str if read.values.dtype == object else None
            )
            problems += [
                Problem(path.name, int(rows[at]) + 1, name, cells[at], error.cause, error.remedy)
                for at, error in read.errors.items()
            ]
        elif name:
            columns[name] = _result_column(name, pd.Series(cells, dtype=str), grid.delimiter)
    table = pd.DataFrame(columns)
    whole = [
        name
        for name, column in table.items()
        if str(name).endswith("interval_months") and column.dtype.kind in "fi"
        if not (column % 1 > 0).any()
    ]
    return table.astype(dict.fromkeys(whole, "Int64"))


def _result_column(name: str, texts: "pd.Series[str]", delimiter: str) -> "pd.Series[Any]":
    if name in _FLAGS.split():
        return texts.str.casefold().isin(["yes", "true"])
    if name in _TEXT.split() or "next_" in name:
        return texts
    try:
        points = texts if delimiter == "," else texts.str.replace(",", ".")
        return points.mask(texts == "").astype(float)
    except ValueError:
        return texts
