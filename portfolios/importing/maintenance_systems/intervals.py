"""Reads the intervals in force, as SAP PM or Maximo lists them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from portfolios.cells import read_column
from portfolios.cells.reader import Style, fold
from portfolios.headers import vocabulary
from portfolios.importing.maintenance_systems.job_finder import JobFinder, Matched
from portfolios.importing.maintenance_systems.lists import ExportedList, Layout, Row
from portfolios.loading.site_sheets import file_sheets
from portfolios.schema.columns import Column, Kind
from portfolios.schema.kinds import ASSET_NAMES
from portfolios.schema.problems import InputError, Problem
from portfolios.site import Site

_PLANS = Layout("a list of intervals", vocabulary.MAINTENANCE_PLANS, (("key", "asset"), ("cycle",)))
_DAYS_A_MONTH = 365.25 / 12
_MONTHS_IN = {
    **dict.fromkeys(("d", "day", "days", "tag", "tage"), 1 / _DAYS_A_MONTH),
    **dict.fromkeys(("w", "wk", "week", "weeks", "wch"), 7 / _DAYS_A_MONTH),
    **dict.fromkeys(("m", "mo", "mon", "month", "months", "monate"), 1.0),
    **dict.fromkeys(("y", "yr", "year", "years", "jhr", "jahre"), 12.0),
}
_SECONDS_A_DAY = 86_400  # SAP's own table holds a cycle in seconds, whatever its unit says
_DAYS_FOR_A_WORKING_DAY = 7 / 5
_INACTIVE = {"inactive", "draft", "inak", "dlfl"}
_NUMBER, _DATE = Column("number", Kind.NUMBER, "", at_least=0), Column("date", Kind.DATE, "")


def intervals_in_force(site: Site, file: Path, style: Style, encoding: str = "") -> pd.DataFrame:
    """Return a row for each active job in a file. `tag` is blank if the site has no such job."""
    sheets = file_sheets(file, lambda: encoding)
    if not (lists := list(filter(None, map(_PLANS.find, sheets)))):
        raise InputError(
            f"{file.name} is no list of intervals. It needs a plan, PM, asset or tag; a Cycle or "
            "FREQUENCY; and its Unit or FREQUNIT."
        )
    finder, found = JobFinder({name: site.table(name) for name in ASSET_NAMES}), []
    for plans in lists:
        rows = [
            row for row in plans.rows() if not _INACTIVE & set(row.text("status").lower().split())
        ]
        own = replace(style, serial_offset_days=plans.sheet.grid.serial_offset_days)
        cycles, factors, dues = (
            _column(plans, rows, name, column, own)
            for name, column in (("cycle", _NUMBER), ("factor", _NUMBER), ("due", _DATE))
        )
        for row, cycle, factor, due in zip(rows, cycles, factors, dues, strict=True):
            months = _months(plans, row, cycle) * (factor if factor > 0 else 1)
            names, key = row.every("asset"), row.text("key")
            named = finder.by_name(names) or finder.in_text(row.text("description"))
            matches = finder.by_key(row.every("key"), names)
            if not matches and named and not (key and finder.keys_of[named.tag]):
                matches = [named]
            name = next(iter(names), "")
            name = f"job {key} at {name}" if named and not matches else name
            for match in matches or [Matched("")]:
                test = "partial" if match.is_partial_given(row.text("description")) else "full"
                found.append((match.tag, test, key, name, months, due, row.number))
    if problems := [problem for plans in lists for problem in plans.problems]:
        raise InputError(problems)
    return pd.DataFrame(found, columns=["tag", "test", "key", "name", "months", "due", "row"])


def _column(
    plans: ExportedList, rows: list[Row], name: str, column: Column, style: Style
) -> np.ndarray:
    """Return one field of every row as typed values, and report the cells that cannot be read."""
    read = read_column(np.fromiter((row.cell(name) for row in rows), object), column, style=style)
    for position, error in read.errors.items():
        place = (plans.sheet.name, rows[position].number, plans.header(name))
        text = rows[position].text(name)
        plans.problems.append(Problem(*place, text, error.cause, error.remedy, error.code))
    return read.values


def _months(plans: ExportedList, row: Row, cycle: float) -> float:
    """Return a row's cycle in months, from its unit and from the calendar that it runs on."""
    in_header = plans.hint("cycle").strip(" ()[]") or "months" * ("months" in plans.header("cycle"))
    unit = fold(in_header or row.text("unit"))
    if cycle >= _SECONDS_A_DAY:
        cycle, unit = cycle / _SECONDS_A_DAY, "day"
    if unit not in _MONTHS_IN and cycle > 0:
        cause, remedy = "It is no unit of time", "Use days, weeks, months or years"
        place = (plans.sheet.name, row.number, plans.header("unit"))
        plans.problems.append(Problem(*place, unit, cause, remedy))
    months = cycle * _MONTHS_IN.get(unit, np.nan)
    if "factory" in row.text("indicator").lower() or row.text("indicator") == "2":
        months *= _DAYS_FOR_A_WORKING_DAY
    return float(months)
