"""Finds what the open questions of an import mean for a site's assets."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from models.arrays import FloatArray
from optimizer.assets.findings import QUESTION_OPEN, Finding
from optimizer.assets.jobs import Jobs
from portfolios.site import Site


def check_questions(site: Site, tags: pd.Index) -> Iterator[Finding]:
    """Yield the assets among `tags` that an open question bears on.

    A subsystem is listed with its functions only for its intervals. It takes their state, so that
    other functions which share it are not left open.
    """
    rows = site.import_questions
    if rows.empty:
        return
    of_functions = rows["question"][rows["tag"].isin(site.functions["tag"])]
    follows = rows["tag"].isin(site.subsystems["tag"]) & rows["question"].isin(of_functions)
    rows = rows[rows["tag"].isin(tags) & ~follows]
    details = "An import's question is open. " + rows["question"] + " " + rows["at_worst"]
    yield Finding(QUESTION_OPEN, details.str.strip().tolist(), pd.Index(rows["tag"]))


def longest_while_open(jobs: Jobs, rows: pd.DataFrame) -> tuple[FloatArray, FloatArray]:
    """Return each job's longest months between full tests, and between tests of either kind."""
    least = rows.groupby("tag")[["full_interval_months", "partial_interval_months"]].min()
    full, partial = least.reindex(jobs.tags).to_numpy(float, na_value=np.inf).T
    return full, np.where(jobs.has_partial, partial, np.inf)
