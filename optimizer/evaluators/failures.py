"""What the plant's records hold against a longer interval."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from models.arrays import HOURS_PER_MONTH, BoolArray, FloatArray
from optimizer.evaluators.base import Parts, months_on_record
from optimizer.evaluators.jobs import Jobs
from optimizer.evaluators.protections import Protections, sum_by
from portfolios.schema.months import month_offsets
from portfolios.site import Site

# One failure, however unlikely, happens to some asset on every large site.
_FEWEST_TO_JUDGE = 2


def failures_on_record(
    site: Site, jobs: Jobs, protections: Protections, parts: Parts, failures_per_hour: FloatArray
) -> "pd.Series[str]":
    """For each job, the objections in words, or "". `failures_per_hour` is each part's.

    A record against a function counts against every job that covers a part of it, since any of
    them may hold the fault.
    """
    texts: list[list[str]] = [[] for _ in range(len(jobs))]
    history, credibility = site.history, site.settings.evidence.credibility
    objections = list(_too_many_demands(history, protections, site))
    if (history["result"] == "fail").any():
        # A failure counts whatever its date; a pass that is dated later than the start does not.
        past = ~np.isnan(months_on_record(history["date"], site))
        history = history[(history["result"] == "fail") | past]
        assets = _exposure(history, jobs, protections, parts, failures_per_hour)
        objections += [*_since_the_last_pass(history), *_beyond_belief(assets, credibility)]
    for tag, text in objections:
        covering = parts.job[parts.protection == protections.tags.get_indexer(pd.Index([tag]))[0]]
        for job in {*covering.tolist(), *np.flatnonzero(jobs.tags == tag).tolist()}:
            texts[job].append(text)
    return pd.Series([" ".join(dict.fromkeys(own)) for own in texts], dtype=str)


def _too_many_demands(
    history: pd.DataFrame, protections: Protections, site: Site
) -> Iterator[tuple[str, str]]:
    """Counted from the asset's first record of any kind to the start, and over a year at least."""
    demands = history.loc[history["event"] == "demand", "tag"].value_counts()
    demands = demands[(demands >= _FEWEST_TO_JUDGE) & demands.index.isin(protections.tags)]
    if demands.empty or not protections.is_priced:
        return
    first = history.groupby("tag")["date"].min()[demands.index]
    years = np.maximum(-month_offsets(first, site.settings.start) / 12, 1)
    stated = protections.numbers("demand_rate_per_year")[
        protections.tags.get_indexer(demands.index)
    ]
    counts, expected = np.asarray(demands, dtype=float), stated * years
    for n in np.flatnonzero(_is_incredible(counts, expected, site.settings.evidence.credibility)):
        tag = str(demands.index[int(n)])
        yield (
            tag,
            (
                f"{tag} has {counts[n]:g} demands on record where its demand rate expects "
                f"{expected[n]:.2g}, so its risk is understated."
            ),
        )


def _is_incredible(counts: FloatArray, expected: FloatArray, credibility: float) -> BoolArray:
    """Whether so many, or more, lie beyond the credible range of the Poisson law."""
    from scipy.special import gammainc

    return np.asarray(gammainc(counts, expected) < (1 - credibility) / 2)


def _since_the_last_pass(history: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """A demand that passes may hide a failed channel, so only a test clears a failure.

    A pass on the same day is the check after the repair, and says nothing of how long it lasts.
    """
    passes = history[(history["result"] == "pass") & (history["event"] == "test")]
    last_pass = passes.groupby("tag")["date"].max().reindex(history["tag"]).to_numpy()
    failed = history[(history["result"] == "fail") & ~(history["date"].to_numpy() < last_pass)]
    for tag, rows in failed.sort_values("date").groupby("tag"):
        listed = ", ".join(
            f"a {event} on {date:%Y-%m-%d}"
            for event, date in zip(rows["event"], rows["date"], strict=True)
        )
        yield str(tag), f"{tag} failed {listed}, and has passed no test since."


def _exposure(
    history: pd.DataFrame,
    jobs: Jobs,
    protections: Protections,
    parts: Parts,
    failures_per_hour: FloatArray,
) -> pd.DataFrame:
    """By tag: the group, the failures found, and the number that the design rate expects."""
    largest = np.zeros(len(jobs))
    np.fmax.at(largest, parts.job, failures_per_hour)
    rate = pd.Series(
        sum_by(parts.protection, failures_per_hour, len(protections)), protections.tags
    )
    rate = rate.combine_first(pd.Series(largest, jobs.tags))
    group = protections.texts("equipment_group").set_axis(protections.tags)
    group = group.combine_first(jobs.texts("equipment_group").set_axis(jobs.tags))

    failed = history["result"] == "fail"
    dates = history[(history["event"] == "test") | failed].groupby("tag")["date"]
    # The first test on record looked back over one interval.
    before = pd.Series(jobs.today.full_months * float(HOURS_PER_MONTH), jobs.tags)
    hours = pd.to_timedelta(dates.max() - dates.min()).dt.days * 24.0
    hours += before.reindex(hours.index, fill_value=0)
    counted = {"group": group, "failures": failed.groupby(history["tag"]).sum()}
    return pd.DataFrame(counted | {"expected": rate * hours}).dropna(subset="expected")


def _beyond_belief(assets: pd.DataFrame, credibility: float) -> Iterator[tuple[str, str]]:
    """Each asset on its own, then each equipment group together."""

    def incredible(counts: pd.DataFrame) -> Iterator[tuple[str, str]]:
        counts = counts[counts["failures"] >= _FEWEST_TO_JUDGE]
        found_and_expected = counts[["failures", "expected"]].to_numpy(float).T
        for name, row in counts[
            _is_incredible(found_and_expected[0], found_and_expected[1], credibility)
        ].iterrows():
            found = f"has {row['failures']:g} failures on record"
            yield str(name), f"{found} where the design rate expects {row['expected']:.2g}."

    for tag, text in incredible(assets):
        yield tag, f"{tag} {text}"
    groups = assets[assets["group"] != ""].groupby("group")
    several = groups.size() > 1
    for name, text in incredible(groups[["failures", "expected"]].sum()[several]):
        for tag in assets.index[assets["group"] == name]:
            yield tag, f"Its equipment group, {name}, {text}"
