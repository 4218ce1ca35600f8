"""Finds how far an input must move before the verdict on an option flips."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.arrays import FloatArray, IntArray
from optimizer.assets.policies import Policies
from optimizer.assets.protections import sum_by
from optimizer.judge.score import Score
from optimizer.kinds.site_assets import Assets
from portfolios.changes.variants import (
    OWNED_TABLES,
    copied_assets,
    only_assets,
    scaled_rates,
    unchecked_variant,
)
from portfolios.schema.kinds import DEMAND_TABLES
from portfolios.site import Site

WIDEST_FACTOR = 64
MARGINAL_FACTOR = 2
_FACTORS = np.geomspace(1 / WIDEST_FACTOR, WIDEST_FACTOR, 25)
_MIDDLE = len(_FACTORS) // 2  # a factor of 1
_MOST_ROWS_AT_ONCE = 50_000

Flips = dict[str, float | None]


@dataclass(frozen=True)
class WeighedOptions:
    """Holds the options to vary: safer policies, no two for one job, then proposed measures."""

    policies: Policies
    measured: IntArray  # each measure's protection
    extra_cost: FloatArray
    weighted_benefit: FloatArray


def is_marginal(factor: float | None) -> bool:
    return factor is not None and 1 / MARGINAL_FACTOR <= factor <= MARGINAL_FACTOR


def flip_factors(scored: Score, options: WeighedOptions) -> list[Flips]:
    """Return, for each option, the factor on each input at which its verdict flips.

    It is None where no factor within WIDEST_FACTOR does so. The models are run again at a series of
    factors, and the crossing is interpolated.
    """
    if not len(options.extra_cost):
        return []
    variants = _Variants(scored, options)
    steps, ones = np.delete(_FACTORS, _MIDDLE), np.ones(len(_FACTORS) - 1)
    gains, with_dearer_events = variants.gains(
        rates=np.concatenate([[1], steps, ones]), demands=np.concatenate([[1], ones, steps])
    )
    as_given, (by_rate, by_demand) = gains[0], np.split(gains[1:], 2)
    ladders = {
        "failure_rate": np.insert(by_rate, _MIDDLE, as_given, axis=0),
        "demand_rate": np.insert(by_demand, _MIDDLE, as_given, axis=0),
        "event_cost": as_given + np.outer(_FACTORS - 1, with_dearer_events[0] - as_given),
    }
    scale = np.divide(
        options.weighted_benefit, as_given, out=np.zeros(len(as_given)), where=as_given != 0
    )
    found = {name: _crossing(each * scale - options.extra_cost) for name, each in ladders.items()}
    rows = np.column_stack(list(found.values())).tolist()
    return [
        {name: x if x == x else None for name, x in zip(found, row, strict=True)} for row in rows
    ]


class _Variants:
    """Models the assets concerned, under other failure and demand rates.

    Setting up the models costs more than running them, so many variants share one site.
    """

    def __init__(self, scored: Score, options: WeighedOptions) -> None:
        self._whole, self._planned, self._safer = scored.assets, scored.policies, options.policies
        self._measured, self._hazards = options.measured, scored.hazards
        jobs, protections = self._whole.jobs, self._whole.protections
        tags = [*jobs.tags[self._safer.job], *protections.tags[self._measured]]
        self._site = only_assets(self._whole.site, tags)

    def gains(self, rates: FloatArray, demands: FloatArray) -> FloatArray:
        """Return two tables, with a row for each pair of factors and a column for each option.

        The first holds each policy's weighted benefit, then the failures that each measure acts on.
        The second holds the same with the cost of an event doubled.
        """
        rows = sum(len(self._site.table(name)) for name in OWNED_TABLES)
        size = max(_MOST_ROWS_AT_ONCE // rows, 1)
        batches = [slice(first, first + size) for first in range(0, len(rates), size)]
        return np.concatenate([self._gains(rates[each], demands[each]) for each in batches], axis=1)

    def _gains(self, rates: FloatArray, demands: FloatArray) -> FloatArray:
        site, origins = copied_assets(self._site, len(rates))
        assets = Assets(_scaled(site, origins["copy"], rates, demands))
        whole, own, safer = self._whole, assets.protections, self._safer
        # Subsystems are not copied, and keep their tags.
        tags = origins["tag"].reindex(assets.jobs.tags).fillna(assets.jobs.tags.to_series())
        job = whole.jobs.tags.get_indexer(pd.Index(tags))
        copy = origins["copy"][own.tags].to_numpy()

        def by_copy(owner: IntArray, of: IntArray, values: FloatArray, owners: int) -> FloatArray:
            return sum_by(copy[of] * owners + owner, values, len(rates) * owners).reshape(
                -1, owners
            )

        def assessed(policies: Policies) -> tuple[FloatArray, FloatArray]:
            """Return jobs' weighted risks at both event costs, and protections' failures."""
            found = assets.assess(replace(policies.take(job), job=np.arange(len(job))))
            of, failures = assets.parts.protection[found.part], found.outcomes.failures_per_year
            risk = found.outcomes.weighted_risk_per_year
            protection = whole.protections.tags.get_indexer(pd.Index(origins["tag"][own.tags]))
            # A layer's hazards count by the present worth of its PFDavg.
            part = whole.parts.starts[protection[of]] + found.part - assets.parts.starts[of]
            met = whole.lopa.as_pfd(protection[of], found.outcomes.value) * demands[copy[of]]
            of_hazards = met * self._hazards.worth_of_parts(whole.lopa.event_costs[1])[part]
            risk, failures = risk + of_hazards, np.where(own.is_layer[of], met, failures)
            of_events = own.hazards.weighted(own.hazards.risk(failures, of), of) + of_hazards
            risks = (risk, risk + of_events)
            return (
                np.stack([by_copy(job[found.policy], of, each, len(whole.jobs)) for each in risks]),
                by_copy(protection[of], of, failures, len(whole.protections)),
            )

        before, failures = assessed(self._planned)
        after, _ = assessed(self._planned.replaced(safer))
        measured = failures[:, self._measured]
        return np.concatenate([(before - after)[..., safer.job], [measured, 2 * measured]], axis=2)


def _scaled(site: Site, copy: "pd.Series[int]", rates: FloatArray, demands: FloatArray) -> Site:
    """Return the site with each copy's failure and demand rates multiplied by its own factors."""
    # Here one subsystem has a different rate in each copy, so its elements go by their functions.
    by_function = unchecked_variant(site, elements=site.elements.assign(subsystem=""))
    tables = scaled_rates(by_function, pd.Series(rates[copy], copy.index))
    tables["elements"]["subsystem"] = site.elements["subsystem"]
    for rows in (tables[each.name] for each in DEMAND_TABLES):
        rows["demand_rate_per_year"] *= demands[copy[rows["tag"]]]
    return unchecked_variant(site, **tables)


def _crossing(surplus: FloatArray) -> FloatArray:
    """Return, for each column, the factor nearest to 1 at which it changes sign, or NaN."""
    crosses = (surplus[:-1] > 0) != (surplus[1:] > 0)
    distance = np.abs(np.log(_FACTORS[:-1] * _FACTORS[1:]))[:, None]
    step = np.where(crosses, distance, np.inf).argmin(axis=0)
    column = np.arange(surplus.shape[1])
    low, high = surplus[step, column], surplus[step + 1, column]
    share = np.divide(low, low - high, out=np.full_like(low, np.nan), where=crosses.any(axis=0))
    return np.asarray(_FACTORS[step] + share * np.diff(_FACTORS)[step])
