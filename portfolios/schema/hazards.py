"""Declares the tables of a LOPA: hazards, their causes, their layers, and the people exposed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache

import pandas as pd

from models.cut_sets import MOST_CUT_SETS, MOST_LAYERS, TooManyCutSetsError, count_cut_sets
from portfolios.schema.columns import Column, Kind, Role
from portfolios.schema.common import HAZARD_COLUMNS, amount_column, fraction_column, label_column
from portfolios.schema.kinds import ASSET_NAMES, HAZARD_TABLES, LAYER_TABLES, kinds_text
from portfolios.schema.problems import Problem, folded_name, listed, quoted
from portfolios.schema.scenarios import scenarios_of
from portfolios.schema.table import Table, Tables, problems_in

_LAYER_NAMES = [table.name for table in LAYER_TABLES]
_LAYER_KINDS = kinds_text(LAYER_TABLES)
# IEC 61511-1 lets a control system claim a risk reduction of 10 at most, and LOPA an alarm too.
BEST_PFD_OF_A_LOOP = 0.1
_LOOP_OR_ALARM = re.compile(
    r"(?i)(?<![a-z])(bpcs|dcs|control\w*|loops?|alarms?|operators?|[plft]d?(i?c|a[hl]{1,2}))(?![a-z])"
)


def _tags(site: Tables, *tables: str) -> pd.Series[str]:
    tags: pd.Series[str] = pd.concat(site.table(name)["tag"] for name in tables)
    return tags


def _unknown_hazards(site: Tables, rows: pd.DataFrame) -> list[Problem]:
    is_unknown = (rows["hazard"] != "") & ~rows["hazard"].isin(site.hazards["hazard"])
    remedy = "Correct the name, or add a row to the hazards table."
    return problems_in(is_unknown, "hazard", "no hazard has this name", remedy)


def _hazard_faults(site: Tables) -> Iterator[Problem]:
    names, categories = site.hazards["hazard"], list(site.settings.categories)
    yield from problems_in(
        (names != "") & ~names.isin(site.causes["hazard"]),
        "hazard",
        "the hazard has no cause",
        "Add a row for it to the causes table, or remove it.",
    )
    yield from problems_in(
        names.isin(_tags(site, *ASSET_NAMES)),
        "hazard",
        "an asset has this name as its tag",
        "Give the hazard a name of its own.",
    )
    yield from problems_in(
        ~site.hazards["category"].isin([*categories, ""]),
        "category",
        "no such category",
        f"Use one of: {listed(categories)}; or add it to the categories in the settings.",
    )


def _too_large(site: Tables) -> Iterator[Problem]:
    """Yield the hazards that have more tested layers, or more cut sets, than the model takes."""

    @cache
    def count(layers: tuple[tuple[str, ...], ...]) -> int:
        try:
            return count_cut_sets(layers)
        except TooManyCutSetsError:
            return MOST_CUT_SETS + 1

    distinct: dict[str, set[tuple[tuple[str, ...], ...]]] = {}
    for each in scenarios_of(site):
        distinct.setdefault(each.hazard, set()).add(tuple(own.tests for own in each.tested))
    deep = [name for name, own in distinct.items() if max(map(len, own)) > MOST_LAYERS]
    wide = [
        name
        for name, own in distinct.items()
        if name not in deep
        and (
            any(count(each) > MOST_CUT_SETS for each in own) or sum(map(count, own)) > MOST_CUT_SETS
        )
    ]
    remedy = "Divide it into several hazards, or leave out the layers that matter least."
    for names, cause in (
        (deep, f"one of its causes has more than {MOST_LAYERS} tested layers"),
        (wide, f"its layers have more than {MOST_CUT_SETS:,} cut sets"),
    ):
        yield from problems_in(site.hazards["hazard"].isin(names), "hazard", cause, remedy)


def _cause_faults(site: Tables) -> Iterator[Problem]:
    failed = site.causes["subsystem"]
    yield from _unknown_hazards(site, site.causes)
    yield from problems_in(
        (failed != "") & ~failed.isin(_tags(site, "subsystems", *_LAYER_NAMES)),
        "subsystem",
        "no subsystem has this tag",
        "Correct the tag. Clear it if no layer relies on what fails.",
    )


def _layer_faults(site: Tables) -> Iterator[Problem]:
    rows = site.layers
    yield from _unknown_hazards(site, rows)
    causes = set(zip(site.causes["hazard"], site.causes["cause"], strict=True))
    is_listed = [pair in causes for pair in zip(rows["hazard"], rows["cause"], strict=True)]
    yield from problems_in(
        (rows["cause"] != "") & rows["hazard"].isin(site.hazards["hazard"]) & ~pd.Series(is_listed),
        "cause",
        "its hazard has no such cause",
        "Correct the name, or clear it if the layer stands against every cause.",
    )
    is_asset = rows["layer"].isin(_tags(site, *_LAYER_NAMES))
    is_other = rows["layer"].isin(_tags(site, *ASSET_NAMES)) & ~is_asset
    yield from problems_in(
        is_other,
        "layer",
        f"only a {_LAYER_KINDS} can be a tested layer",
        "In place of a subsystem, name the function that it serves.",
    )
    is_unknown = (rows["layer"] != "") & ~is_asset & ~is_other & rows["pfd"].isna()
    yield from problems_in(
        is_unknown,
        "pfd",
        [
            f"the layer {quoted(name)} has no pfd, and is no {_LAYER_KINDS}"
            for name in rows["layer"][is_unknown]
        ],
        "Correct the tag, or give the layer's fixed pfd.",
    )
    keys = list(zip(rows["hazard"], rows["cause"], map(folded_name, rows["layer"]), strict=True))
    first = {key: position for position, key in reversed(list(enumerate(keys)))}
    is_twice = [
        first[hazard, cause, name] != position or (cause != "" and (hazard, "", name) in first)
        for position, (hazard, cause, name) in enumerate(keys)
    ]
    yield from problems_in(
        pd.Series(is_twice) & (rows["layer"] != ""),
        "layer",
        "another row credits this layer against the same cause",
        "Remove one of the two rows, since a layer counts only once.",
    )


def _people_faults(site: Tables) -> Iterator[Problem]:
    names, assets = site.people["hazard"], _tags(site, *(each.name for each in HAZARD_TABLES))
    yield from problems_in(
        (names != "") & ~names.isin(site.hazards["hazard"]) & ~names.isin(assets),
        "hazard",
        "no hazard has this name, and no asset that can do harm has this tag",
        "Correct the name, or remove the row.",
    )
    yield from problems_in(
        names.isin(assets) & names.isin(site.layers["layer"]),
        "hazard",
        "the asset is a layer of a hazard, so it has no events of its own",
        "Name that hazard here.",
    )


def layer_warnings(site: Tables) -> Iterator[Problem]:
    """Yield the credits that a LOPA should not take, and the cells that are not used."""
    rows, functions = site.layers, site.functions
    names, is_asset = rows["layer"], rows["layer"].isin(_tags(site, *_LAYER_NAMES))
    is_loop = pd.Series([bool(_LOOP_OR_ALARM.search(name)) for name in names], dtype=bool)
    for applies, column, text in (
        (
            is_loop & ~is_asset & (rows["pfd"] < BEST_PFD_OF_A_LOOP),
            "pfd",
            f"A control loop or an alarm is credited with better than {BEST_PFD_OF_A_LOOP:g}, "
            "which only a SIF may claim",
        ),
        (
            names.isin(functions.loc[functions["kind"] == "alarm", "tag"]),
            "layer",
            "An alarm is credited with the PFDavg of its hardware alone, which may be better than "
            f"{BEST_PFD_OF_A_LOOP:g} and leaves out the operator",
        ),
        (
            is_asset & rows["pfd"].notna(),
            "pfd",
            "It is not used for an asset of the site, whose PFDavg follows from its tests",
        ),
    ):
        if applies.any():
            where = listed(names[applies].unique())
            yield Problem.note("warning", "layers", column, f"{text}: {where}.")


def _hazard_column(help_text: str = "As the hazards table names it.") -> Column:
    return Column("hazard", Kind.TEXT, help_text, required=True)


HAZARDS = Table(
    "hazards",
    "The consequences that layers of protection guard against, as a LOPA lists them.",
    (
        _hazard_column("Its name, unique on the site."),
        label_column("description", "Free text, carried into the outputs."),
        label_column("unit", "The plant unit."),
        *(column for column in HAZARD_COLUMNS if column.name != "escalation_probability"),
        amount_column(
            "tolerable_per_year",
            "The highest frequency allowed. Blank: its category's intolerable_events_per_year.",
            "per year",
            above=0,
            role=Role.TARGET,
        ),
    ),
    unique=("hazard",),
    rules=(_hazard_faults, _too_large),
)

CAUSES = Table(
    "causes",
    "The initiating events of each hazard.",
    (
        _hazard_column(),
        Column("cause", Kind.TEXT, "What happens.", required=True),
        amount_column(
            "frequency_per_year", "How often it happens.", "per year", required=True, above=0
        ),
        fraction_column(
            "probability",
            "The product of its enabling conditions and conditional modifiers.",
            default=1,
            above=0,
        ),
        Column(
            "subsystem",
            Kind.TEXT,
            "A subsystem whose failure is this cause. A layer that relies on it earns no credit.",
        ),
    ),
    unique=("hazard", "cause"),
    rules=(_cause_faults,),
)

LAYERS = Table(
    "layers",
    "The layers of protection of each hazard.",
    (
        _hazard_column(),
        Column("cause", Kind.TEXT, "The cause that it stands against. Blank: every one."),
        Column(
            "layer",
            Kind.TEXT,
            f"The tag of a {_LAYER_KINDS}, or any name with a pfd.",
            required=True,
        ),
        fraction_column("pfd", "The fixed PFD of a layer that is no asset of the site.", above=0),
        Column(
            "order",
            Kind.NUMBER,
            "A lower number acts first, and spares the later layers demands. Blank: not known.",
        ),
    ),
    unique=("hazard", "cause", "layer"),
    rules=(_layer_faults,),
)

PEOPLE = Table(
    "people",
    "The groups of people whose individual risk is summed, and the hazards that they face.",
    (
        Column("group", Kind.TEXT, "Its name, such as operators or public.", required=True),
        _hazard_column("A hazard, or the tag of an asset that is no layer."),
        fraction_column(
            "chance_of_death",
            "For one person of the group in one event, with the chance of being there.",
            required=True,
        ),
    ),
    unique=("group", "hazard"),
    rules=(_people_faults,),
)

LOPA_TABLES = (HAZARDS, CAUSES, LAYERS, PEOPLE)
LOPA_NAMES = tuple(table.name for table in LOPA_TABLES)
