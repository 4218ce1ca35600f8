"""Joins each cause of a hazard to the layers that stand against it, as a row of a LOPA does."""

from typing import NamedTuple

from portfolios.schema.kinds import LAYER_TABLES
from portfolios.schema.table import Tables


class Layer(NamedTuple):
    """Describes one layer. It has tests if it is an asset of the site, and else a fixed PFD."""

    name: str
    tests: tuple[str, ...]  # the tags of the jobs that cover it
    fixed_pfd: float
    order: float  # NaN if it is not given


class Scenario(NamedTuple):
    """Holds one cause of one hazard, with its layers in the order in which they act."""

    hazard: str
    cause: str
    frequency_per_year: float
    probability: float
    layers: tuple[Layer, ...]
    defeated: tuple[Layer, ...]  # these rely on what has failed, and earn no credit

    @property
    def tested(self) -> list[Layer]:
        return [each for each in self.layers if each.tests]


def tests_of_layers(site: Tables) -> dict[str, tuple[str, ...]]:
    """Return, for each asset that is a layer, the tags of the jobs that cover it."""
    named, elements = site.layers["layer"], site.elements
    tags = (site.table(table.name)["tag"] for table in LAYER_TABLES)
    found: dict[str, set[str]] = {tag: set() for own in tags for tag in own[own.isin(named)]}
    rows = elements.loc[elements["function"].isin(found), ["function", "subsystem"]]
    for function, subsystem in rows.to_numpy().tolist():
        found[function].add(subsystem or function)
    return {tag: tuple(sorted(tests or {tag})) for tag, tests in found.items()}


def scenarios_of(site: Tables) -> list[Scenario]:
    """Return a scenario for each row of the causes table."""
    if site.causes.empty:
        return []
    tests, by_hazard = tests_of_layers(site), dict[str, list[tuple[str, Layer]]]()
    rows = site.layers.sort_values(["order", "layer"])[["hazard", "cause", "layer", "pfd", "order"]]
    for hazard, cause, name, pfd, order in rows.to_numpy().tolist():
        layer = Layer(name, tests.get(name, ()), 1.0 if name in tests else pfd, order)
        by_hazard.setdefault(hazard, []).append((cause, layer))
    found, columns = [], ["hazard", "cause", "frequency_per_year", "probability", "subsystem"]
    for hazard, cause, frequency, probability, failed in site.causes[columns].to_numpy().tolist():
        layers = [layer for against, layer in by_hazard.get(hazard, ()) if against in ("", cause)]
        defeated = tuple(each for each in layers if failed in (each.name, *each.tests))
        credited = tuple(each for each in layers if each not in defeated)
        found.append(Scenario(hazard, cause, frequency, probability, credited, defeated))
    return found
