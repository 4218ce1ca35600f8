"""A register's own PFDavg figures, compared with ours at today's intervals."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields

import numpy as np
import pandas as pd

from models.safety_function.groups import DEFAULT_SWITCHOVER_SUCCESS, Intervals, VotedGroups
from models.safety_function.reliability import Reliability
from models.safety_function.voting import parse_voting
from portfolios.reading.results import StatedFigure
from portfolios.schema.problems import Note, counted, listed
from portfolios.schema.table import Tables

# A figure rounded to two digits can be 5% off, so it is also judged by its last digit.
TOLERANCE = 0.02
_UNLESS_GIVEN = {"full_coverage": 1.0, "switchover_success": DEFAULT_SWITCHOVER_SUCCESS}
_INTERVALS = ["current_interval_months", "current_partial_interval_months"]


def compare_figures(site: Tables, figures: list[StatedFigure]) -> list[Note]:
    """For each column of figures, a note that they agree or a warning that lists where not."""
    if not figures:
        return []
    elements = _elements_today(site)
    ours = dict(
        zip(
            zip(elements["function"], elements["element"], strict=True),
            elements["pfd"],
            strict=True,
        )
    )
    sums = elements.groupby("function")["pfd"].sum()
    ours |= {(function, ""): pfd for function, pfd in sums.items()}
    columns: dict[tuple[str, str], list[tuple[StatedFigure, float]]] = {}
    for figure in figures:
        if (key := (figure.function, figure.element)) in ours:
            columns.setdefault((figure.label, figure.header), []).append((figure, ours[key]))
    return [note for place, pairs in columns.items() for note in _notes(*place, pairs)]


def _notes(label: str, header: str, pairs: list[tuple[StatedFigure, float]]) -> Iterator[Note]:
    apart = [(figure, pfd) for figure, pfd in pairs if not _agree(figure.pfd, pfd)]
    if not apart:
        text = (
            f"compared with our figure: it agrees within 2% in all of {counted(len(pairs), 'row')}"
        )
        yield Note("converted", label, header, text)
        return
    apart.sort(key=lambda pair: pair[1] / max(pair[0].pfd, 1e-300))
    both = listed(
        f"{figure.function} ({figure.pfd:.3g} against our {pfd:.3g})" for figure, pfd in apart
    )
    text = (
        f"It differs from our figure at today's intervals in {len(apart):,} of "
        f"{counted(len(pairs), 'row')}: {both}. Ours is used. Where it is the lower, check that "
        "no part of the function is missing."
    )
    yield Note("warning", label, header, text)


def _agree(stated: float, ours: float) -> bool:
    is_ours_rounded = stated == float(f"{ours:.2g}")
    return is_ours_rounded or abs(ours - stated) <= TOLERANCE * stated


def _elements_today(site: Tables) -> pd.DataFrame:
    """Every element, and every function with a rate of its own, with its PFDavg as `pfd`."""
    functions = site.functions
    lone = functions[functions["lambda_du_per_hour"].notna()]
    own = lone[["lambda_du_per_hour", "partial_coverage", "full_coverage"]].assign(
        function=lone["tag"], element=lone["tag"], voting="1oo1", subsystem=""
    )
    rows = pd.concat([site.elements, own], ignore_index=True)
    tests = pd.concat([functions, site.subsystems]).set_index("tag")[_INTERVALS].fillna(0)
    tested_by = rows["subsystem"].where(rows["subsystem"] != "", rows["function"])
    full, partial = tests.loc[tested_by].to_numpy().T
    needed, channels, switches_over = np.array(list(map(parse_voting, rows["voting"]))).T
    data = {
        item.name: rows[item.name].fillna(_UNLESS_GIVEN.get(item.name, 0.0)).to_numpy()
        for item in fields(VotedGroups)
        if item.name in rows
    }
    each = np.arange(len(rows))
    groups = VotedGroups(np.append(each, len(rows)), needed, channels, switches_over > 0, **data)
    intervals = Intervals.of(full, partial, site.settings.mission_months)
    return rows.assign(pfd=Reliability(groups, site.settings.pfd_method).pfd_avg(each, intervals))
