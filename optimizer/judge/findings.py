"""Lists findings as the table that becomes exceptions.csv."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from optimizer.assets.findings import Finding
from optimizer.assets.jobs import Jobs
from portfolios.schema.months import month_names


def tabulate(jobs: Jobs, findings: Sequence[Finding]) -> pd.DataFrame:
    """Return a row for each place of each finding, in the order given."""
    # The last name is for a function with no test of its own, and so no crew.
    crew_names, crew_of_job = pd.Index([*jobs.crews.names, ""]), np.append(jobs.crew, -1)
    parts: list[pd.DataFrame] = []
    for each in findings:
        if parts and not len(each.details):
            continue
        crew = each.crew if each.tags is None else crew_of_job[jobs.tags.get_indexer(each.tags)]
        columns = {
            "problem": each.kind.title,
            "breaks_rule": each.kind.breaks_rule,
            "tag": "" if each.tags is None else each.tags,
            "crew": "" if crew is None else crew_names.take(crew),
            "month": "" if each.month is None else month_names(each.month, jobs.settings.start),
            "hours": np.nan if each.hours is None else each.hours,
            "detail": pd.array(list(each.details), dtype=str),
            "code": each.kind.code,
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True).astype({"month": str, "breaks_rule": bool})
