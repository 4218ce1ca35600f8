"""Groups of assets that have the same policies and calendars to choose from."""

from typing import NamedTuple

import numpy as np

from models.arrays import IntArray
from optimizer.candidates.timing import Months, Timing, catch_up_month
from optimizer.evaluators.assets import Assets


class Situation(NamedTuple):
    """All that decides an asset's options. Most assets share theirs with many others."""

    last_full: float
    last_any: float
    shutdowns: Months | None  # None: full tests need no shutdown
    may_take_outage: bool
    has_partial: bool
    may_go_untested: bool
    min_months: float
    max_months: float
    locked_to: tuple[int, int] | None


def situations(assets: Assets) -> tuple[list[Situation], IntArray]:
    """The distinct situations on a site, and each asset's."""
    today = zip(
        assets.today.full_months.tolist(), assets.today.partial_months.tolist(), strict=True
    )
    columns = (
        assets.last_full.tolist(),
        assets.last_any.tolist(),
        [
            assets.shutdowns.get(unit, ()) if needed else None
            for unit, needed in zip(assets.units, assets.needs_shutdown.tolist(), strict=True)
        ],
        (assets.needs_shutdown & ~np.isnan(assets.outage_cost)).tolist(),
        assets.has_partial.tolist(),
        assets.may_go_untested.tolist(),
        assets.min_months.tolist(),
        assets.max_months.tolist(),
        [kept if locked else None for kept, locked in zip(today, assets.locked, strict=True)],
    )
    numbers: dict[Situation, int] = {}
    each = [numbers.setdefault(Situation(*row), len(numbers)) for row in zip(*columns, strict=True)]
    return list(numbers), np.array(each, dtype=np.int64)


def timing_of(situation: Situation, assets: Assets) -> Timing:
    settings = assets.site.settings
    return Timing(
        situation.last_full, situation.last_any, settings.horizon_months, catch_up_month(settings)
    )
