"""The cost, crew load and broken rules of one policy for each asset and one schedule."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from models.arrays import FloatArray
from optimizer.candidates.book import Schedule
from optimizer.candidates.due_dates import due_date_schedule
from optimizer.evaluators.assets import Assessment, Assets
from optimizer.evaluators.base import Policies
from optimizer.scoring import findings
from portfolios.site import Site

HOURS_TOLERANCE = 1e-6  # sums of decimal hours are not exact in binary


@dataclass(frozen=True)
class Score:
    assets: Assets
    policies: Policies
    schedule: Schedule  # sorted by asset, then month
    assessment: Assessment
    outage_share: FloatArray
    load_hours: FloatArray  # crew by month

    @property
    def overtime_hours(self) -> FloatArray:
        """All hours past the normal ones. Those that the crew lacks are priced as overtime too."""
        return _excess(self.load_hours, self.assets.crews.normal_hours)

    @property
    def shortfall_hours(self) -> FloatArray:
        return _excess(self.overtime_hours, self.assets.crews.overtime_hours[:, None])

    @property
    def overtime_premium_per_year(self) -> float:
        return float(self.assets.crews.premium_per_year @ self.overtime_hours.sum(axis=1))

    @property
    def spend_per_year(self) -> float:
        return float(self.assessment.spend_per_year.sum()) + self.overtime_premium_per_year

    @property
    def risk_per_year(self) -> float:
        return float(self.assessment.risk_per_year.sum())

    @property
    def cost_per_year(self) -> float:
        return float(self.assessment.cost_per_year.sum()) + self.overtime_premium_per_year

    @cached_property
    def findings(self) -> pd.DataFrame:
        """Every rule that is broken, and every test that is overdue at the start."""
        return findings.tabulate(
            self.assets,
            [
                *findings.of_targets(self.assets, self.assessment),
                *findings.of_crews(self.assets, self.shortfall_hours),
                *findings.of_policies(self.assets, self.policies),
                *findings.of_schedule(self.assets, self.policies, self.schedule),
                *findings.of_overdue_tests(self.assets, self.policies),
            ],
        )


def score(assets: Assets, policies: Policies, schedule: Schedule | None = None) -> Score:
    """`policies` has one entry for each asset, in order. With no schedule, tests fall when due."""
    if schedule is None:
        schedule = due_date_schedule(assets, policies)
    schedule = schedule.take(np.lexsort((schedule.month, schedule.asset)))
    crews, horizon = assets.crews.normal_hours.shape
    inside = schedule.within(horizon)
    cell = assets.crew[inside.asset] * horizon + inside.month
    load = np.bincount(cell, hours_of_tests(assets, inside), crews * horizon).astype(float)
    share = _outage_share(assets, inside)
    assessment = assets.assess(policies, share)
    return Score(assets, policies, schedule, assessment, share, load.reshape(crews, horizon))


def score_today(site: Site) -> Score:
    assets = Assets(site, as_today=True)
    return score(assets, assets.today)


def hours_of_tests(assets: Assets, schedule: Schedule) -> FloatArray:
    asset = schedule.asset
    return np.where(schedule.is_full, assets.test_hours[asset], assets.partial_hours[asset])


def _outage_share(assets: Assets, schedule: Schedule) -> FloatArray:
    """With no full test in the horizon to go by, every one is taken to need an outage."""
    fulls = np.bincount(schedule.asset, schedule.is_full, len(assets))
    outside = np.bincount(schedule.asset, findings.needs_outage(assets, schedule), len(assets))
    return np.where(fulls > 0, outside / np.maximum(fulls, 1), 1.0) * assets.needs_shutdown


def _excess(hours: FloatArray, limit: FloatArray) -> FloatArray:
    return np.where(hours - limit > HOURS_TOLERANCE, hours - limit, 0.0)
