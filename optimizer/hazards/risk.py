"""Calculates how often events happen and what they cost, from failures, escalation and harm."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from portfolios.schema.common import HAZARD_COLUMNS
from portfolios.schema.harm import category_costs, counted_harm
from portfolios.schema.lookups import select_columns
from portfolios.schema.settings import Settings

# HSE, Reducing Risks, Protecting People, paragraph 136: an accident that kills 50 or more is
# intolerable if it is likelier than one in 5,000 a year.
SOCIETAL_DEATHS = 50
SOCIETAL_EVENTS_PER_YEAR = 1 / 5000

Which = int | IntArray | slice  # some protections, by their numbers
_ALL = slice(None)


class Hazards:
    """Holds the hazard behind each protection, as arrays. A kind with no hazard has no events.

    A *failure* is a failed demand, or the failure of something that does harm with no demand. An
    *event* is a failure that escalates. *Risk* is the expected cost of events and of leaks. The
    methods take failures a year or over a period, and answer for the same length of time.
    """

    def __init__(
        self, tables: Sequence[pd.DataFrame], settings: Settings, is_layer: BoolArray | bool = False
    ) -> None:
        """Read the tables' hazard columns. A layer of a listed hazard has no events of its own."""
        names = [*(column.name for column in HAZARD_COLUMNS), "leak_cost"]
        rows = pd.concat(select_columns(table, names) for table in tables).reindex(columns=names)
        escalation = rows["escalation_probability"].to_numpy(float, na_value=0)
        self.escalation_probability = np.where(is_layer, 0, escalation)
        self.leak_cost = rows["leak_cost"].to_numpy(float, na_value=0)

        counted = counted_harm(rows, settings)
        self.has_counted_harm = ~np.isnan(counted)
        by_category = np.nan_to_num(category_costs(rows, settings))
        self.event_cost = np.where(self.has_counted_harm, counted, by_category)
        factors = {name: each.disproportion for name, each in settings.categories.items()}
        self.disproportion = rows["category"].map(factors).to_numpy(float, na_value=1)

        stated = rows["category"].map(dict(settings.alarp.intolerable_events_per_year))
        societal = np.where(rows["deaths"] >= SOCIETAL_DEATHS, SOCIETAL_EVENTS_PER_YEAR, np.inf)
        # The stricter of the two criteria holds. With neither, the limit is infinite.
        tolerable = np.fmin(stated.to_numpy(float, na_value=np.inf), societal)
        self.tolerable_events_per_year = np.where(is_layer, np.inf, tolerable)

    def events(self, failures: FloatArray | float, which: Which = _ALL) -> FloatArray:
        """Return the number of events that these failures are expected to become."""
        return np.asarray(failures * self.escalation_probability[which])

    def risk(
        self, failures: FloatArray | float, which: Which = _ALL, leaks: FloatArray | float = 0.0
    ) -> FloatArray:
        """Return the expected cost of these failures and leaks, in the site's currency."""
        of_events = self.events(failures, which) * self.event_cost[which]
        return np.asarray(of_events + leaks * self.leak_cost[which])

    def weighted(self, risk: FloatArray, which: Which = _ALL) -> FloatArray:
        """Return the risk times its disproportion factor: the most worth spending on it."""
        return np.asarray(risk * self.disproportion[which])
