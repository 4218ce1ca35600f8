"""What the plant's records say: failure rates by equipment group, and compliance."""

import numpy as np
import pandas as pd

from models.rate_updating import UpdatedRate, update_rate
from optimizer.evaluators.base import NO_TEST
from optimizer.scoring.findings import OVERDUE
from optimizer.scoring.score import score_today
from portfolios.changes.variants import scaled_rates
from portfolios.schema.problems import InputError
from portfolios.site import Site

_TABLES = {"functions": "lambda_du_per_hour", "relief_valves": "lambda_fto_per_hour"}


def rate_evidence(site: Site) -> pd.DataFrame:
    """Design against observed, for each equipment group with records. Rates are an asset's.

    An asset is observed from its first record to its last. A failure in the first record counts,
    though the time before it does not.
    """
    history = site.history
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
    tables = scaled_rates(site, scale)
    for name in _TABLES:
        rows = tables[name]
        step = np.floor(rows["current_interval_months"] * site.settings.evidence.longest_step)
        step = step.clip(lower=rows["min_interval_months"], upper=1200).where(
            rows["tag"].isin(scale.index)
        )
        tables[name] = rows.assign(max_interval_months=np.fmin(rows["max_interval_months"], step))
    return site.replace(settings=None, **tables)


def compliance(site: Site) -> pd.DataFrame:
    """Today's functions by unit, kind and class: tested, exempt, wrongly untested, and overdue."""
    today, count = score_today(site), len(site.functions)
    policies, found = today.policies, today.findings
    tested = ((policies.full_months != NO_TEST) | (policies.partial_months != NO_TEST))[:count]
    exempt = ~tested & today.assessment.good_practice[:count]
    table = site.functions[["unit", "kind", "class"]].assign(
        functions=1,
        tested=tested,
        exempt=exempt,
        untested_but_required=~tested & ~exempt,
        overdue=site.functions["tag"].isin(found.loc[found["problem"] == OVERDUE, "tag"]),
    )
    return table.groupby(["unit", "kind", "class"]).sum().reset_index()


def _grouped_assets(site: Site) -> pd.DataFrame:
    """By tag: the group, and the undetected failure rate of all its channels together."""
    elements = site.elements
    channels = elements["voting"].str.extract(r"oo(\d+)")[0].astype(float)
    summed = (elements["lambda_du_per_hour"] * channels).groupby(elements["function"]).sum()
    parts = [
        site.table(name)
        .set_index("tag")[["equipment_group", rate]]
        .rename(columns={rate: "design_per_hour"})
        for name, rate in _TABLES.items()
    ]
    assets = pd.concat(parts).fillna({"design_per_hour": summed})
    return assets[assets["equipment_group"] != ""]
