"""Declares the pipelines table.

A line gives its corrosion rate, the conditions that cause it, or the readings that show it.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import BoolArray
from models.pipeline.conditions import VARYING, OperatingConditions, corrosion_runs
from models.pipeline.limits import RANGES, ConditionError
from portfolios.schema.columns import Column, Kind, Role, doubled, halved
from portfolios.schema.common import (
    ASSET_COLUMNS,
    ERROR_FACTOR,
    HAZARD_COLUMNS,
    amount_column,
    target_column,
)
from portfolios.schema.problems import Code, Problem
from portfolios.schema.table import AssetTable, Tables, problems_in

RATE_COLUMNS = ["rate_shape", "rate_scale_mm_per_year"]
GAS_COLUMNS = ["temperature_c", "pressure_bar", "co2_pressure_bar"]
_THICKEST_READING = 1.5  # times nominal: our own allowance for mill tolerance and fittings
# Our own choice: of the Weibull shapes in use, 1 has the longest tail, and its scale is its mean.
CAUTIOUS_RATE_SHAPE = 1
GIVE_A_RATE = "give rate_shape and rate_scale_mm_per_year from inspections or another model"


def _condition(name: str, help_text: str, unit: str = "", **limits: Any) -> Iterator[Column]:
    """Yield the column of one operating condition, and those of its range if it may vary.

    The limits of NORSOK M-506 are checked by a rule, whose message can name that standard.
    """
    valid = RANGES.get(name)
    scope = f" NORSOK M-506 takes {valid}." if valid else ""
    helps = {name: help_text + scope}
    if name in VARYING:
        helps[f"min_{name}"] = f"The lowest {name}, taken to be as likely as the usual one."
        helps[f"max_{name}"] = f"The highest {name}, taken to be as likely as the usual one."
    for column, text in helps.items():
        yield Column(column, Kind.NUMBER, text, unit, topic="operating condition", **limits)


CONDITION_COLUMNS = (
    *_condition("temperature_c", "Usual temperature.", "C"),
    *_condition("pressure_bar", "Usual absolute pressure.", "bar"),
    *_condition("co2_pressure_bar", "Usual partial pressure of CO2.", "bar"),
    *_condition("velocity_m_per_s", "Usual flow velocity.", "m/s", above=0),
    *_condition("shear_stress_pa", "Usual wall shear stress, in place of a velocity.", "Pa"),
    *_condition("inhibitor_percent", "Usual inhibitor efficiency. Blank: none.", "percent"),
    *_condition("inner_diameter_mm", "The bore, needed with a velocity.", "mm", above=0),
    *_condition("density_kg_per_m3", "The fluid's density. Blank: water's.", "kg/m3", above=0),
    *_condition("viscosity_cp", "The fluid's viscosity. Blank: water's.", "cP", above=0),
    *_condition("roughness_um", "The wall's roughness. Blank: 50.", "um", at_least=0),
    *_condition("ph", "The water's pH in the line. Blank: calculated."),
    *_condition("bicarbonate_mg_per_l", "Bicarbonate in the water. Blank: none.", "mg/l"),
    *_condition("salt_g_per_l", "Salt in the water, as NaCl. Blank: none.", "g/l"),
    *_condition("glycol_percent", "Glycol by weight. Blank: none.", "percent"),
    *_condition("h2s_pressure_bar", "Partial pressure of H2S. Blank: none.", "bar"),
)


def states_a_rate(rows: pd.DataFrame) -> BoolArray:
    """Return which lines give a corrosion rate, or the conditions from which one follows."""
    return rows[["rate_scale_mm_per_year", "co2_pressure_bar"]].notna().any(axis=1).to_numpy()


def operating_conditions(rows: pd.DataFrame) -> list[OperatingConditions]:
    """Return each row's operating conditions. The usual, lowest and highest are equally likely."""
    names = [column.name for column in CONDITION_COLUMNS]
    found = []
    for cells, saturated in zip(rows[names].to_numpy(), rows["iron_saturated"], strict=True):
        given = {n: cell for n, cell in zip(names, cells.tolist(), strict=True) if cell == cell}
        for name in VARYING:
            keys = (f"min_{name}", name, f"max_{name}")
            if levels := sorted({given.pop(key) for key in keys if key in given}):
                given[name] = tuple(levels)
        found.append(OperatingConditions(**given, iron_saturated=bool(saturated)))
    return found


