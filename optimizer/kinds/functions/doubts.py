"""Finds the doubts about a function's data that leave it open, whatever its intervals."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from models.arrays import BoolArray
from models.safety_function.integrity import SIL_CLASSES
from models.safety_function.risk_graph import REDESIGN
from models.safety_function.warnings import UNREPAIRED, alarms_unrepaired
from optimizer.assets.findings import (
    BELOW_RISK_GRAPH,
    NO_FINAL_ELEMENT,
    NO_REPAIR_TIME,
    NO_SENSOR,
    ZERO_BETA,
    ZERO_RATE,
    Finding,
    FindingKind,
)
from optimizer.kinds.functions.inputs import Structure
from portfolios.schema.device_types import FINAL, SENSOR
from portfolios.schema.functions import risk_graph_outcomes
from portfolios.site import Site

_RANK = {name: rank for rank, name in enumerate(("M/L", "SIL E", *SIL_CLASSES, REDESIGN))}
_RATE_OF_0 = "The undetected failure rate of {} is 0, so the figures take it that it never fails."
_BETA_OF_0 = (
    "The channels of {} have a beta of 0, so the figures leave out their common cause, which "
    "usually decides the result."
)


def doubts_about_data(
    site: Site, structure: Structure, lacking_roles: dict[str, BoolArray]
) -> Iterator[Finding]:
    """Yield the functions whose target SIL, failure data or structure cannot be taken as given."""
    functions, groups, names = site.functions, structure.groups, structure.row_names
    tags = pd.Index(functions["tag"])

    graph = risk_graph_outcomes(site)
    underrated = (graph.map(_RANK) > functions["class"].map(_RANK)).to_numpy()
    asks = [f"The risk graph asks for more than its class: {each}." for each in graph[underrated]]
    yield Finding(BELOW_RISK_GRAPH, asks, tags[underrated])

    def of_rows(kind: FindingKind, applies: BoolArray, text: str) -> Finding:
        details = [text.format(name) for name in names[applies]]
        return Finding(kind, details, tags[structure.function[applies]])

    yield of_rows(ZERO_RATE, groups.lambda_du_per_hour == 0, _RATE_OF_0)
    yield of_rows(ZERO_BETA, (groups.spare_channels > 0) & (groups.beta == 0), _BETA_OF_0)
    yield of_rows(NO_REPAIR_TIME, alarms_unrepaired(groups), UNREPAIRED)

    # The final element of an alarm is the operator, who has no row.
    is_trip = np.asarray(functions["kind"] != "alarm")
    for kind, role, needs_one in ((NO_SENSOR, SENSOR, True), (NO_FINAL_ELEMENT, FINAL, is_trip)):
        lacks = tags[lacking_roles[role] & needs_one]
        text = f"None of its elements is a {role}, so its figures cover only a part of it."
        yield Finding(kind, [text] * len(lacks), lacks)
