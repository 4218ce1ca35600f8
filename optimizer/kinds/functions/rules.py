"""Finds the limits on each function, and the tests that good practice asks of it."""

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.safety_function.integrity import (
    LOW_DEMAND_LIMIT_PER_YEAR,
    PFD_LIMITS,
    PFH_LIMITS_PER_HOUR,
    SIL_CLASSES,
    achieved_sil,
    highest_in_band,
    highest_within,
)
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.kinds.functions.inputs import Structure
from portfolios.site import Site


class FunctionRules:
    """Holds the rules for each function, as arrays. A limit that does not apply is infinite."""

    def __init__(self, site: Site, structure: Structure) -> None:
        rows, settings = site.functions, site.settings.functions
        self.demands_per_year: FloatArray = rows["demand_rate_per_year"].to_numpy(float)
        levels = {name: level for level, name in enumerate(SIL_CLASSES, start=1)}
        sil = rows["class"].map(levels).to_numpy(float, na_value=0).astype(np.int64)
        self.class_sil: IntArray = sil  # 0 for SIL E and M/L
        # Only a layer of a hazard can have none, and it may stand for any SIL.
        self.has_no_class: BoolArray = (rows["class"] == "").to_numpy()
        self.sil_rated: BoolArray = (sil > 0) | self.has_no_class

        stated = rows["demand_mode"].to_numpy(object)
        often = self.demands_per_year > LOW_DEMAND_LIMIT_PER_YEAR
        said_high = (stated == "high") | (stated == "continuous")
        self.high_demand: BoolArray = said_high | (self.sil_rated & often)
        self.mode_overruled: BoolArray = self.high_demand & (stated == "low")
        # A rate of one a year or less contradicts the stated mode, so it is not trusted.
        self.always_meets_a_demand: BoolArray = (stated == "continuous") | (said_high & ~often)
        self.pfh_demands_per_year = np.where(
            self.always_meets_a_demand, np.inf, self.demands_per_year
        )
        self.demand_mode = np.select(
            [said_high, self.high_demand, self.sil_rated], [stated, "high", "low"], stated
        )

        class_limit = np.array([np.inf, *PFD_LIMITS])[sil * ~self.high_demand]
        given = rows["target_pfd"].to_numpy(float, na_value=np.inf)
        self.pfd_limit = np.minimum(given, class_limit)
        # The hardware must be fit for the band of the target, whatever the class is called.
        self.required_sil: IntArray = np.maximum(sil, achieved_sil(given))
        self.pfh_limit = np.array([np.inf, *PFH_LIMITS_PER_HOUR])[sil * self.high_demand]
        self._highest_pfd = np.minimum(highest_within(given), highest_in_band(class_limit))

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

        job_rows, self._parts, groups = structure.job_rows, structure.parts, structure.groups
        has_partial = job_rows["partial_test_hours"].notna().to_numpy()[self._parts.job]
        # This has an entry for each part.
        self.partial_finds_nothing = has_partial & ~groups.has_partial_coverage

    def limits_used(
        self, function: IntArray, pfd: FloatArray, pfh_per_hour: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the fractions that these figures take of the limits on PFDavg and on PFH."""
        highest_pfh = highest_in_band(self.pfh_limit[function])
        return pfd / self._highest_pfd[function], pfh_per_hour / highest_pfh

    def follow_good_practice(self, policies: Policies, partial_finds_some: BoolArray) -> BoolArray:
        """Return whether each policy is good practice. The rule holds for each part separately."""
        part, full, partial = policies.job, policies.full_months, policies.partial_months
        function, has_full = self._parts.protection[part], full != NO_TEST
        has_partial = (partial != NO_TEST) & partial_finds_some
        longest = self.longest_gap_months
        often_enough = (has_full & (full <= longest)) | (has_partial & (partial <= longest))
        return np.asarray(
            (has_full | ~self.sil_rated[function])
            & (often_enough | ~self.needs_some_test[function])
        )
