"""Adds up the hours observed and the failures found for each type of device."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from optimizer.assets.history import distinct_failures, judged_records, records_of_jobs
from optimizer.assets.human_error import resolve_heps
from portfolios.changes.variants import unchecked_variant
from portfolios.schema.columns import Role
from portfolios.schema.device_types import type_named, type_tagged
from portfolios.schema.history import FULL_TEST, TESTS, UNKNOWN, elements_named
from portfolios.schema.kinds import ASSET_TABLES, MODEL_TABLES, STANDALONE_TABLES
from portfolios.site import Site

_HOURS_A_DAY, _DAYS_A_MONTH = 24.0, 730 / 24
_TEST_DATES = ["tag", "last_test", "current_interval_months"]


class Observed(NamedTuple):
    """Holds a site's devices, and the operating experience of each type."""

    rows: pd.DataFrame  # each row of the site that holds a rate: `table`, `row`, `job`, `type`
    types: pd.DataFrame  # by `type`, with its exposure and failures


def observed_devices(site: Site) -> Observed:
    """Return the site's operating experience.

    A failure that could belong to any of several types counts against each of them in full.
    """
    rows = _rated_rows(site)
    # A subsystem's devices are listed in every function that it serves, but count only once.
    same = [rows["job"], rows["type"], rows["function"]]
    rows = rows.assign(in_function=rows["count"].groupby(same).transform("sum"))
    most_devices = rows.sort_values("in_function").drop_duplicates(["job", "type"], keep="last")
    devices = rows.merge(most_devices[["job", "type", "function"]])

    watched = _watched_hours(site).reindex(devices["job"], fill_value=0.0).reset_index(drop=True)
    partial = devices["partial_coverage"]
    covered = partial * watched["any"] + (devices["full_coverage"] - partial) * watched["full"]
    devices = devices.assign(
        hours=devices["count"] * covered, expected=devices["count"] * covered * devices["rate"]
    )
    types = devices.groupby("type").agg(
        equipment_group=("equipment_group", "first"),
        is_declared=("is_declared", "all"),
        assets=("job", "nunique"),
        devices=("count", "sum"),
        hours=("hours", "sum"),
        expected=("expected", "sum"),
        mean_rate=("rate", "mean"),
    )
    failed = _failures(site, rows)
    unsure = failed.groupby("record")["type"].transform("size") > 1
    counts = {"failures": failed["type"], "failures_unnamed": failed.loc[unsure, "type"]}
    for name, of_type in counts.items():
        types[name] = of_type.value_counts().reindex(types.index, fill_value=0)
    return Observed(rows, types)


def with_rates_of_types(site: Site, factors: Mapping[str, float]) -> dict[str, pd.DataFrame]:
    """Return the tables that hold failure rates, with each type's multiplied by its factor."""
    rows, tables = _rated_rows(site), {}
    for table in MODEL_TABLES:
        for rate in table.names_with(Role.FAILURE_RATE):
            own = tables[table.name] = site.table(table.name)
            types = rows[rows["table"] == table.name].set_index("row")["type"]
            own[rate] *= types.map(factors).astype(float).reindex(own.index).fillna(1.0)
    return tables


def at_design_rates(site: Site) -> Site:
    """Return the site as it was before its records updated its rates."""
    if not site._rate_factors:
        return site
    tables = with_rates_of_types(site, {name: 1 / own for name, own in site._rate_factors.items()})
    return replace(unchecked_variant(site, **tables), _rate_factors={})


