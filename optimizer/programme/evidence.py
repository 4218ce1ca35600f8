"""Works out what the plant's records say of each device type's failure rate and of demand rates."""

from dataclasses import replace

import numpy as np
import pandas as pd

from models.rate_updating import UpdatedRate, observed_rate, update_rate
from optimizer.assets.failures import FEWEST_TO_JUDGE
from optimizer.assets.history import judged_records
from optimizer.assets.observed import Observed, observed_devices, with_rates_of_types
from optimizer.results.approvals.basis import with_approvals_carried
from portfolios.schema.history import DEMAND
from portfolios.schema.kinds import DEMAND_TABLES
from portfolios.schema.months import LONGEST_INTERVAL_MONTHS
from portfolios.schema.outputs import OUTPUTS
from portfolios.schema.problems import InputError
from portfolios.schema.settings.evidence import EvidenceSettings
from portfolios.site import Site

_COUNTS = ("equipment_group", "assets", "devices", "hours", "failures", "failures_unnamed")


def rate_evidence(site: Site) -> pd.DataFrame:
    """Set the design failure rates against the plant's records, by type of device.

    Parameters:
        site: A site with a history table, or its path.

    Returns:
        A row for each type that has records, with its design, observed and updated rates and their
        bounds. Rates are one device's, and `hours` are device-hours times the share of failures
        that the tests can find. `factor` is what `with_updated_rates` applies, and `verdict` says
        why. docs/records.md has the method.

    Raises:
        InputError: A type has failures on record, but a failure rate of 0.

    Example:
        >>> evidence = proofplan.rate_evidence(site).set_index("device_type")
        >>> evidence.loc["any level transmitter", "verdict"]
        'stays: too little evidence'
    """
    return _evidence(observed_devices(site), site.settings.evidence)


def _evidence(observed: Observed, settings: EvidenceSettings) -> pd.DataFrame:
    types, rows = observed.types, []
    for name, own in types[(types["hours"] > 0) | (types["failures"] > 0)].iterrows():
        design = own["expected"] / own["hours"] if own["hours"] else own["mean_rate"]
        if not design and own["failures"]:
            raise InputError(f"{name} has failures on record, but a failure rate of 0. Give one.")
        if design:
            level, spread = settings.credibility, settings.conservative_factor
            found = update_rate(design, own["failures"], own["hours"], spread, level)
            refuted = own["failures"] >= FEWEST_TO_JUDGE and found.observed_low_per_hour > design
            found = found.no_lower_than_the_records() if refuted else found
            verdict = _verdict(found, design, own["is_declared"], settings)
            rows.append((name, *own[list(_COUNTS)], design, *found, *verdict, refuted))
    return pd.DataFrame(rows, columns=OUTPUTS["rate_evidence"].names)


def _verdict(
    found: UpdatedRate, design: float, is_declared: bool, settings: EvidenceSettings
) -> tuple[float, str]:
    """Return the factor on the design rate, and the verdict in words.

    A rate rises on any evidence, but falls only as far as its upper bound has fallen.
    """
    if found.updated_per_hour > design:
        return found.updated_per_hour / design, "rises"
    if found.credible_high_per_hour >= design:
        return 1.0, "stays: too little evidence"
    if not is_declared:
        return 1.0, "stays: no device or equipment_group"
    return max(found.credible_high_per_hour / design, 1 / settings.longest_step), "falls"


def with_updated_rates(site: Site) -> Site:
    """Return the site with each type's undetected rate scaled by its `factor` in `rate_evidence`.

    Plan with the result, but save the original. Updating an updated site counts its records twice.

    Parameters:
        site: A site with a history table, or its path.

    Returns:
        A new site. No full interval of a type with records may grow past the setting
        `evidence.longest_step` times today's. Whether its failures are too many is still judged
        against the design rates.

    Raises:
        InputError: The records give no observed time and no failure, or a type has failures on
            record but a rate of 0.

    Example:
        >>> updated = proofplan.with_updated_rates(site)
        >>> updated == site
        False
    """
    observed, settings = observed_devices(site), site.settings.evidence
    evidence = _evidence(observed, settings)
    factors = dict(zip(evidence["device_type"], evidence["factor"], strict=True))
    if not factors:
        raise InputError(
            "No rate can be updated: the history table has no failure, and no test with a result "
            "that follows an earlier one."
        )
    rows = observed.rows[observed.rows["type"].isin(list(factors))]
    tables = with_rates_of_types(site, factors) | {"subsystems": site.subsystems}
    for own in (tables[name] for name in tables if name != "elements"):
        step = np.floor(own["current_interval_months"] * settings.longest_step)
        step = step.clip(lower=own["min_interval_months"], upper=LONGEST_INTERVAL_MONTHS)
        step = step.where(own["tag"].isin(rows["job"]))
        own["max_interval_months"] = np.fmin(own["max_interval_months"], step)
    so_far = {name: own * site._rate_factors.get(name, 1) for name, own in factors.items()}
    updated = replace(site.replace(settings=None, **tables), _rate_factors=so_far)
    return with_approvals_carried(site, updated)


def demand_evidence(site: Site) -> pd.DataFrame:
    """Set the assumed demand rates against the demands on record. No rate is changed by this.

    Each asset is watched from its first record of any kind, or its subsystems', to the site's
    start, and for a year at least.

    Parameters:
        site: A site with a history table, or its path.

    Returns:
        A row for each function and relief valve with a record, the most understated first. It has
        the `years` watched, the `demands`, the assumed and observed rates, bounds at the setting
        `evidence.credibility`, and a `verdict` of "understated", "overstated" or "credible".

    Raises:
        InputError: The site is given as a path, and cannot be read.

    Example:
        >>> row = proofplan.demand_evidence(site).set_index("tag").loc["LZHH-103"]
        >>> print(row["demands"], row["years"], row["assumed_per_year"], row["verdict"])
        2 6.0 0.3 credible
    """
    records, elements = judged_records(site), site.elements
    first = records.groupby("tag")["month"].min()
    shared = elements["subsystem"].map(first).astype(float).groupby(elements["function"]).min()
    demands = records.loc[records["event"] == DEMAND, "tag"].value_counts()
    assets = pd.concat(site.table(each.name) for each in DEMAND_TABLES).set_index("tag")
    since = np.fmin(first.reindex(assets.index), shared.reindex(assets.index))
    rows = []
    for tag, month in pd.Series(since).dropna().items():
        years, count = max(-month / 12, 1), int(demands.get(tag, 0))
        assumed = assets["demand_rate_per_year"][str(tag)]
        rate, low, high = observed_rate(count, years, site.settings.evidence.credibility)
        verdict = "understated" if assumed < low else "overstated" if assumed > high else "credible"
        rows.append((tag, years, count, assumed, rate, low, high, verdict))
    table = pd.DataFrame(rows, columns=OUTPUTS["demand_evidence"].names)
    surplus = table["demands"] - table["assumed_per_year"] * table["years"]
    order = np.lexsort((-surplus.to_numpy(float), table["verdict"] != "understated"))
    return table.take(order).reset_index(drop=True)
