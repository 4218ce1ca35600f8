"""The functions and elements tables as the arrays that the model takes."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.arrays import FloatArray
from models.ragged import starts_of_sorted
from models.safety_function.groups import DEFAULT_SWITCHOVER_SUCCESS, VotedGroups
from models.safety_function.voting import parse_voting
from portfolios.site import Site

# What a blank means; a one-channel function has only the first three columns.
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
}


def voted_groups(site: Site) -> tuple[VotedGroups, NDArray[Any]]:
    """Every function's groups, in the functions' order, and their names.

    A function with a rate of its own is one 1oo1 group, named by its tag.
    """
    functions, elements = site.functions, site.elements
    lone = np.flatnonzero(functions["lambda_du_per_hour"].notna())
    tags = functions["tag"].to_numpy(object)
    owner = np.concatenate([pd.Index(tags).get_indexer(pd.Index(elements["function"])), lone])
    order = np.argsort(owner, kind="stable")

    def numbers(column: str, blank: float) -> FloatArray:
        own = (
            functions[column].to_numpy()[lone] if column in functions else np.full(len(lone), blank)
        )
        values = np.concatenate([elements[column].to_numpy(), own])[order]
        return np.where(np.isnan(values), blank, values)

    codes, texts = pd.factorize(elements["voting"])
    votings = np.array([parse_voting(text) for text in (*texts, "1oo1")], dtype=np.int64)
    needed, channels, switches_over = votings[np.append(codes, np.full(len(lone), -1))[order]].T
    groups = VotedGroups(
        starts_of_sorted(owner, len(functions)),
        needed,
        channels,
        switches_over > 0,
        **{column: numbers(column, blank) for column, blank in _BLANKS.items()},
    )
    return groups, np.concatenate([elements["element"].to_numpy(object), tags[lone]])[order]
