"""What less risk costs: plans along the trade-off between spend and risk."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from threading import Event

import numpy as np
import pandas as pd

from optimizer.evaluators.assets import Assets
from optimizer.planning.choices import find_choices
from optimizer.planning.selection import select
from optimizer.planning.site_limits import (
    PRICE_RANGE,
    SiteLimit,
    require_priced_risk,
    select_at_price,
)
from optimizer.results.shown import Shown
from optimizer.results.summary import headline
from optimizer.scoring.score import Score, score_today
from optimizer.solver.control import Control, Progress
from portfolios.schema.problems import InputError
from portfolios.site import Site

_FIGURES = ("spend_per_year", "risk_per_year", "cost_per_year", "hours_per_year", "shortfall_hours")


@dataclass(frozen=True, eq=False, repr=False)
class Frontier(Shown):
    points: pd.DataFrame  # `point` is "frontier", "plan" or "today"
    crews: pd.DataFrame  # what one more hour in every month saves in cost a year

    def shown(self) -> tuple[str, pd.DataFrame]:
        return "Spend against risk", self.points


def frontier(
    site: Site,
    *,
    points: int = 7,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Frontier:
    """Up to `points` plans, from the least spend to the least risk. Each keeps every target."""
    if not 2 <= points <= 50:
        raise InputError(f"A frontier has 2 to 50 points, not {points}.")
    control = Control(stop=stop or Event(), on_progress=on_progress)
    quiet = replace(control, on_progress=None, gap=0.001, rounds=1)
    require_priced_risk(site, "A frontier")
    assets = Assets(site)
    choices = find_choices(assets)
    control.report("Planning at the least cost")
    best = select(choices, choices.candidates.assessment.cost_per_year, quiet)

    rows = []
    # What a unit of risk may cost: nothing, then round the usual disproportion factors, then all.
    worths = [1 / PRICE_RANGE, *np.geomspace(1, 30, points - 2).tolist(), PRICE_RANGE / 100]
    for number, worth in enumerate(worths, start=1):
        if control.should_stop():
            break
        control.report(f"Frontier point {number} of {points}")
        limit = SiteLimit("spend_per_year", np.inf)
        rows.append(_row("frontier", select_at_price(choices, limit, 1 / worth, quiet).score))
    found = pd.DataFrame(rows, columns=["point", *_FIGURES]).sort_values(list(_FIGURES[:2]))
    found = found[found["risk_per_year"] < found["risk_per_year"].cummin().shift(fill_value=np.inf)]
    marks = [_row("plan", best.score), _row("today", score_today(site))]

    worth_per_year = best.hour_prices.sum(axis=1)
    lacking = best.score.shortfall_hours.sum(axis=1)
    crews = pd.DataFrame(
        {
            "crew": assets.jobs.crews.names,
            # A crew that lacks hours needs them to keep targets, which has no price.
            "saving_per_year_of_an_hour_a_month": np.where(lacking > 0, np.nan, worth_per_year),
            "worth_of_one_hour": np.where(lacking > 0, np.nan, worth_per_year / 12),
            "shortfall_hours": lacking,
        }
    )
    return Frontier(pd.DataFrame([*found.to_dict("records"), *marks]), crews)


def _row(point: str, scored: Score) -> dict[str, object]:
    figures = headline(scored)
    return {"point": point} | {name: figures[name] for name in _FIGURES}