def _has_a_reading_on_record(site: Tables) -> pd.Series[bool]:
    history = site.history
    return site.pipelines["tag"].isin(history["tag"][history["measured_wall_mm"].notna()])


def _rate_or_condition_faults(site: Tables) -> Iterator[Problem]:
    rows = site.pipelines
    has_rate, has_gas = rows[RATE_COLUMNS].notna(), rows[GAS_COLUMNS].notna()
    by_readings = (_has_a_reading_on_record(site) | rows["installed"].notna()) & ~(
        has_rate["rate_scale_mm_per_year"] | has_gas.any(axis=1)
    )
    by_rate = has_rate.any(axis=1) & ~by_readings
    for name in RATE_COLUMNS:
        cause = "a corrosion rate needs both its shape and its scale"
        yield from problems_in(
            by_rate & ~has_rate[name], name, cause, f"fill in {name}", Code.HALF_A_CORROSION_RATE
        )
    yield from problems_in(
        by_rate & has_gas.all(axis=1),
        "rate_scale_mm_per_year",
        "the row gives both a corrosion rate and operating conditions",
        "clear the rate, or clear co2_pressure_bar",
    )
    yield from problems_in(
        ~by_rate & ~by_readings & ~has_gas.any(axis=1),
        "rate_scale_mm_per_year",
        "the row gives neither a corrosion rate nor operating conditions",
        f"fill in {' and '.join(RATE_COLUMNS)}, or {', '.join(GAS_COLUMNS)} and the flow; or, to "
        "take the rate from its walls, fill in installed or put its readings in history",
        Code.NO_CORROSION_RATE,
    )
    for name in GAS_COLUMNS:
        lacking = ~by_rate & has_gas.any(axis=1) & ~has_gas[name]
        yield from problems_in(
            lacking, name, "operating conditions need it", f"fill it in, or {GIVE_A_RATE}"
        )


def _range_faults(rows: pd.DataFrame) -> Iterator[Problem]:
    used = rows[RATE_COLUMNS].isna().all(axis=1)
    for column in CONDITION_COLUMNS:
        cells = rows[column.name]
        name = column.name.removeprefix("min_").removeprefix("max_")
        if valid := RANGES.get(name):
            yield from problems_in(
                used & cells.notna() & valid.excludes(cells.to_numpy()),
                column.name,
                f"the {valid.label} is outside NORSOK M-506's range of {valid}",
                f"correct it, or {GIVE_A_RATE}",
            )
        if name != column.name:
            lowest = column.name.startswith("min_")
            crossed = cells > rows[name] if lowest else cells < rows[name]
            cause = f"it is {'above' if lowest else 'below'} {name}"
            yield from problems_in(
                used & crossed, column.name, cause, "put lowest, usual, highest in order"
            )
            # A blank gas column is reported at its own cell.
            alone = used & cells.notna() & rows[name].isna() & (name not in GAS_COLUMNS)
            yield from problems_in(alone, column.name, f"it has no usual {name}", f"fill in {name}")


def _corrosion_is_known(site: Tables) -> Iterator[Problem]:
    rows = site.pipelines
    has_gas = rows[GAS_COLUMNS].notna().any(axis=1)
    runnable = (rows[RATE_COLUMNS].isna().all(axis=1) & has_gas).to_numpy(copy=True)
    has_conditions = runnable.any()
    for problem in (
        *_rate_or_condition_faults(site),
        *(_range_faults(rows) if has_conditions else ()),
    ):
        runnable[(problem.row or 0) - 1] = False
        yield problem
    # The pH and the shear stress are known only once the model has run.
    refused: dict[str, dict[int, str]] = {}
    positions = np.flatnonzero(runnable).tolist()
    for position, conditions in zip(positions, operating_conditions(rows[runnable]), strict=True):
        try:
            corrosion_runs(conditions)
        except ConditionError as error:
            refused.setdefault(error.name, {})[position] = str(error)
    for name, causes in refused.items():
        at_fault = np.isin(np.arange(len(rows)), list(causes))
        yield from problems_in(
            at_fault, name, list(causes.values()), f"correct the row, or {GIVE_A_RATE}"
        )


