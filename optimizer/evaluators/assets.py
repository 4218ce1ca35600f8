"""A site's assets of every kind as one set of arrays, and what any policy costs them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.evaluators.base import NO_TEST, Evaluator, Figures, Policies, tests_per_year
from optimizer.evaluators.equipment import EquipmentEvaluator
from optimizer.evaluators.functions.evaluator import FunctionEvaluator
from optimizer.evaluators.harm import event_costs, has_counted_harm
from optimizer.evaluators.pipelines import PipelineEvaluator
from optimizer.evaluators.relief_valves import ReliefValveEvaluator
from optimizer.evaluators.resources import shutdown_months, site_crews
from portfolios.site import Site


@dataclass(frozen=True)
class Assessment(Figures):
    """Figures and money for each policy. Overtime belongs to a schedule, so it is not here."""

    hours_per_year: FloatArray
    spend_per_year: FloatArray
    risk_per_year: FloatArray
    cost_per_year: FloatArray  # spend + disproportion factor x risk

    @property
    def meets_target(self) -> BoolArray:
        return self.within_target & self.good_practice

    def take(self, which: IntArray | BoolArray) -> "Assessment":
        return Assessment(*(getattr(self, field.name)[which] for field in fields(self)))


class Assets:
    """Arrays with an entry for each asset, in the order of the tables and their rows.

    `as_today` leaves out measures that only a plan brings in, such as scheduled replacement.
    """

    def __init__(self, site: Site, *, as_today: bool = False) -> None:
        self.site = site
        every_kind = (
            FunctionEvaluator(site),
            ReliefValveEvaluator(site),
            PipelineEvaluator(site),
            EquipmentEvaluator(site, scheduled_replacement=not as_today),
        )
        self.evaluators: list[Evaluator] = [each for each in every_kind if len(each.rows)]
        sizes = [len(each.rows) for each in self.evaluators]
        self.evaluator_index = np.repeat(np.arange(len(sizes)), sizes)
        self.row = np.concatenate([np.arange(size) for size in sizes])  # in its own table

        self.tags = pd.Index(self.texts("tag"))
        self.units = self.texts("unit").to_numpy(object)
        self.crews = site_crews(site, self.texts("crew"))
        self.crew = self.crews.names.get_indexer(pd.Index(self.texts("crew"))).astype(np.int64)
        self.shutdowns = shutdown_months(site)

        self.test_hours = self.numbers("test_hours")
        self.has_partial = ~np.isnan(self.numbers("partial_test_hours"))
        self.partial_hours = self.numbers("partial_test_hours", 0)
        self.test_cost = self.numbers("test_cost", 0)
        self.needs_shutdown = self.numbers("needs_shutdown", 0) > 0
        self.outage_cost = self.numbers("outage_cost")
        self.locked = self.numbers("locked", 0) > 0
        self.min_months = self.numbers("min_interval_months", 0)
        self.max_months = self.numbers("max_interval_months", np.inf)
        self.may_go_untested = self._gather(lambda each: each.may_go_untested) > 0
        self.today = Policies(
            np.arange(len(self.tags)),
            self.numbers("current_interval_months", NO_TEST).astype(np.int64),
            self.numbers("current_partial_interval_months", NO_TEST).astype(np.int64),
        )

        # Minus infinity stands for an unknown date, which makes every interval overdue.
        self.last_full = np.fmax(self._gather(lambda each: each.last_full_tests()), -np.inf)
        self.last_any = np.fmax(self.last_full, self._gather(lambda e: e.last_partial_tests()))

        categories, names = site.settings.categories, self.texts("category")
        factor = names.map({name: each.disproportion for name, each in categories.items()})
        self.harm_from_numbers = self._gather(lambda each: has_counted_harm(each.rows)) > 0
        self.category_cost = self._gather(lambda each: event_costs(each.rows, site.settings))
        self.disproportion = factor.to_numpy(float, na_value=1)
        self.escalation_probability = self.numbers("escalation_probability", 0)
        self.leak_cost = self.numbers("leak_cost", 0)

    def __len__(self) -> int:
        return len(self.tags)

    def texts(self, column: str) -> "pd.Series[str]":
        """A text column across the asset tables; blank where a table lacks it."""
        parts = [each.rows.get(column, [""] * len(each.rows)) for each in self.evaluators]
        return pd.concat([pd.Series(part, dtype=str) for part in parts], ignore_index=True)

    def numbers(self, column: str, blank: float = np.nan) -> FloatArray:
        values = self._gather(lambda each: each.rows.get(column, np.nan))
        return np.where(np.isnan(values), blank, values)

    def kinds(self) -> "pd.Series[str]":
        return pd.Series(pd.Index([e.kind for e in self.evaluators]).take(self.evaluator_index))

    def measures(self) -> "pd.Series[str]":
        return pd.Series(pd.Index([e.measure for e in self.evaluators]).take(self.evaluator_index))

    def targets(self) -> FloatArray:
        return self._gather(lambda each: each.targets())

    def assess(self, policies: Policies, outage_share: FloatArray | float = 0.0) -> Assessment:
        """`outage_share` is the part of each policy's full tests that fall outside a shutdown."""
        parts = [(where, each.figures(own)) for each, where, own in self._by_kind(policies)]
        order = _inverse([where for where, _ in parts])
        figures = {
            field.name: np.concatenate([getattr(part, field.name) for _, part in parts])[order]
            for field in fields(Figures)
        }
        asset = policies.asset
        fulls = tests_per_year(policies.full_months)
        partials = np.maximum(tests_per_year(policies.partial_months) - fulls, 0)
        hours = fulls * self.test_hours[asset] + partials * self.partial_hours[asset]
        outage = outage_share * np.nan_to_num(self.outage_cost * self.needs_shutdown)[asset]
        spend = (
            hours * self.crews.rate_per_hour[self.crew[asset]]
            + fulls * (self.test_cost[asset] + outage)
            + figures["other_spend_per_year"]
        )
        event_cost = self.escalation_probability * self.category_cost
        risk = (
            figures["events_per_year"] * event_cost[asset]
            + figures["leaks_per_year"] * self.leak_cost[asset]
        )
        return Assessment(
            **figures,
            hours_per_year=hours,
            spend_per_year=spend,
            risk_per_year=risk,
            cost_per_year=spend + self.disproportion[asset] * risk,
        )

    def details(self, policies: Policies) -> pd.DataFrame:
        """Every kind's own columns, a row for each policy."""
        parts = [(where, each.details(own)) for each, where, own in self._by_kind(policies)]
        table = pd.concat([part for _, part in parts], ignore_index=True)
        return table.take(_inverse([where for where, _ in parts])).reset_index(drop=True)

    def evaluator_of(self, asset: int) -> tuple[Evaluator, int]:
        """The asset's evaluator, and its row there."""
        return self.evaluators[self.evaluator_index[asset]], int(self.row[asset])

    def _by_kind(self, policies: Policies) -> Iterator[tuple[Evaluator, IntArray, Policies]]:
        kind = self.evaluator_index[policies.asset]
        for index, evaluator in enumerate(self.evaluators):
            where = np.flatnonzero(kind == index)
            if len(where) or (index == 0 and not len(policies)):
                own = policies.take(where)
                rows = self.row[own.asset]
                yield evaluator, where, Policies(rows, own.full_months, own.partial_months)

    def _gather(self, values_of: Callable[[Evaluator], ArrayLike]) -> FloatArray:
        return np.concatenate(
            [
                np.broadcast_to(np.asarray(values_of(each), dtype=float), len(each.rows))
                for each in self.evaluators
            ]
        )


def _inverse(positions: list[IntArray]) -> IntArray:
    """The order that puts parts, joined end to end, back at their positions."""
    return np.argsort(np.concatenate(positions), kind="stable")
