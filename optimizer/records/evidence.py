"""What the plant's records say: failure rates by equipment group, and compliance."""

import numpy as np
import pandas as pd

from models.arrays import BoolArray
from models.rate_updating import UpdatedRate, update_rate
from optimizer.evaluators.base import months_on_record
from optimizer.scoring.findings import DATE_UNKNOWN, OVERDUE
from optimizer.scoring.score import score_today
from portfolios.changes.variants import scaled_rates
from portfolios.schema.functions import tested_rows
from portfolios.schema.problems import InputError
from portfolios.site import Site

_TABLES = ("functions", "subsystems", "relief_valves")


def rate_evidence(site: Site) -> pd.DataFrame:
    """Design against observed, for each equipment group with records. Rates are an asset's.

    An asset is observed from its first record to its last. A failure in the first record counts,
    though the time before it does not.
    """
    history = site.history
    history = history[~np.isnan(months_on_record(history["date"], site))]
    # A demand that passes may hide a failed channel, so it adds no observed time.
    records = history[(history["event"] == "test") | (history["result"] == "fail")].groupby("tag")
    assets = _grouped_assets(site).assign(
        hours=pd.to_timedelta(records["date"].max() - records["date"].min()).dt.days * 24.0,
        failures=(site.history["result"] == "fail").groupby(site.history["tag"]).sum(),
    )
    settings, rows = site.settings.evidence, []
    for name, group in assets.groupby("equipment_group"):
        hours, failures = float(group["hours"].sum()), int(group["failures"].sum())
        expected = float((group["design_per_hour"] * group["hours"]).sum())
        if failures and not expected:
            raise InputError(
                f"Group {name} has failures but no observed time or no design rate. "
                "Add the earlier test of an asset to the history table."
            )
        if expected:
            design = expected / hours
            found = update_rate(
                design, failures, hours, settings.conservative_factor, settings.credibility
            )
            rows.append(
                (name, len(group), hours, failures, design, *found, found.updated_per_hour / design)
            )
    columns = ["equipment_group", "assets", "hours", "failures", "design_per_hour"]
    return pd.DataFrame(rows, columns=[*columns, *UpdatedRate._fields, "factor"])


def with_updated_rates(site: Site) -> Site:
    """The site with each group's rates scaled, and its intervals' growth limited to one step."""
    factors = rate_evidence(site).set_index("equipment_group")["factor"]
    if factors.empty:
        raise InputError("No rate can be updated: no equipment_group has two records of one asset.")
    scale = _grouped_assets(site)["equipment_group"].map(factors).dropna()
    tables, elements = scaled_rates(site, scale), site.elements
    shared = elements.loc[elements["function"].isin(scale.index), "subsystem"]
    updated = {*scale.index, *shared} - set(
        site.functions.loc[~tested_rows(site, "functions"), "tag"]
    )
    for name in _TABLES:
        rows = tables.get(name, site.table(name))
        step = np.floor(rows["current_interval_months"] * site.settings.evidence.longest_step)
        step = step.clip(lower=rows["min_interval_months"], upper=1200).where(
            rows["tag"].isin(updated)
        )
        tables[name] = rows.assign(max_interval_months=np.fmin(rows["max_interval_months"], step))
    return site.replace(settings=None, **tables)


def compliance(site: Site) -> pd.DataFrame:
    """Today's functions by unit, kind and class: tested, exempt, wrongly untested, and overdue.

    A function is tested if all of its tests are done, and overdue if any of them is.
    """
    today, count = score_today(site), len(site.functions)
    assets, found = today.assets, today.findings

    def in_any_of_its_tests(applies: BoolArray) -> BoolArray:
        return np.bincount(assets.parts.protection, applies[assets.parts.job])[:count] > 0

    tested = ~in_any_of_its_tests(np.isinf(today.policies.any_gap_months))
    exempt = ~tested & today.standing.good_practice[:count]
    table = site.functions[["unit", "kind", "class"]].assign(
        functions=1,
        tested=tested,
        exempt=exempt,
        untested_but_required=~tested & ~exempt,
        **{
            column: in_any_of_its_tests(
                assets.jobs.tags.isin(found.loc[found["problem"] == problem, "tag"])
            )
            for column, problem in (("overdue", OVERDUE), ("last_test_unknown", DATE_UNKNOWN))
        },
    )
    return table.groupby(["unit", "kind", "class"]).sum().reset_index()


def _grouped_assets(site: Site) -> pd.DataFrame:
    """By tag: the group, and the undetected failure rate of all its channels together."""
    elements = site.elements
    channels = elements["voting"].str.extract(r"oo(\d+)")[0].astype(float)
    # A row that names its channel stands for that one alone.
    rates = elements["lambda_du_per_hour"] * channels.where(elements["channel"] == "", 1)
    by_function = rates.groupby(elements["function"]).sum()
    by_subsystem = (
        rates.groupby([elements["subsystem"], elements["function"]]).sum().groupby(level=0).max()
    )
    functions, subsystems, valves = (site.table(name).set_index("tag") for name in _TABLES)
    assets = pd.concat(
        rows[["equipment_group"]].assign(design_per_hour=design)
        for rows, design in (
            (functions, functions["lambda_du_per_hour"].fillna(by_function)),
            (subsystems, by_subsystem.reindex(subsystems.index)),
            (valves, valves["lambda_fto_per_hour"]),
        )
    )
    return assets[assets["equipment_group"] != ""]
