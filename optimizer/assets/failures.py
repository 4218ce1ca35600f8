"""Finds the jobs whose records hold more failures or demands than their rates allow."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from models.arrays import HOURS_PER_MONTH, BoolArray, FloatArray
from optimizer.assets.evaluator import Parts
from optimizer.assets.history import (
    cached_on_site,
    distinct_failures,
    judged_records,
)
from optimizer.assets.jobs import Jobs
from optimizer.assets.observed import observed_devices
from optimizer.assets.protections import Protections, sum_by
from portfolios.number_formats import figure_text
from portfolios.schema.history import (
    DEMAND,
    FAIL,
    TESTS,
    UNKNOWN,
)
from portfolios.schema.months import month_offsets
from portfolios.site import Site

# One failure, however unlikely, happens to some asset on every large site.
FEWEST_TO_JUDGE = 2


def too_many_on_record(
    site: Site, jobs: Jobs, protections: Protections, parts: Parts, failures_per_hour: FloatArray
) -> "pd.Series[str]":
    """Return, for each job, what it has too many of in words, or "".

    `failures_per_hour` has an entry for each part. A record against a function counts against every
    job that covers a part of it, since any of them may hold the fault.
    """
    if site.history.empty:
        return pd.Series([""] * len(jobs), dtype=str)
    texts: list[list[str]] = [[] for _ in range(len(jobs))]
    history, credibility = judged_records(site), site.settings.evidence.credibility
    objections = list(_too_many_demands(history, protections, site))
    if (history["outcome"] == FAIL).any():
        # A failure counts whatever its date; a pass that is dated later than the start does not.
        history = history[(history["outcome"] == FAIL) | (history["month"] <= 0)]
        assets = _found_and_expected(history, jobs, protections, parts, failures_per_hour)
        objections += [
            *_failing_too_often(assets, credibility),
            *_device_types_failing_too_often(site),
        ]
    for tag, text in objections:
        covering = parts.job[parts.protection == protections.tags.get_indexer(pd.Index([tag]))[0]]
        for job in {*covering.tolist(), *np.flatnonzero(jobs.tags == tag).tolist()}:
            texts[job].append(text)
    return pd.Series([" ".join(dict.fromkeys(own)) for own in texts], dtype=str)


def _too_many_demands(
    history: pd.DataFrame, protections: Protections, site: Site
) -> Iterator[tuple[str, str]]:
    """Yield a tag and a sentence for each asset with far more demands than its rate allows.

    They are counted from the asset's first record to the start, and over at least a year.
    """
    demands = history.loc[history["event"] == DEMAND, "tag"].value_counts()
    demands = demands[(demands >= FEWEST_TO_JUDGE) & demands.index.isin(protections.tags)]
    if demands.empty or not protections.is_priced:
        return
    first = history.groupby("tag")["date"].min()[demands.index]
    years = np.maximum(-month_offsets(first, site.settings.start) / 12, 1)
    stated = protections.numbers("demand_rate_per_year")[
        protections.tags.get_indexer(demands.index)
    ]
    counts, expected = np.asarray(demands, dtype=float), stated * years
    for n in np.flatnonzero(_is_too_many(counts, expected, site.settings.evidence.credibility)):
        tag = str(demands.index[int(n)])
        yield (
            tag,
            (
                f"{tag} has {counts[n]:g} demands on record where its demand rate expects "
                f"{figure_text(expected[n], 2)}, so its risk is understated."
            ),
        )


def _is_too_many(counts: FloatArray, expected: FloatArray, credibility: float) -> BoolArray:
    """Return whether each count lies above the credible range of its Poisson distribution."""
    # Summed here, since loading scipy would take longer than a what-if's whole answer.
    fewer = np.arange(counts.max(initial=0))
    log_factorials = np.cumsum(np.log(np.maximum(fewer, 1)))
    means = np.maximum(expected, 1e-300)[:, None]
    chances = np.exp(fewer * np.log(means) - means - log_factorials) * (fewer < counts[:, None])
    return np.asarray(1 - chances.sum(axis=1) < (1 - credibility) / 2)


@cached_on_site
def _device_types_failing_too_often(site: Site) -> list[tuple[str, str]]:
    """Return a job's tag and a sentence for each job with a type of device that fails too often.

    Types are judged apart, so that reliable transmitters cannot hide a valve's failures.
    """
    if (judged_records(site)["outcome"] == FAIL).sum() < FEWEST_TO_JUDGE:
        return []
    objections = []
    rows, types = observed_devices(site)
    rows = rows[rows["table"] == "elements"]
    types = types.assign(named=types["failures"] - types["failures_unnamed"])
    types = types[(types["named"] >= FEWEST_TO_JUDGE) & types["is_declared"] & (types["hours"] > 0)]
    found, expected = types[["named", "expected"]].to_numpy(float).T
    for n in np.flatnonzero(_is_too_many(found, expected, site.settings.evidence.credibility)):
        name = types.index[int(n)]
        text = (
            f"Its type of device, {name}, has {found[n]:g} failures on record where the design "
            f"rate expects {figure_text(expected[n], 2)}."
        )
        objections += [(job, text) for job in rows.loc[rows["type"] == name, "job"].unique()]
    return objections


def _found_and_expected(
    history: pd.DataFrame,
    jobs: Jobs,
    protections: Protections,
    parts: Parts,
    failures_per_hour: FloatArray,
) -> pd.DataFrame:
    """Return, by tag, the group, the failures found and the number that the design rate expects."""
    largest = np.zeros(len(jobs))
    np.fmax.at(largest, parts.job, failures_per_hour)
    rate = pd.Series(
        sum_by(parts.protection, failures_per_hour, len(protections)), protections.tags
    )
    rate = rate.combine_first(pd.Series(largest, jobs.tags))
    group = protections.texts("equipment_group").set_axis(protections.tags)
    group = group.combine_first(jobs.texts("equipment_group").set_axis(jobs.tags))

    failed = pd.Series(history.index.isin(distinct_failures(history).index), history.index)
    dates = history[
        (history["event"].isin(TESTS) & (history["outcome"] != UNKNOWN) & ~history["as_left"])
        | failed
    ].groupby("tag")["date"]
    # The first test on record is taken to cover the one interval before it.
    before = pd.Series(jobs.today.full_months * float(HOURS_PER_MONTH), jobs.tags)
    hours = pd.to_timedelta(dates.max() - dates.min()).dt.days * 24.0
    hours += before.reindex(hours.index, fill_value=0)
    counted = {"group": group, "failures": failed.groupby(history["tag"]).sum()}
    return pd.DataFrame(counted | {"expected": rate * hours}).dropna(subset="expected")


def _failing_too_often(assets: pd.DataFrame, credibility: float) -> Iterator[tuple[str, str]]:
    """Yield a tag and a sentence for each asset that fails too often, alone or with its group."""

    def too_many(counts: pd.DataFrame) -> Iterator[tuple[str, str]]:
        counts = counts[counts["failures"] >= FEWEST_TO_JUDGE]
        found_and_expected = counts[["failures", "expected"]].to_numpy(float).T
        for name, row in counts[
            _is_too_many(found_and_expected[0], found_and_expected[1], credibility)
        ].iterrows():
            found = f"has {row['failures']:g} failures on record"
            yield (
                str(name),
                f"{found} where the design rate expects {figure_text(row['expected'], 2)}.",
            )

    for tag, text in too_many(assets):
        yield tag, f"{tag} {text}"
    groups = assets[assets["group"] != ""].groupby("group")
    several = groups.size() > 1
    for name, text in too_many(groups[["failures", "expected"]].sum()[several]):
        for tag in assets.index[assets["group"] == name]:
            yield tag, f"Its equipment group, {name}, {text}"
