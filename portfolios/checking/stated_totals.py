"""Compares the PFDavg that a register states with ours at the current intervals."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from models.safety_function.columns import NUMBER_COLUMNS, voted_groups
from models.safety_function.groups import Intervals
from models.safety_function.reliability import Reliability
from models.safety_function.voting import parse_voting
from portfolios.number_formats import figure_text
from portfolios.schema.problems import Problem, counted, listed
from portfolios.schema.table import Tables

# A PFDavg rounded to two digits can be 5% off, so it also agrees if ours rounds to it.
TOLERANCE = 0.02
_INTERVALS = ["current_interval_months", "current_partial_interval_months"]


class StatedPfd(NamedTuple):
    """Holds a PFDavg that a register states beside its failure data, to be compared with ours."""

    label: str
    header: str
    function: str
    element: str  # "" for the whole function
    pfd: float


def compare_stated_pfds(site: Tables, figures: list[StatedPfd]) -> list[Problem]:
    """Return, for each stated column, a note that it agrees or a warning of where it does not."""
    if not figures:
        return []
    elements = _elements_with_current_pfd(site)
    ours: dict[Any, float] = elements.groupby(["function", "element"])["pfd"].sum().to_dict()
    sums = elements.groupby("function")["pfd"].sum()
    ours |= {(function, ""): pfd for function, pfd in sums.items()}
    columns: dict[tuple[str, str], list[tuple[StatedPfd, float]]] = {}
    for figure in figures:
        if (key := (figure.function, figure.element)) in ours:
            columns.setdefault((figure.label, figure.header), []).append((figure, ours[key]))
    return [note for place, pairs in columns.items() for note in _notes(*place, pairs)]


def _notes(label: str, header: str, pairs: list[tuple[StatedPfd, float]]) -> Iterator[Problem]:
    apart = [(figure, pfd) for figure, pfd in pairs if not _agree(figure.pfd, pfd)]
    if not apart:
        text = (
            f"compared with our figure: it agrees within 2% in all of {counted(len(pairs), 'row')}"
        )
        yield Problem.note("converted", label, header, text)
        return
    apart.sort(key=lambda pair: pair[1] / max(pair[0].pfd, 1e-300))
    both = listed(
        f"{figure.function} ({figure_text(figure.pfd, 3)} against our {figure_text(pfd, 3)})"
        for figure, pfd in apart
    )
    text = (
        f"It differs from our figure at today's intervals in {len(apart):,} of "
        f"{counted(len(pairs), 'row')}: {both}. Ours is used. Where it is the lower, check that "
        "no part of the function is missing."
    )
    yield Problem.note("warning", label, header, text)


def _agree(stated: float, ours: float) -> bool:
    is_ours_rounded = stated == float(f"{ours:.2g}")
    return is_ours_rounded or abs(ours - stated) <= TOLERANCE * stated


def _elements_with_current_pfd(site: Tables) -> pd.DataFrame:
    """Return every element, and every SIF with a rate of its own, with its PFDavg as `pfd`."""
    functions = site.functions
    lone = functions[functions["lambda_du_per_hour"].notna()]
    own = lone[["lambda_du_per_hour", "partial_coverage", "full_coverage"]].assign(
        function=lone["tag"], element=lone["tag"], voting="1oo1", subsystem="", channel=""
    )
    rows = pd.concat([site.elements, own], ignore_index=True)
    vote = rows.groupby(["function", "element", "subsystem"], sort=False).ngroup().to_numpy()
    rows, vote = rows.take(np.argsort(vote, kind="stable")), np.sort(vote)
    joins = np.diff(vote, prepend=-1) == 0
    # A task is assessed only when the site is evaluated, so its name counts as a blank here.
    numbers = {
        name: pd.to_numeric(rows[name], errors="coerce").to_numpy(float) for name in NUMBER_COLUMNS
    }
    groups = voted_groups(
        numbers,
        np.append(np.flatnonzero(~joins), len(rows)),
        np.array(list(map(parse_voting, rows["voting"]))),
        joins,
        rows["channel"].to_numpy(object),
        mission_months=site.settings.mission_months,
        beta_factors=site.settings.functions.factors_on_beta(),
    )
    votes: pd.DataFrame = rows[~joins]
    tests = pd.concat([functions, site.subsystems]).set_index("tag")[_INTERVALS].fillna(0)
    tested_by = votes["subsystem"].where(votes["subsystem"] != "", votes["function"])
    full, partial = tests.loc[tested_by].to_numpy().T
    intervals = Intervals.of(full, partial, site.settings.mission_months)
    model = Reliability(groups, site.settings.pfd_method)
    return votes.assign(pfd=model.pfd_avg(np.arange(len(votes)), intervals))
