"""Checks what a case needs for its weighing, beyond what the judge needs."""

from collections.abc import Iterator
from itertools import chain
from typing import TypedDict

import numpy as np
import pandas as pd

from optimizer.kinds.site_assets import Assets
from portfolios.checking.asset_groups import AssetGroups
from portfolios.schema.columns import Role
from portfolios.schema.harm import erased_hazards, outgrows_category, understates_harm
from portfolios.schema.hazards import HAZARDS
from portfolios.schema.kinds import HAZARD_TABLES, assumed_decisive_inputs
from portfolios.schema.problems import InputError
from portfolios.schema.table import Table
from portfolios.site import Site


class Justification(TypedDict):
    applies_to: str
    justification: str
    author: str
    date: str
    reference: str


def justifications_by_tag(site: Site) -> dict[str, list[Justification]]:
    """Return the justifications that apply to each asset, by its tag."""
    groups, found = AssetGroups(site), dict[str, list[Justification]]()
    for row in site.justifications.to_dict("records"):
        own = Justification(
            applies_to=row["applies_to"],
            justification=row["justification"],
            author=row["author"],
            date="" if pd.isna(row["date"]) else f"{row['date']:%Y-%m-%d}",
            reference=row["reference"],
        )
        try:
            tags = groups.tags(row["applies_to"])
        except InputError:  # loading the site warned of it
            continue
        for tag in tags:
            found.setdefault(tag, []).append(own)
    return found


Lack = tuple["pd.Index | pd.Series[str]", str]  # the tags of some protections, and what they lack


def missing_for_weighing(assets: Assets) -> dict[str, list[str]]:
    """Return, by the protection's tag, the data without which its options cannot be weighed."""
    missing: dict[str, list[str]] = {}
    for tags, text in chain(
        _missing_limits(assets),
        _missing_hazard_data(assets),
        _missing_of_hazards(assets),
        _assumed_inputs(assets.site),
    ):
        for tag in tags.tolist():
            missing.setdefault(tag, []).append(text)
    return missing


def _missing_limits(assets: Assets) -> Iterator[Lack]:
    layers = assets.site.layers["layer"]
    for each in (each for each in assets.evaluators if not each.table.has_hazard):
        yield (
            each.rows.loc[np.isnan(each.targets()) & ~each.rows["tag"].isin(layers), "tag"],
            f"A limit: it has neither harm nor a {each.table.target}, so there is no case to "
            "demonstrate.",
        )


def _missing_hazard_data(assets: Assets) -> Iterator[Lack]:
    site, protections = assets.site, assets.protections
    has_harm = (protections.texts("category") != "").to_numpy()
    if not protections.is_priced:
        text = 'Hazard data: with objective = "targets", its risk is not priced.'
        yield protections.tags[has_harm | protections.is_layer], text
        return
    has_harm = has_harm & ~protections.is_layer
    yield (
        protections.tags[has_harm & np.isinf(protections.hazards.tolerable_events_per_year)],
        "A tolerability criterion for its category, in alarp.intolerable_events_per_year.",
    )
    for table in HAZARD_TABLES:
        for tags, text in _missing_harm(site, table):
            yield tags[~tags.isin(site.layers["layer"])], text


def _missing_of_hazards(assets: Assets) -> Iterator[Lack]:
    """Yield what each hazard lacks, as a lack of its layers."""
    lopa = assets.lopa
    for hazard, texts in missing_of_hazards(assets.site).items():
        layers = lopa.protections.tags[lopa.members_of(int(lopa.names.get_indexer([hazard])[0]))]
        yield from ((layers, f"Hazard {hazard}: {text}") for text in texts)


def missing_of_hazards(site: Site) -> dict[str, list[str]]:
    """Return, by the hazard's name, the data without which its harm cannot be weighed."""
    missing: dict[str, list[str]] = {}
    for names, text in _missing_harm(site, HAZARDS) if site.settings.objective == "cost" else ():
        for name in names.tolist():
            missing.setdefault(name, []).append(text)
    return missing


def _missing_harm(site: Site, table: Table) -> Iterator[tuple["pd.Series[str]", str]]:
    """Yield the names of the rows whose harm is a default, is erased or contradicts itself."""
    rows = site.table(table.name)
    names = rows[table.columns[0].name]
    for each in site.defaults:
        if each.table == table.name and each.column in table.names_with(Role.HAZARD):
            text = f"The site's own {table.column(each.column).topic}: {each.value} is a default."
            yield names.take(list(each.rows)), text
    yield (
        names[understates_harm(rows, site.settings)],
        "Counts of harm that agree with its category: they are worth far less.",
    )
    yield (
        names[outgrows_category(rows, site.settings)],
        "A category that agrees with its counts of harm: they are worth far more, "
        "and the category sets the disproportion factor and the tolerable frequency.",
    )
    for name, is_zero in erased_hazards(rows).items():
        yield names[is_zero], f"Its real {table.column(name).topic}: with 0, no risk is weighed."


def _assumed_inputs(site: Site) -> Iterator[Lack]:
    """Yield the assumed values that may decide no limit, but still change each option's benefit."""
    for column, tags in assumed_decisive_inputs(site):
        if column.cautious_end:
            yield tags, f"Its {column.name} is assumed, and each option's benefit depends on it."
