"""Turn the columns of the elements table into the arrays that the model takes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.arrays import BoolArray, FloatArray, IntArray
from models.safety_function.architecture import HARDWARE_TYPES, Ratings
from models.safety_function.groups import DEFAULT_SWITCHOVER_SUCCESS, VotedGroups
from models.safety_function.voting import Voting

# What a blank means.
_BLANKS = {
    "lambda_du_per_hour": 0.0,
    "partial_coverage": 0.0,
    "full_coverage": 1.0,
    "beta": 0.0,
    "lambda_dd_per_hour": 0.0,
    "beta_d": 0.0,
    "mttr_hours": 0.0,
    "mrt_hours": 0.0,
    "lambda_sd_per_hour": 0.0,
    "switchover_success": DEFAULT_SWITCHOVER_SUCCESS,
    "bypass_hours": 0.0,
    "beta_left_failed": 1.0,
}
NUMBER_COLUMNS = (
    *_BLANKS,
    "life_months",
    "partial_bypass_hours",
    "hep_left_failed",
    "trips_on_detected_failure",
    "lambda_s_per_hour",
    "beta_s",
    "systematic_capability",
)
_NEARLY_CERTAIN = 1 - 1e-12


def voted_groups(
    numbers: Mapping[str, FloatArray],
    starts: IntArray,
    votings: IntArray,
    joins: BoolArray,
    channel_names: NDArray[Any],
    *,
    mission_months: float,
    beta_factors: Mapping[Voting, float],
) -> VotedGroups:
    """Return the rows as voted groups, with their blanks filled in and beta scaled.

    `numbers` has each of NUMBER_COLUMNS, with NaN for a blank, and `votings` has a `Voting` for
    each row. A vote's rows lie together, and `joins` marks all but the first.
    """
    given = {name: _filled(numbers[name], blank) for name, blank in _BLANKS.items()}
    for voting, factor in beta_factors.items():
        for name in ("beta", "beta_d"):
            scaled = np.minimum(factor * given[name], 1)
            given[name] = np.where((votings == voting).all(axis=1), scaled, given[name])
    life, left = numbers["life_months"], _filled(numbers["hep_left_failed"], 0)
    needed, channels, switches_over = votings.T
    return VotedGroups(
        starts,
        needed,
        channels,
        switches_over > 0,
        **given,
        joins=joins,
        channel_number=_channel_numbers(joins, channel_names),
        life_months=_filled(life, 0 if np.isnan(life).all() else mission_months),
        partial_bypass_hours=_filled(numbers["partial_bypass_hours"], given["bypass_hours"]),
        left_exposure=-np.log1p(-np.minimum(left, _NEARLY_CERTAIN)),
        alarm_share=1 - _filled(numbers["trips_on_detected_failure"], 1),
    )


def ratings(numbers: Mapping[str, FloatArray], hardware_types: NDArray[Any]) -> Ratings:
    types = [hardware_types == name for name in HARDWARE_TYPES]
    return Ratings(
        numbers["lambda_s_per_hour"],
        _filled(numbers["beta_s"], _filled(numbers["beta"], 0)),
        np.select(types, list(range(len(types))), -1),
        numbers["systematic_capability"],
    )


def _filled(values: FloatArray, blank: FloatArray | float) -> FloatArray:
    return np.where(np.isnan(values), blank, values)


def _channel_numbers(joins: BoolArray, names: NDArray[Any]) -> IntArray:
    """Number each vote's named channels from 1, in the order of their names' first use."""
    numbers, votes = np.zeros(len(joins), dtype=np.int64), np.cumsum(~joins)
    seen: dict[int, dict[str, int]] = {}
    for row in np.flatnonzero(names != "").tolist():
        own = seen.setdefault(votes[row], {})
        numbers[row] = own.setdefault(names[row], len(own) + 1)
    return numbers
