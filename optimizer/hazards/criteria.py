"""States the limits that span several assets: on each hazard, each group of people and society."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd
from scipy import sparse

from models.arrays import FloatArray, IntArray
from optimizer.hazards.risk import SOCIETAL_DEATHS, SOCIETAL_EVENTS_PER_YEAR
from portfolios.schema.problems import folded_name
from portfolios.schema.settings import Settings
from portfolios.site import Site

# HSE, Reducing Risks, Protecting People, paragraph 132: a yearly chance of death.
WORKER_LIMIT_PER_YEAR, PUBLIC_LIMIT_PER_YEAR = 1e-3, 1e-4


class Scope(IntEnum):
    """Says what a criterion limits."""

    HAZARD = 0
    GROUP = 1
    SOCIETY = 2


@dataclass(frozen=True)
class Criteria:
    """Holds the limits on weighted sums of events: the hazards, the groups, and last society."""

    names: list[str]
    scope: IntArray
    limit_per_year: FloatArray  # infinite where there is none
    weights: sparse.csr_array  # criterion by event

    def __len__(self) -> int:
        return len(self.names)

    def subject(self, criterion: int) -> str:
        """Return what a criterion limits, as it stands within a sentence."""
        name = self.names[criterion]
        return (
            f"the frequency of hazard {name}",
            f"the individual risk of {name}",
            f"the site's frequency of events with {SOCIETAL_DEATHS} deaths or more",
        )[self.scope[criterion]]


def individual_limit(settings: Settings, group: str) -> float:
    """Return the highest yearly chance of death that is tolerable for one of a group."""
    stated = {
        folded_name(name): own for name, own in settings.alarp.individual_risk_per_year.items()
    }
    return ({"public": PUBLIC_LIMIT_PER_YEAR} | stated).get(
        folded_name(group), WORKER_LIMIT_PER_YEAR
    )


def site_criteria(site: Site, events: pd.Index, deaths: FloatArray) -> Criteria:
    """Return the criteria. `events` names the hazards, and then the assets that stand alone."""
    hazards, people, alarp = site.hazards, site.people, site.settings.alarp
    of_category = hazards["category"].map(dict(alarp.intolerable_events_per_year))
    stated = hazards["tolerable_per_year"].to_numpy(float)
    tolerable = np.where(np.isnan(stated), of_category.to_numpy(float, na_value=np.inf), stated)

    people = people[people["hazard"].isin(events)]
    group, groups = pd.factorize(people["group"], sort=True)
    of_groups = [individual_limit(site.settings, name) for name in groups]

    count, grave = len(hazards), np.flatnonzero(deaths >= SOCIETAL_DEATHS)
    # One asset that stands alone is held to this criterion as its own.
    is_a_sum = len(grave) > 1 or (grave < count).any()
    row = [np.arange(count), count + group, np.full(len(grave), count + len(groups))]
    event = [np.arange(count), events.get_indexer(pd.Index(people["hazard"])), grave]
    weight = [np.ones(count), people["chance_of_death"].to_numpy(float), np.ones(len(grave))]
    weights = sparse.csr_array(
        (np.concatenate(weight), (np.concatenate(row), np.concatenate(event))),
        shape=(count + len(groups) + 1, len(events)),
    )
    weights.eliminate_zeros()
    return Criteria(
        [*hazards["hazard"], *groups, "society"],
        np.repeat(np.array(Scope, np.int64), [count, len(groups), 1]),
        np.concatenate([tolerable, of_groups, [SOCIETAL_EVENTS_PER_YEAR if is_a_sum else np.inf]]),
        weights,
    )
