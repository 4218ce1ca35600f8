"""What each function is held to: its limits, and the tests that good practice asks for."""

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.safety_function.groups import VotedGroups
from models.safety_function.integrity import (
    LOW_DEMAND_LIMIT_PER_YEAR,
    PFD_LIMITS,
    PFH_LIMITS_PER_HOUR,
    SIL_CLASSES,
    below_band_edge,
    within_limit,
)
from optimizer.evaluators.base import NO_TEST, Policies
from portfolios.site import Site


class FunctionRules:
    """Arrays with an entry for each function. A limit that does not apply is infinite."""

    def __init__(self, site: Site, groups: VotedGroups) -> None:
        rows, settings = site.functions, site.settings.functions
        self.demands_per_year: FloatArray = rows["demand_rate_per_year"].to_numpy(float)
        levels = {name: level for level, name in enumerate(SIL_CLASSES, start=1)}
        sil = rows["class"].map(levels).to_numpy(float, na_value=0).astype(np.int64)
        self.sil_rated: BoolArray = sil > 0
        self.high_demand = self.sil_rated & (self.demands_per_year > LOW_DEMAND_LIMIT_PER_YEAR)

        class_limit = np.array([np.inf, *PFD_LIMITS])[sil]
        given = rows["target_pfd"].to_numpy(float, na_value=np.inf)
        self.own_pfd_limit = np.where(given < class_limit, given, np.inf)
        self.class_pfd_limit = np.where(self.high_demand, np.inf, class_limit)
        self.pfd_limit = np.minimum(self.own_pfd_limit, self.class_pfd_limit)
        self.pfh_limit = np.array([np.inf, *PFH_LIMITS_PER_HOUR])[sil * self.high_demand]

        table = settings.test_or_not_table()
        entries = np.array(list(table.values()))
        # A category that the table does not name takes the strictest entry for its class.
        entries = np.vstack([entries, entries.any(axis=0)])
        positions = {category: position for position, category in enumerate(table)}
        entry = rows["category"].map(positions).to_numpy(float, na_value=-1).astype(np.int64)
        self.unnamed_category: BoolArray = ~self.sil_rated & (entry < 0)
        listed = ~self.sil_rated & entries[entry, (rows["class"] == "M/L").to_numpy(int)]
        frequent = self.demands_per_year > settings.exempt_above_demands_per_year
        self.exempt: BoolArray = listed & frequent
        self.needs_some_test: BoolArray = listed & ~frequent
        self.longest_gap_months = settings.longest_gap_months

        self.has_partial: BoolArray = rows["partial_test_hours"].notna().to_numpy()
        self.partial_finds_nothing = self.has_partial & (groups.total(groups.partial_coverage) == 0)

    def judge(
        self, asset: IntArray, pfd: FloatArray, pfh_per_hour: FloatArray
    ) -> tuple[FloatArray, BoolArray]:
        """The share of its tightest limit that each policy uses, and whether it is within all."""
        pfh_limit = self.pfh_limit[asset]
        within = (
            below_band_edge(pfd, self.class_pfd_limit[asset])
            & below_band_edge(pfh_per_hour, pfh_limit)
            & within_limit(pfd, self.own_pfd_limit[asset])
        )
        return np.maximum(pfd / self.pfd_limit[asset], pfh_per_hour / pfh_limit), within

    def follow_good_practice(self, policies: Policies) -> BoolArray:
        asset, full, partial = policies.asset, policies.full_months, policies.partial_months
        has_full = full != NO_TEST
        has_partial = (partial != NO_TEST) & ~self.partial_finds_nothing[asset]
        longest = self.longest_gap_months
        often_enough = (has_full & (full <= longest)) | (has_partial & (partial <= longest))
        return np.asarray(
            (has_full | ~self.sil_rated[asset]) & (often_enough | ~self.needs_some_test[asset])
        )
