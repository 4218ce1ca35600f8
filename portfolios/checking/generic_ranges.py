"""Warns of failure data that is too good for its type of device."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import starmap

import numpy as np
import pandas as pd

from portfolios.schema.columns import Role
from portfolios.schema.device_types import (
    DEVICE_TYPES,
    SPRING_VALVE,
    DeviceType,
    type_named,
    type_tagged,
)
from portfolios.schema.elements import VOTE
from portfolios.schema.kinds import STANDALONE_TABLES
from portfolios.schema.problems import Problem, listed
from portfolios.schema.table import Tables

_NUMBER = re.compile(r"\d+")
_HIGHEST_FLOOR_PER_HOUR = max(each.lowest_rate_per_hour for each in DEVICE_TYPES)


def optimistic_data_warnings(site: Tables) -> Iterator[Problem]:
    """Yield warnings of rates far below the generic range, and of valves with a PTC of 100%."""
    elements = site.elements
    elements = elements[elements["stated_interval_months"].isna()]  # those rates are not real ones
    if (elements["part"] != "").any():  # a channel is judged whole, and by its main part
        channels = elements.groupby([*VOTE, "channel"], sort=False)["lambda_du_per_hour"]
        elements = elements.assign(lambda_du_per_hour=channels.transform("sum"))[
            elements["lambda_du_per_hour"] == channels.transform("max")
        ]
    # Finding a row's type of device is slow, so it is done only for rows that may be too good.
    elements = elements[
        (elements["lambda_du_per_hour"] < _HIGHEST_FLOOR_PER_HOUR)
        | (elements["full_coverage"] == 1)
    ]
    names = zip(
        *(_without_numbers(elements[name]) for name in ("device", "element", "subsystem")),
        strict=True,
    )
    kinds = list(starmap(cache(_type_of), names))
    lowest = np.array([each.lowest_rate_per_hour if each else 0 for each in kinds])
    is_valve = np.array([bool(each and each.is_valve) for each in kinds], dtype=bool)

    def named(rows: pd.DataFrame) -> str:
        own = (
            rows["subsystem"]
            .mask(rows["subsystem"] == "", rows["element"] + " of " + rows["function"])
            .unique()
        )
        return f"{listed(own)} ({len(own):,} in all)"

    low = "The rate is far below the generic range for the type of device: {}. Check its source."
    if len(rows := elements[elements["lambda_du_per_hour"] < lowest]):
        yield Problem.note("warning", "elements", "lambda_du_per_hour", low.format(named(rows)))
    for table in STANDALONE_TABLES:  # a relief valve's floor serves for every such kind
        assets = site.table(table.name)
        for rate in table.names_with(Role.FAILURE_RATE):
            if len(tags := assets.loc[assets[rate] < SPRING_VALVE.lowest_rate_per_hour, "tag"]):
                yield Problem.note("warning", table.name, rate, low.format(listed(tags)))
    if len(rows := elements[is_valve & (elements["full_coverage"] == 1)]):
        text = (
            "The test of a valve is taken to find every failure, where 40% to "
            f"90% is usual: {named(rows)}."
        )
        yield Problem.note("warning", "elements", "full_coverage", text)


def _without_numbers(names: "pd.Series[str]") -> list[str]:
    """Return the names with each number replaced by 1, so that few are distinct."""
    codes, distinct = pd.factorize(names)
    shapes = [_NUMBER.sub("1", name) for name in distinct.tolist()]
    return [shapes[code] for code in codes.tolist()]


def _type_of(device: str, element: str, subsystem: str) -> DeviceType | None:
    return (
        type_named(device) or type_tagged(element) or type_tagged(subsystem) or type_named(element)
    )