def left_out_of_the_survey(site: Tables) -> pd.Series[str]:
    """Return the tags of the lines with no wall reading, if the table gives other lines' walls."""
    lines = site.pipelines
    has_wall = lines["measured_wall_mm"].notna()
    is_unread = ~has_wall & lines["measured_depth_mm"].isna() & ~_has_a_reading_on_record(site)
    return lines["tag"][is_unread & bool(has_wall.any())]


def _depth_is_within_wall(site: Tables) -> Iterator[Problem]:
    yield from problems_in(
        site.pipelines["measured_depth_mm"] >= site.pipelines["wall_thickness_mm"],
        "measured_depth_mm",
        "the corrosion is as deep as the whole wall",
        "give the depth of metal lost, not the thickness left",
    )
    yield from problems_in(
        site.pipelines["min_wall_mm"] >= site.pipelines["wall_thickness_mm"],
        "min_wall_mm",
        "the retirement thickness is as much as the nominal wall",
        "check that both are in the same unit, and in the right columns",
    )
    yield from problems_in(
        site.pipelines["measured_wall_mm"]
        > _THICKEST_READING * site.pipelines["wall_thickness_mm"],
        "measured_wall_mm",
        f"the measured wall is more than {_THICKEST_READING:g} times the nominal wall",
        "check its decimal mark and its unit",
    )


def _wall_column(name: str, help_text: str, words: str, **rest: Any) -> Column:
    # Which way it harms depends on the row: a thicker nominal wall means that more has been lost.
    stresses = halved(words) + doubled(words)
    return amount_column(name, help_text, "mm", topic="wall thickness", stresses=stresses, **rest)


PIPELINES = AssetTable(
    "pipelines",
    "Pipelines that corrode inside, each with a corrosion rate, operating conditions or readings.",
    (
        *ASSET_COLUMNS,
        target_column(
            "target_pof",
            "The highest probability of failure by the next inspection.",
            "A target probability of failure",
            required=True,
        ),
        *HAZARD_COLUMNS,
        _wall_column(
            "wall_thickness_mm", "Nominal wall.", "A nominal wall of {} mm", required=True, above=0
        ),
        amount_column(
            "depth_exponent",
            "Depth grows as years to this power; 1 is a constant rate.",
            default=1,
            above=0,
            at_most=1,
            topic="corrosion rate",
        ),
        amount_column(
            "rate_shape",
            "Weibull shape of the corrosion rate. Blank, for a rate from readings alone: 1.",
            above=0,
            topic="spread of the corrosion rate",
            stresses=halved("A corrosion shape of {}") + doubled("A corrosion shape of {}"),
        ),
        amount_column(
            "rate_scale_mm_per_year",
            "Weibull scale of the corrosion rate.",
            "mm per year",
            above=0,
            role=Role.CORROSION_RATE,
            topic="corrosion rate",
            stresses=doubled("A corrosion scale of {} mm a year"),
        ),
        _wall_column(
            "measured_depth_mm",
            "The deepest corrosion left in the wall after the last inspection.",
            "A measured loss of {} mm",
        ),
        _wall_column(
            "min_wall_mm",
            "The retirement thickness.",
            "A retirement wall of {} mm",
            above=0,
            cautious_end=lambda rows: 0.9 * rows["wall_thickness_mm"],
        ),
        _wall_column(
            "measured_wall_mm",
            "The least wall measured at the last inspection.",
            "A measured wall of {} mm",
            above=0,
        ),
        Column("installed", Kind.DATE, "When its wall was nominal.", topic="date of installation"),
        *CONDITION_COLUMNS,
        Column("iron_saturated", Kind.FLAG, "The water is saturated with iron carbonate."),
        ERROR_FACTOR,
    ),
    rules=(_corrosion_is_known, _depth_is_within_wall),
    kind="pipeline",
    measure="probability of failure",
    example={"tag": "PL-1", "description": "transfer line", "test_hours": 30, "target_pof": 0.01}
    | {"wall_thickness_mm": 12, "rate_shape": 2, "rate_scale_mm_per_year": 0.3},
    is_inspected=True,
    reading="measured_wall_mm",
    recommended_longest_months=60,
)
