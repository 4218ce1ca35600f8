"""Gathers each protection's limits and hazard, and its results under its tests."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.assets.columns import StackedTables
from optimizer.assets.evaluator import Evaluator, Figures
from optimizer.hazards.risk import Hazards
from portfolios.site import Site

# The columns of `Outcomes.limit_used`. The target binds twice: over a life, and over the horizon.
LIMITS = 4
TARGET, PFH_LIMIT, HORIZON, TOLERABILITY = range(LIMITS)


@dataclass(frozen=True)
class Outcomes:
    """Holds the results of some parts or protections.

    Every field adds up over a protection's parts.
    """

    summed_value: FloatArray
    limit_used: FloatArray  # the share of each limit: above 1 misses it, 0 if none
    practice_faults: FloatArray  # the number of its tests that fall short of good practice
    failures_per_year: FloatArray  # before they escalate to events
    leaks_per_year: FloatArray
    risk_per_year: FloatArray  # NaN where the site prices no risk
    weighted_risk_per_year: FloatArray  # times the disproportion factor; 0 if not priced

    @property
    def value(self) -> FloatArray:
        return np.minimum(self.summed_value, 1)

    @property
    def target_used(self) -> FloatArray:
        used = self.limit_used
        return np.maximum(np.maximum(used[:, TARGET], used[:, PFH_LIMIT]), used[:, HORIZON])

    @property
    def within_target(self) -> BoolArray:
        return self.target_used <= 1

    @property
    def tolerable(self) -> BoolArray:
        return self.limit_used[:, TOLERABILITY] <= 1

    @property
    def within_limits(self) -> BoolArray:
        return self.within_target & self.tolerable

    @property
    def good_practice(self) -> BoolArray:
        return np.asarray(self.practice_faults == 0)

    @property
    def meets_target(self) -> BoolArray:
        """Return whether each keeps its target, its tolerability criterion and good practice."""
        return self.within_limits & self.good_practice

    def take(self, which: IntArray | BoolArray) -> "Outcomes":
        rows = np.flatnonzero(which) if which.dtype == bool else which
        return self.combined(lambda own: own.take(rows, axis=0))

    def where(self, applies: BoolArray, otherwise: "Outcomes") -> "Outcomes":
        """Return these outcomes for the entries where a condition applies, and else the others."""
        return self.combined(lambda own, other: np.where(applies, own.T, other.T).T, otherwise)

    def summed(self, owner: IntArray, owners: int) -> "Outcomes":
        """Return the sums for each of `owners`, given the owner of each entry."""
        return self.combined(lambda own: sum_by(owner, own, owners))

    def __add__(self, other: "Outcomes") -> "Outcomes":
        return self.combined(np.add, other)

    def __sub__(self, other: "Outcomes") -> "Outcomes":
        return self.combined(np.subtract, other)

    def combined(self, operation: Callable[..., Any], *others: "Outcomes") -> "Outcomes":
        """Return the result of an operation on each field of these outcomes and the others."""
        every = (self, *others)
        return Outcomes(*(operation(*(getattr(e, f.name) for e in every)) for f in fields(self)))


def keeps_every_limit(is_kept: BoolArray) -> BoolArray:
    """Return whether each row keeps every limit. `all` is ten times as slow here."""
    return np.asarray(reduce(np.logical_and, is_kept.T))


def sum_by(owner: IntArray, values: FloatArray, owners: int) -> FloatArray:
    """Return each owner's sum of `values`, which may have columns."""
    if values.ndim > 1:
        return np.column_stack([sum_by(owner, column, owners) for column in values.T])
    return np.bincount(owner, values, owners).astype(float, copy=False)


class Protections(StackedTables):
    """Holds a site's protections as arrays, in the order of the tables and their rows."""

    def __init__(self, site: Site, evaluators: Sequence[Evaluator]) -> None:
        super().__init__([each.rows for each in evaluators])
        sizes = [len(each.rows) for each in evaluators]
        self.kinds = pd.Index([each.table.kind for each in evaluators]).repeat(sizes)
        self.measures = pd.Index([each.table.measure for each in evaluators]).repeat(sizes)
        self.targets = self.stacked(each.targets() for each in evaluators)
        # The percentile of its rates at which each must keep its target, or NaN for their means.
        self.confidence = self.stacked(
            np.nan if each.confidence_multiples is None else site.settings.practice.confidence or 0
            for each in evaluators
        )
        self.is_layer: BoolArray = self.tags.isin(site.layers["layer"])
        self.hazards = Hazards([each.rows for each in evaluators], site.settings, self.is_layer)
        self.is_priced = site.settings.objective == "cost"

    def outcomes(self, protection: IntArray, figures: Figures) -> Outcomes:
        """Return the limits used and the risk of some parts, given each part's protection."""
        hazards, leaks = self.hazards, np.broadcast_to(figures.leaks_per_year, len(protection))
        events = hazards.events(figures.failures_per_year, protection)
        risk = hazards.risk(figures.failures_per_year, protection, leaks)
        tolerance_used = events / hazards.tolerable_events_per_year[protection]
        used = np.broadcast_arrays(
            figures.target_used, figures.pfh_limit_used, figures.horizon_used, tolerance_used
        )
        return Outcomes(
            summed_value=figures.value,
            limit_used=np.column_stack(used),
            practice_faults=(~figures.good_practice).astype(float),
            failures_per_year=figures.failures_per_year,
            leaks_per_year=leaks,
            risk_per_year=risk if self.is_priced else np.full_like(risk, np.nan),
            weighted_risk_per_year=hazards.weighted(risk, protection) * self.is_priced,
        )
