"""The one interface between an asset kind and the rest of the optimiser."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from portfolios.schema.months import month_offsets
from portfolios.site import Site

NO_TEST = 0


def tests_per_year(interval_months: IntArray) -> FloatArray:
    return np.where(interval_months == NO_TEST, 0.0, 12 / np.maximum(interval_months, 1))


@dataclass(frozen=True)
class Policies:
    """Any number of policies for any assets, as parallel arrays. NO_TEST is 'never done'."""

    asset: IntArray  # an evaluator sees row positions in its own table
    full_months: IntArray
    partial_months: IntArray

    def __len__(self) -> int:
        return len(self.asset)

    def take(self, which: IntArray | BoolArray) -> "Policies":
        return Policies(self.asset[which], self.full_months[which], self.partial_months[which])


@dataclass(frozen=True)
class Figures:
    """What a model says of each policy. Test costs and the price of events are added later."""

    value: FloatArray  # PFDavg, probability of failure or readiness
    target_used: FloatArray  # the judged figure over its limit: 1 is on the limit, 0 with none
    within_target: BoolArray
    good_practice: BoolArray  # the tests that this kind and class must have, whatever the figure
    events_per_year: FloatArray  # before the escalation probability
    leaks_per_year: FloatArray  # caused by testing
    other_spend_per_year: FloatArray  # downtime and replacements


class Evaluator(ABC):
    """Figures for one asset table. Building one is cheap; work is done for the assets asked of."""

    table: ClassVar[str]
    kind: ClassVar[str]  # in a planner's words, singular
    measure: ClassVar[str]  # the name of `value`
    may_go_untested: ClassVar[bool] = False  # is a policy with no full test worth considering?

    def __init__(self, site: Site) -> None:
        self.site = site
        self.rows: pd.DataFrame = site.table(self.table)

    @abstractmethod
    def targets(self) -> FloatArray:
        """Each asset's limit on `value`; NaN where it has none."""

    @abstractmethod
    def figures(self, policies: Policies) -> Figures:
        """Finite figures for any whole-month intervals, also where there is no full test."""

    @abstractmethod
    def details(self, policies: Policies) -> pd.DataFrame:
        """This kind's own columns of plan.csv, a row for each policy.

        Three text columns are always there: `dominant` (the element or input that drives the
        figure), `good_practice` (the rule that binds this asset, or "") and `note` (what a
        reader must know to trust the figure, or "").
        """

    @abstractmethod
    def over_time(
        self, asset: int, full_tests: FloatArray, partial_tests: FloatArray, months: FloatArray
    ) -> FloatArray:
        """The figure at each instant of `months`, given the dates of the tests.

        All times are months from the plan's start. `full_tests` is sorted and begins with the
        last full test before the first instant. At a test's own instant the test has been done.
        """

    def last_full_tests(self) -> FloatArray:
        """The month that each asset's next interval counts from; NaN where it is unknown."""
        return month_offsets(self.rows["last_test"], self.site.settings.start)

    def last_partial_tests(self) -> FloatArray:
        """The month of each asset's last partial test; NaN where there is none on record."""
        return np.full(len(self.rows), np.nan)
