"""How far an input must move before the verdict on an option flips."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.arrays import FloatArray, IntArray
from optimizer.evaluators.assets import Assets
from optimizer.evaluators.base import Policies
from optimizer.scoring.score import Score
from portfolios.changes.variants import only_assets, scaled_rates, unchecked_variant
from portfolios.site import Site

WIDEST_FACTOR = 64
MARGINAL_FACTOR = 2
_FACTORS = np.geomspace(1 / WIDEST_FACTOR, WIDEST_FACTOR, 25)
_MIDDLE = len(_FACTORS) // 2  # a factor of 1

Flips = dict[str, float | None]


@dataclass(frozen=True)
class Weighings:
    """Some safer policies, then some proposed measures."""

    policies: Policies
    measured: IntArray  # each measure's protection
    extra_cost: FloatArray
    weighted_benefit: FloatArray


def is_marginal(factor: float | None) -> bool:
    return factor is not None and 1 / MARGINAL_FACTOR <= factor <= MARGINAL_FACTOR


def flip_factors(scored: Score, weighings: Weighings) -> list[Flips]:
    """For each weighing, the factor on each input; None if none within WIDEST_FACTOR does it.

    The models are run again at each of a ladder of factors, and the crossing is interpolated.
    """
    if not len(weighings.extra_cost):
        return []
    whole = scored.assets
    job_tags, measured_tags = (
        whole.jobs.tags[weighings.policies.job],
        whole.protections.tags[weighings.measured],
    )
    site = only_assets(whole.site, [*job_tags, *measured_tags])
    base = Assets(site)
    planned = scored.policies.take(whole.jobs.tags.get_indexer(base.jobs.tags))
    planned = replace(planned, job=np.arange(len(planned)))
    safer = replace(weighings.policies, job=base.jobs.tags.get_indexer(job_tags))
    measured = base.protections.tags.get_indexer(measured_tags)

    def gains(assets: Assets, event_cost_factor: float = 1) -> FloatArray:
        """Each policy's weighted benefit, then the events that each measure acts on."""
        own = assets.protections
        event_weight = own.disproportion * own.escalation_probability * own.category_cost
        before, after = assets.assess(planned), assets.assess(safer)
        risks = [
            each.total(
                each.outcomes.weighted_risk_per_year
                + (event_cost_factor - 1)
                * each.outcomes.events_per_year
                * event_weight[assets.parts.protection[each.part]]
            )
            for each in (before, after)
        ]
        events = np.bincount(assets.parts.protection[before.part], before.outcomes.events_per_year)
        return np.append(risks[0][safer.job] - risks[1], event_cost_factor * events[measured])

    as_given = gains(base)
    scale = np.divide(
        weighings.weighted_benefit, as_given, out=np.zeros(len(as_given)), where=as_given != 0
    )

    def crossing(ladder: FloatArray) -> FloatArray:
        return _crossing(ladder * scale - weighings.extra_cost)

    def rerun(vary: Callable[[Site, float], Site]) -> FloatArray:
        """Outwards from a factor of 1, until each weighing has flipped."""
        ladder = np.tile(as_given, (len(_FACTORS), 1))
        for step in range(1, _MIDDLE + 1):
            below, above = _MIDDLE - step, _MIDDLE + step
            ladder[: below + 1] = gains(base.with_inputs_of(vary(site, _FACTORS[below])))
            ladder[above:] = gains(base.with_inputs_of(vary(site, _FACTORS[above])))
            if not np.isnan(crossing(ladder)).any():
                break
        return crossing(ladder)

    found = {
        "failure_rate": rerun(_with_rates),
        "demand_rate": rerun(_with_demands),
        "event_cost": crossing(as_given + np.outer(_FACTORS - 1, gains(base, 2) - as_given)),
    }
    rows = np.column_stack(list(found.values())).tolist()
    return [
        {name: x if x == x else None for name, x in zip(found, row, strict=True)} for row in rows
    ]


def _with_rates(site: Site, factor: float) -> Site:
    tags = [
        tag
        for name in ("functions", "relief_valves", "pipelines", "equipment")
        for tag in site.table(name)["tag"]
    ]
    return unchecked_variant(site, **scaled_rates(site, pd.Series(factor, index=tags)))


def _with_demands(site: Site, factor: float) -> Site:
    tables = {name: site.table(name) for name in ("functions", "relief_valves")}
    for rows in tables.values():
        rows["demand_rate_per_year"] *= factor
    return unchecked_variant(site, **tables)


def _crossing(surplus: FloatArray) -> FloatArray:
    """The change of sign nearest to a factor of 1, for each column."""
    crosses = (surplus[:-1] > 0) != (surplus[1:] > 0)
    distance = np.abs(np.log(_FACTORS[:-1] * _FACTORS[1:]))[:, None]
    step = np.where(crosses, distance, np.inf).argmin(axis=0)
    column = np.arange(surplus.shape[1])
    low, high = surplus[step, column], surplus[step + 1, column]
    share = np.divide(low, low - high, out=np.full_like(low, np.nan), where=crosses.any(axis=0))
    return np.asarray(_FACTORS[step] + share * np.diff(_FACTORS)[step])
