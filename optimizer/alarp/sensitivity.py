"""How far an input must move before the verdict on the best safer policy flips."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from models.arrays import FloatArray
from optimizer.evaluators.assets import Assets
from optimizer.evaluators.base import Policies
from portfolios.changes.variants import scaled_rates, unchecked_variant
from portfolios.site import Site

WIDEST_FACTOR = 64
_FACTORS = np.geomspace(1 / WIDEST_FACTOR, WIDEST_FACTOR, 25)


def flip_factors(
    assets: Assets, planned: Policies, safer: Policies, extra_cost: FloatArray
) -> dict[str, FloatArray]:
    """For each pair of policies, the factor on each input; NaN if none within WIDEST_FACTOR does.

    The models are run again at each of a ladder of factors, and the crossing is interpolated.
    """
    site, asset = assets.site, planned.asset

    def with_rates(factor: float) -> Site:
        return unchecked_variant(site, **scaled_rates(site, pd.Series(factor, index=assets.tags)))

    def with_demands(factor: float) -> Site:
        tables = {name: site.table(name) for name in ("functions", "relief_valves")}
        for rows in tables.values():
            rows["demand_rate_per_year"] *= factor
        return unchecked_variant(site, **tables)

    def surplus(variant: Site) -> FloatArray:
        varied = Assets(variant)
        benefit = varied.assess(planned).risk_per_year - varied.assess(safer).risk_per_year
        return assets.disproportion[asset] * benefit - extra_cost

    def ladder(vary: Callable[[float], Site]) -> FloatArray:
        return _crossing(np.array([surplus(vary(factor)) for factor in _FACTORS]))

    events = assets.assess(planned).events_per_year - assets.assess(safer).events_per_year
    weighted = (
        events
        * (assets.disproportion * assets.escalation_probability * assets.category_cost)[asset]
    )
    return {
        "failure_rate": ladder(with_rates),
        "demand_rate": ladder(with_demands),
        "event_cost": _crossing(surplus(site) + np.outer(_FACTORS - 1, weighted)),
    }


def _crossing(surplus: FloatArray) -> FloatArray:
    """The change of sign nearest to a factor of 1, for each column."""
    crosses = (surplus[:-1] > 0) != (surplus[1:] > 0)
    distance = np.abs(np.log(_FACTORS[:-1] * _FACTORS[1:]))[:, None]
    step = np.where(crosses, distance, np.inf).argmin(axis=0)
    column = np.arange(surplus.shape[1])
    low, high = surplus[step, column], surplus[step + 1, column]
    share = np.divide(low, low - high, out=np.full_like(low, np.nan), where=crosses.any(axis=0))
    return np.asarray(_FACTORS[step] + share * np.diff(_FACTORS)[step])
