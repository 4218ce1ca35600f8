"""Gathers the price, hours, last date and longest interval of the overhauls that a plan chooses."""

from collections.abc import Mapping
from itertools import pairwise
from statistics import median_high

import numpy as np
import pandas as pd

from models.arrays import FloatArray
from optimizer.assets.catch_up import catch_up_months
from optimizer.assets.columns import StackedTables
from optimizer.assets.condition import Condition
from optimizer.assets.history import overhauls_of_elements
from optimizer.assets.policies import NO_TEST
from optimizer.assets.shutdowns import site_shutdowns
from portfolios.schema.subsystems import has_planned_overhaul
from portfolios.site import Site

_END_OF_TIME_MONTHS = 1_000_000


class OverhaulTerms:
    """Holds the terms of each job's overhaul, as arrays.

    An overhaul renews every element of its subsystem, so the oldest element and the shortest life
    apply to all of them.
    """

    def __init__(
        self, site: Site, jobs: StackedTables, shutdowns: Mapping[str, tuple[int, ...]]
    ) -> None:
        is_planned = has_planned_overhaul(site).to_numpy()
        elements = site.elements[is_planned]
        job = jobs.tags.get_indexer(pd.Index(elements["subsystem"]))

        def least(of_elements: FloatArray) -> FloatArray:
            result = np.full(len(jobs), np.inf)
            np.fmin.at(result, job, of_elements)
            return result

        self.is_planned = np.bincount(job, minlength=len(jobs)) > 0
        self.hours = jobs.numbers("overhaul_hours", 0) * self.is_planned
        self.cost = jobs.numbers("overhaul_cost", 0) * self.is_planned
        stated = overhauls_of_elements(site)[is_planned]
        service = Condition(site, elements["subsystem"]).service(stated, np.zeros(len(job)))
        self.last = np.minimum(least(service.since), 0)
        lives = elements["life_months"].fillna(site.settings.mission_months)
        self.life_months = least(lives.to_numpy(float))
        self.useful_life_months = least(elements["useful_life_months"].to_numpy(float))

        hours = elements[["bypass_hours", "partial_bypass_hours"]].max(axis=1).fillna(0)
        self.work_needs_bypass = np.bincount(job, hours, len(jobs)) > 0

        has_shutdowns = jobs.texts("unit").isin(list(shutdowns)).to_numpy()
        self.needs_shutdown = (
            self.is_planned
            & (has_shutdowns | (jobs.numbers("needs_shutdown", 0) > 0))
            & (jobs.numbers("overhaul_while_running", 0) == 0)
        )
        self._horizon = site.settings.horizon_months
        self._past_and_coming = site_shutdowns(site, -np.inf).long_enough(
            jobs.texts("unit").to_numpy(object), self.hours
        )
        today = jobs.numbers("current_overhaul_interval_months")
        today = np.where(np.isnan(today), self.life_months, today)
        self.today_months = np.where(self.is_planned, today, NO_TEST).astype(np.int64)
        self.catch_up = catch_up_months(site.settings, self.last + self.today_months)

    @property
    def longest_months(self) -> FloatArray:
        return np.minimum(self.life_months, self.useful_life_months)

    def expected_shutdowns(self, job: int) -> range:
        """Return the months past the horizon in which a job's overhaul can expect a shutdown.

        They follow the last that is long enough, at the usual spacing of those. That takes two,
        past ones included. None is expected within the horizon, where no work could be booked.
        """
        months = self._past_and_coming[job]
        if not (gaps := [later - earlier for earlier, later in pairwise(months)]):
            return range(0)
        spacing, last = median_high(gaps), months[-1]
        earliest = max(self._horizon, last + 1)
        return range(earliest + (last - earliest) % spacing, _END_OF_TIME_MONTHS, spacing)
