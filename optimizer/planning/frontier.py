"""Show what less risk costs, by plans along the trade-off between spend and risk."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from threading import Event

import numpy as np
import pandas as pd

from optimizer.judge.score import Score, score_today
from optimizer.planning.choices import find_choices
from optimizer.planning.limit_search import PRICE_RANGE, select_at_price
from optimizer.planning.pins import pinned_assets
from optimizer.planning.selection import select
from optimizer.planning.site_limits import SiteLimit, require_priced_risk
from optimizer.planning.waits import keeping_own_waits
from optimizer.presentation.shown import Shown
from optimizer.results.summary import site_totals
from optimizer.solver.control import Control, Progress
from portfolios.schema.outputs import OUTPUTS
from portfolios.schema.problems import InputError
from portfolios.site import Site

_COLUMNS = OUTPUTS["frontier"].names


@dataclass(frozen=True, eq=False, repr=False)
class Frontier(Shown):
    """Holds spend against risk, as `frontier` gives it.

    Attributes:
        points: A row for each plan, with its spend, risk, cost and hours a year, and the hours that
            its crews lack. `point` is "frontier", or "plan" for the plan of least cost, or "today".
        crews: A row for each crew, with the cost a year that one more hour in every month would
            save. That is blank for a crew that lacks hours, since it needs them to keep targets.

    Example:
        >>> curve = proofplan.frontier(site, points=2).points.query("point == 'frontier'")
        >>> curve["risk_per_year"].is_monotonic_decreasing
        True
    """

    points: pd.DataFrame
    crews: pd.DataFrame

    def shown(self) -> tuple[str, pd.DataFrame]:
        return "Spend against risk", self.points


def unbeaten(found: Frontier) -> pd.DataFrame:
    """Return the points that no other beats in both spend and risk, for a line to join."""
    plans = found.points[found.points["point"] != "today"]
    plans = plans.sort_values(["spend_per_year", "risk_per_year"])
    return plans[plans["risk_per_year"] == plans["risk_per_year"].cummin()]


def frontier(
    site: Site,
    *,
    points: int = 7,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Frontier:
    """Show what more spending buys: plans from the least spend to the least risk.

    Each point is a whole plan, made under the same targets, rules and pins.

    Parameters:
        site: The site, or the path of its folder or workbook.
        points: How many plans to try, from 2 to 50. One that another beats in both spend and risk
            is left out.
        on_progress: A function that is called with a `Progress` at each stage of the work.
        stop: Set this event, from any thread, to finish early with the points found so far.

    Returns:
        The figures of each point, and what one more hour is worth to each crew.

    Raises:
        InputError: `points` is out of range, or the site has `objective = "targets"` and so prices
            no risk.

    Example:
        >>> proofplan.frontier(site, points=2).points["point"].tolist()
        ['frontier', 'frontier', 'plan', 'today']
    """
    if not 2 <= points <= 50:
        raise InputError(f"A frontier has 2 to 50 points, not {points}.")
    control = Control(stop=stop or Event(), on_progress=on_progress)
    quiet = replace(control, on_progress=None, gap=0.001, rounds=1)
    require_priced_risk(site, "A frontier")
    assets = pinned_assets(site)
    choices = keeping_own_waits(find_choices(assets))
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
    found = pd.DataFrame(rows, columns=_COLUMNS).sort_values(["spend_per_year", "risk_per_year"])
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
    figures = {"point": point, **site_totals(scored)}
    return {name: figures[name] for name in _COLUMNS}
