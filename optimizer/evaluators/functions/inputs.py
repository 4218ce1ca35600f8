"""The functions, subsystems and elements tables as the arrays that the model takes."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.arrays import FloatArray, IntArray
from models.ragged import starts_of_sorted
from models.safety_function.groups import DEFAULT_SWITCHOVER_SUCCESS, VotedGroups
from models.safety_function.voting import parse_voting
from optimizer.evaluators.base import Parts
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


class Structure(NamedTuple):
    job_rows: pd.DataFrame  # the functions that have a test of their own, then the subsystems
    parts: Parts
    groups: VotedGroups  # to the model, each part is a function of its own
    element_names: NDArray[Any]  # of each group
    least_credited_months: IntArray  # of each part: a shorter full interval counts as this one


def function_structure(site: Site, kind: str) -> Structure:
    """A function with a rate of its own is one 1oo1 group, named by its tag."""
    functions, subsystems, elements = site.functions, site.subsystems, site.elements
    lone = np.flatnonzero(functions["lambda_du_per_hour"].notna())
    tags = functions["tag"].to_numpy(object)
    owner = np.concatenate([pd.Index(tags).get_indexer(pd.Index(elements["function"])), lone])
    named = np.concatenate([elements["subsystem"].to_numpy(object), np.full(len(lone), "")])

    tested = functions.take(np.unique(owner[named == ""]))
    job_rows = pd.concat(
        [
            tested.assign(table="functions", asset_kind=kind),
            subsystems.assign(table="subsystems", asset_kind="subsystem"),
        ],
        ignore_index=True,
    )
    job = pd.Index(job_rows["tag"]).get_indexer(pd.Index(np.where(named == "", tags[owner], named)))
    pairs, part = np.unique(owner * len(job_rows) + job, return_inverse=True)
    part_owner, part_job = np.divmod(pairs, max(len(job_rows), 1))
    order = np.argsort(part, kind="stable")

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
        starts_of_sorted(part, len(pairs)),
        needed,
        channels,
        switches_over > 0,
        **{column: numbers(column, blank) for column, blank in _BLANKS.items()},
    )
    names = np.concatenate([elements["element"].to_numpy(object), tags[lone]])[order]
    least = np.zeros(len(pairs), dtype=np.int64)
    np.maximum.at(least, part[order], numbers("stated_interval_months", 0).astype(np.int64))
    return Structure(job_rows, Parts(part_job, part_owner, len(job_rows)), groups, names, least)
