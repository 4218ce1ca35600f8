"""Declares the functions table: safety instrumented functions (SIFs), their targets and tests."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from models.arrays import BoolArray
from models.safety_function.integrity import CLASSES
from models.safety_function.risk_graph import AVOIDANCES, CONSEQUENCES, EXPOSURES, REDESIGN
from portfolios.schema.columns import Column, Derived, Kind, Stress
from portfolios.schema.common import (
    ASSET_COLUMNS,
    DEMAND_RATE,
    EQUIPMENT_GROUP,
    ERROR_FACTOR,
    HAZARD_COLUMNS,
    LAST_TEST_TOPIC,
    cost_column,
    failure_rate_column,
    interval_column,
    label_column,
    target_column,
)
from portfolios.schema.elements import channel_faults, full_coverage_column, partial_coverage_column
from portfolios.schema.problems import Code, Problem
from portfolios.schema.table import AssetTable, Tables, problems_in


def risk_graph_outcomes(site: Tables) -> pd.Series[str]:
    """Return the class that the site's risk graph gives each function.

    It is "" for a function with no consequence, or with a demand rate above the graph's bands.
    """
    functions, rules = site.functions, site.settings.functions
    demands = functions["demand_rate_per_year"]
    on_graph = (functions["consequence"] != "") & demands.between(
        0, rules.demand_bands_per_year[-1]
    )
    paths = functions.loc[on_graph, ["consequence", "exposure", "avoidance"]]
    classify = cache(rules.classify)
    outcomes = np.full(len(functions), "", dtype=object)
    outcomes[on_graph.to_numpy()] = [
        classify(*path, rate)
        for path, rate in zip(paths.to_numpy(), demands[on_graph], strict=True)
    ]
    return functions["class"].where(~on_graph, outcomes).where(on_graph, "")


def tested_rows(site: Tables, table: str) -> BoolArray:
    """Return, for each row of an asset table, whether the asset has a test of its own.

    Every asset has one, except a function whose elements all name a subsystem.
    """
    tags, elements = site.table(table)["tag"], site.elements
    if table != "functions":
        return np.ones(len(tags), dtype=bool)
    return has_own_test(tags, elements["function"], elements["subsystem"])


def has_own_test(tags: ArrayLike, functions: ArrayLike, subsystems: ArrayLike) -> BoolArray:
    """Return whether each function has a test of its own, given two columns of its elements."""
    owners, is_own = np.asarray(functions, dtype=object), np.asarray(subsystems) == ""
    without = set(owners[~is_own].tolist()).difference(owners[is_own].tolist())
    return np.array([tag not in without for tag in np.asarray(tags).tolist()], dtype=bool)


def _class_is_known(site: Tables) -> Iterator[Problem]:
    functions = site.functions
    blank, graphed = functions["class"] == "", functions["consequence"] != ""
    yield from problems_in(
        blank & ~graphed & ~functions["tag"].isin(site.layers["layer"]),
        "class",
        "the function has no class",
        f"Give one of {', '.join(CLASSES)}, or a consequence for the risk graph.",
        Code.NO_CLASS,
    )
    if not (blank & graphed).any():
        return
    outcomes = risk_graph_outcomes(site)
    yield from problems_in(
        blank & (outcomes == REDESIGN),
        "consequence",
        "the risk graph says that one function is not enough for this hazard",
        "Reduce the risk by design, or give the class that a fuller analysis found.",
    )
    yield from problems_in(
        blank & graphed & (outcomes == ""),
        "demand_rate_per_year",
        "the demand rate is above the risk graph's highest band",
        "Give the class, or extend functions.demand_bands_per_year.",
    )


def _failure_data_is_given_once(site: Tables) -> Iterator[Problem]:
    functions = site.functions
    has_elements = functions["tag"].isin(site.elements["function"])
    yield from problems_in(
        ~has_elements & functions["lambda_du_per_hour"].isna() & (functions["tag"] != ""),
        "lambda_du_per_hour",
        "the function has neither element rows nor a failure rate",
        "Add its rows to the elements table, or give the rate of its one channel here.",
        Code.NO_FAILURE_DATA,
    )
    for column in ("lambda_du_per_hour", "partial_coverage", "full_coverage"):
        yield from problems_in(
            has_elements & functions[column].notna(),
            column,
            "the function also has element rows, which hold their own failure data",
            "Clear this cell, or remove the element rows.",
        )


def partial_test_faults(jobs: pd.DataFrame) -> Iterator[Problem]:
    partial = jobs["current_partial_interval_months"]
    yield from problems_in(
        partial.notna() & jobs["partial_test_hours"].isna(),
        "current_partial_interval_months",
        "there is a partial interval but no partial_test_hours",
        "Give the hours of a partial test, or clear the interval.",
        Code.NO_PARTIAL_TEST_HOURS,
    )
    yield from problems_in(
        partial >= jobs["current_interval_months"],
        "current_partial_interval_months",
        "the partial interval is not shorter than the full one",
        "Shorten it or clear it: a full test already stands in for a partial one.",
    )


def _risk_graph_column(name: str, help_text: str, choices: tuple[str, ...]) -> Column:
    return Column(name, Kind.CHOICE, help_text, choices=choices, topic="risk graph")


PARTIAL_TEST_COLUMNS = (
    cost_column(
        "partial_test_hours",
        "Crew hours for a partial test. Blank: there is no partial test.",
        "hours",
    ),
    interval_column("current_partial_interval_months", "Today's partial-test interval."),
    Column("last_partial_test", Kind.DATE, "The last partial test.", topic=LAST_TEST_TOPIC),
    label_column(
        "partial_maintenance_key",
        "The partial test's number in the maintenance system. Blank: maintenance_key.",
    ),
)

FUNCTIONS = AssetTable(
    "functions",
    "Safety instrumented functions: trips, interlocks and alarms.",
    (
        *ASSET_COLUMNS,
        Column(
            "class",
            Kind.CHOICE,
            "The integrity required. Needed unless it has a consequence or is a hazard's layer.",
            default=Derived(
                "the risk graph's class",
                lambda site, _: risk_graph_outcomes(site).replace(REDESIGN, ""),
            ),
            choices=CLASSES,
            topic="target",
            stresses=(Stress("The class {}", "it were one SIL higher", tightens_target_by=10),),
        ),
        target_column(
            "target_pfd", "The highest PFDavg allowed. Blank: the class's limit.", "A PFDavg target"
        ),
        *HAZARD_COLUMNS,
        DEMAND_RATE,
        Column(
            "demand_mode",
            Kind.CHOICE,
            "High and continuous are judged by PFH. Blank: high above one demand a year.",
            choices=("low", "high", "continuous"),
            topic="demand mode",
        ),
        EQUIPMENT_GROUP,
        *PARTIAL_TEST_COLUMNS,
        Column("kind", Kind.CHOICE, "What it does. Blank: trip.", choices=("trip", "alarm")),
        Column(
            "sensor",
            Kind.CHOICE,
            "A switch has no trip point to confirm after a demand. Blank: analogue.",
            choices=("analogue", "switch"),
        ),
        failure_rate_column(
            "lambda_du_per_hour", "Dangerous undetected rate, if it has no element rows."
        ),
        partial_coverage_column("With that rate: the share a partial test finds. Blank: 0."),
        full_coverage_column("With that rate: the share a full test finds. Blank: 1."),
        _risk_graph_column("consequence", "Risk graph: CA is the least.", CONSEQUENCES),
        _risk_graph_column("exposure", "Risk graph: FA is rare. Blank: FB.", EXPOSURES),
        _risk_graph_column("avoidance", "Risk graph: PA is avoidable. Blank: PB.", AVOIDANCES),
        replace(ERROR_FACTOR, help=f"{ERROR_FACTOR.help} It also serves elements that give none."),
    ),
    rules=(
        _class_is_known,
        _failure_data_is_given_once,
        lambda site: partial_test_faults(site.functions),
        lambda site: channel_faults(site.functions),
    ),
    kind="safety function",
    measure="PFDavg",
)
