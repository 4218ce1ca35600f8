"""What can be wrong with a plan, and the table that lists it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import FloatArray, IntArray
from optimizer.assets.jobs import Jobs
from portfolios.schema.months import month_names

PAST_TARGET = "past target until tested"
TARGET_MISSED = "target missed"
INTOLERABLE = "risk intolerable"
MARGIN_LOST = "target margin not kept"
FAILURES_ON_RECORD = "failures on record"
HOURS_MISSING = "crew hours missing"
LATE = "late test"
LATE_OVERHAUL = "late overhaul"
NO_SHUTDOWN_KNOWN = "no shutdown for overhaul"
OVERHAUL_IN_BYPASS = "overhaul in bypass"
PAST_LIFE = "overhaul past its life"
LOCK_BROKEN = "lock not kept"
OUTSIDE_LIMITS = "outside interval limits"
RAIL_BROKEN = "guard-rail not kept"
INTERVAL_UNKNOWN = "interval unknown"
OVERDUE = "overdue"
DATE_UNKNOWN = "last test unknown"


@dataclass(frozen=True)
class Finding:
    """One kind of problem, at any number of assets or crew-months."""

    problem: str
    details: Sequence[str]
    tags: pd.Index | None = None
    crew: IntArray | None = None
    month: IntArray | None = None
    hours: FloatArray | None = None
    breaks_rule: bool = True


def tabulate(jobs: Jobs, findings: Sequence[Finding]) -> pd.DataFrame:
    # The last name is for a function with no test of its own, and so no crew.
    crew_names, crew_of_job = pd.Index([*jobs.crews.names, ""]), np.append(jobs.crew, -1)
    parts: list[pd.DataFrame] = []
    for each in findings:
        if parts and not len(each.details):
            continue
        crew = each.crew if each.tags is None else crew_of_job[jobs.tags.get_indexer(each.tags)]
        columns = {
            "problem": each.problem,
            "breaks_rule": each.breaks_rule,
            "tag": "" if each.tags is None else each.tags,
            "crew": "" if crew is None else crew_names.take(crew),
            "month": "" if each.month is None else month_names(each.month, jobs.settings.start),
            "hours": np.nan if each.hours is None else each.hours,
            "detail": pd.array(list(each.details), dtype=str),
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True).astype({"month": str, "breaks_rule": bool})