def _rated_rows(site: Site) -> pd.DataFrame:
    """Return each row of the site that holds a constant failure rate, with its type of device."""
    functions, elements = site.functions, site.elements
    groups = pd.concat([functions, site.subsystems]).set_index("tag")["equipment_group"]
    job = elements["subsystem"].where(elements["subsystem"] != "", elements["function"])
    group, name = job.map(groups), elements["element"].mask(elements["element"] == job, "")
    # Without a name, a function's group would pool its transmitters with its valves.
    group = group.mask((group == "") & (name != ""), elements["function"].map(groups))
    name = name.mask((elements["subsystem"] != "") & (job.map(groups) != ""), "")
    channels = elements["voting"].str.extract(r"oo(\d+)")[0].astype(float)
    of_elements = elements.assign(
        job=job,
        equipment_group=group,
        name=(name + " " + elements["part"]).str.strip(),
        words=elements["part"].where(elements["part"] != "", elements["element"]),
        count=channels.where(elements["channel"] == "", 1),  # a named channel is that one alone
        rate=elements["lambda_du_per_hour"],
    )
    single_channel = functions[functions["lambda_du_per_hour"].notna()]
    of_functions = single_channel.assign(
        rate=single_channel["lambda_du_per_hour"],
        device="",
        words="safety function",
        partial_coverage=single_channel["partial_coverage"].fillna(0),
        full_coverage=single_channel["full_coverage"].fillna(1),
    )
    tables = {"elements": of_elements} | {
        table: own.assign(function=own["tag"], job=own["tag"], name="", count=1.0)
        for table, own in (("functions", of_functions), *_standalone_rows(site))
    }
    columns = ["function", "job", "equipment_group", "device", "name", "words", "count", "rate"]
    rows = pd.concat(
        own[[*columns, "partial_coverage", "full_coverage"]].assign(table=table, row=own.index)
        for table, own in tables.items()
    ).reset_index(drop=True)
    return rows.assign(
        type=list(map(_type_of, *(rows[each] for each in ("table", *columns[2:6])))),
        is_declared=(rows["device"] != "") | (rows["equipment_group"] != ""),
    )


def _standalone_rows(site: Site) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the name and the rows of each standalone kind that has a constant failure rate."""
    for table in STANDALONE_TABLES:
        for rate in table.names_with(Role.FAILURE_RATE):
            rows, misses = site.table(table.name), table.names_with(Role.MISS_PROBABILITY)
            own = rows.assign(
                rate=rows[rate],
                words=table.kind,
                partial_coverage=0.0,
                full_coverage=1 - resolve_heps(site, rows[misses[0]]) if misses else 1.0,
                **{name: "" for name in ("equipment_group", "device") if name not in rows},
            )
            yield table.name, own


def _type_of(table: str, group: str, device: str, name: str, words: str) -> str:
    """Return the name under which a device's records are pooled."""
    if device or group:
        return ": ".join(filter(None, (group, device or name.casefold())))
    generic = (type_named(words) or type_tagged(words)) if table == "elements" else None
    return f"any {generic.name if generic else words.casefold()}"


def _watched_hours(site: Site) -> pd.DataFrame:
    """Return, by job, the hours ending in a test with an as-found result: `any` test, or `full`."""
    records = records_of_jobs(site)
    records = records[records["event"].isin(TESTS) & (records["month"] <= 0)]
    records = records.assign(known=(records["outcome"] != UNKNOWN) & ~records["as_left"])
    jobs = pd.concat(site.table(each.name)[_TEST_DATES] for each in ASSET_TABLES).set_index("tag")
    longest = jobs["current_interval_months"] * _DAYS_A_MONTH

    def hours(tests: pd.DataFrame) -> "pd.Series[float]":
        tests = tests.groupby(["job", "date"], as_index=False).agg(known=("known", "any"))
        days = (tests["date"] - tests.groupby("job")["date"].shift()).dt.days
        # The first record covers the time since `last_test`, up to one interval.
        stated = jobs["last_test"].reindex(tests["job"]).set_axis(tests.index)
        back = (tests["date"] - stated).dt.days.clip(lower=0)
        days = days.fillna(back.clip(upper=tests["job"].map(longest).astype(float).fillna(0)))
        watched: pd.Series[float] = days.fillna(0) * tests["known"] * _HOURS_A_DAY
        return watched.groupby(tests["job"]).sum()

    full = hours(records[records["event"] == FULL_TEST])
    return pd.DataFrame({"any": hours(records), "full": full}, dtype=float).fillna(0)


def _failures(site: Site, rows: pd.DataFrame) -> pd.DataFrame:
    """Return a `record` and a `type` for each type that each dangerous failure may belong to."""
    records, named = judged_records(site), elements_named(site)
    failed = distinct_failures(records)[["tag"]].rename_axis("record").reset_index()
    unnamed = failed[~failed["record"].isin(named["record"])]
    found = [
        failed.merge(named).merge(rows[rows["table"] == "elements"], on="row"),
        *(unnamed.merge(rows, left_on="tag", right_on=owner) for owner in ("function", "job")),
    ]
    return pd.concat(found)[["record", "type"]].drop_duplicates(ignore_index=True)
