"""Reads from the history table what was done to each job, and when."""

from collections.abc import Callable, Mapping
from copy import copy
from functools import wraps
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from models.arrays import FloatArray
from portfolios.number_formats import percent_text
from portfolios.schema.history import (
    FAIL,
    OVERHAUL,
    SAFE_FAILURE,
    TESTS,
    elements_named,
    outcomes,
)
from portfolios.schema.months import month_offsets
from portfolios.site import Site

ONE_FAILURE_WITHIN = pd.Timedelta(days=7)
_Result = TypeVar("_Result")


def cached_on_site(function: Callable[[Site], _Result]) -> Callable[[Site], _Result]:
    """Keep a function's result on the frozen site. `functools.cache` would need its slow digest."""
    name = f"_{function.__name__}"

    @wraps(function)
    def kept(site: Site) -> _Result:
        if name not in vars(site):
            vars(site)[name] = function(site)
        result: _Result = vars(site)[name]
        return copy(result)

    return kept


@cached_on_site
def judged_records(site: Site) -> pd.DataFrame:
    """Return the history table, with each record's `outcome` and its `month` from the start."""
    history = site.history
    return history.assign(
        outcome=outcomes(site), month=month_offsets(history["date"], site.settings.start)
    )


def distinct_failures(records: pd.DataFrame) -> pd.DataFrame:
    """Return the dangerous failures among judged records, each only once.

    Two records of one asset within a week are two reports of one failure, unless they name
    different elements, or are rows of one report: of the same day, element and reference.
    """
    failed = records[records["outcome"] == FAIL]
    seen: dict[str, list[tuple[pd.Timestamp, str, str]]] = {}
    kept = []
    named_first = failed.sort_values("element", ascending=False, kind="stable")
    for row, tag, *own in named_first[["tag", "date", "element", "reference"]].itertuples():
        day, element, _ = own
        others = seen.setdefault(tag, [])
        if tuple(own) in others or not any(
            abs(day - other) <= ONE_FAILURE_WITHIN and element in ("", theirs)
            for other, theirs, _ in others
        ):
            others.append((own[0], own[1], own[2]))
            kept.append(row)
    return failed.loc[sorted(kept)]


def record_details(record: Mapping[Any, Any]) -> str:
    """Return, in words, what a record says beyond its result."""
    pop, wall = record["pop_pressure"] / record["set_pressure"], record["measured_wall_mm"]
    texts = (
        "as left" if record["as_left"] else "",
        record["element"],
        record["failure_mode"],
        f"lifted at {percent_text(pop)} of its set pressure" if pop > 0 else "",
        "did not lift" if pop == 0 else "",
        "" if np.isnan(record["plugged"]) else f"{percent_text(record['plugged'])} plugged",
        "" if np.isnan(wall) else f"least wall {wall:g} mm",
        record["remarks"],
    )
    return "; ".join(filter(None, texts))


@cached_on_site
def records_of_jobs(site: Site) -> pd.DataFrame:
    """Return the judged records, with the tag of the `job` that each applies to.

    A record that names an element goes to the job that tests that element. Unless it is a failure
    that a test found, it applies only to that element. It is then left out until that month's
    records cover all that the job does.
    """
    records = judged_records(site)
    records = records.assign(job=records["tag"])
    if (named := elements_named(site)).empty:
        return records
    elements = site.elements
    job = elements["subsystem"].where(elements["subsystem"] != "", elements["function"])
    owner = pd.DataFrame({"job": job, "function": elements["function"]})
    rows = owner.assign(rows=owner.groupby(["job", "function"])["job"].transform("size"))
    each = records.drop(columns="job").loc[named["record"]].rename_axis("record").reset_index()
    each = each.join(rows.loc[named["row"]].rename_axis("row").reset_index())
    covered = each.groupby(["job", "function", "month", "event"])["row"].transform("nunique")
    found_by_a_test = each["outcome"].isin([FAIL, SAFE_FAILURE]) & each["event"].isin(TESTS)
    each = each[found_by_a_test | (covered == each["rows"])].drop_duplicates(["record", "job"])
    return pd.concat(
        [records[~records.index.isin(named["record"])], each.set_index("record")[records.columns]]
    )


def months_on_record(dates: "pd.Series[pd.Timestamp]", site: Site) -> FloatArray:
    """Return the months from the start to each date.

    A blank gives NaN. So does a date after the first month, which earns no credit.
    """
    months = month_offsets(dates, site.settings.start)
    return np.where(months <= 0, months, np.nan)


def overhauls_of_elements(site: Site) -> FloatArray:
    """Return the month of each element's last overhaul, from its row or a record that names it."""
    months = months_on_record(site.elements["last_overhaul"], site)
    if not site.history.empty and not (named := elements_named(site)).empty:
        records = site.history.loc[named["record"]]
        done = np.where(
            records["event"] == OVERHAUL, months_on_record(records["date"], site), np.nan
        )
        np.fmax.at(months, named["row"].to_numpy(), done)
    return months


def first_on_record(site: Site, tags: pd.Index) -> FloatArray:
    """Return the month of each job's first record, or NaN if it has none up to the start."""
    if site.history.empty:
        return np.full(len(tags), np.nan)
    return np.asarray(_first_months(site).reindex(tags), dtype=float)


@cached_on_site
def _first_months(site: Site) -> "pd.Series[float]":
    first = records_of_jobs(site).groupby("job")["month"].min()
    return first[first <= 0]


def last_on_record(site: Site, tags: "pd.Series[str] | pd.Index", event: str) -> FloatArray:
    """Return the month of each job's latest such event up to the start, or NaN if it has none."""
    months = _last_months(site).get(event)
    if not months:
        return np.full(len(tags), np.nan)
    return np.array([months.get(tag, np.nan) for tag in tags.tolist()], dtype=float)


@cached_on_site
def _last_months(site: Site) -> dict[str, dict[str, float]]:
    """Return the month of the latest record up to the start, by event and then by job."""
    found: dict[str, dict[str, float]] = {}
    if site.history.empty:
        return found
    records = records_of_jobs(site)
    columns = (records[name].tolist() for name in ("event", "job", "month"))
    for event, job, month in zip(*columns, strict=True):
        if month <= 0:
            months = found.setdefault(event, {})
            months[job] = max(month, months.get(job, month))
    return found
