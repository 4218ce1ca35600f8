"""Holds the public functions that load, build or invent a site, or score it with no solver."""

from datetime import date

import pandas as pd

from optimizer.assurance.alarp.register import with_verdict_counts
from optimizer.results import evaluation
from optimizer.results.plan import Plan
from optimizer.solver.control import Progress
from portfolios.examples import demo_site
from portfolios.examples.synthetic import synthetic_site
from portfolios.importing.direct_reading import load_site
from portfolios.schema.problems import InputError
from portfolios.site import Site, build_site
from proofplan.plan_files.by_path import taking_paths

__all__ = [
    "InputError",
    "Plan",
    "Progress",
    "Site",
    "build_site",
    "demo_site",
    "evaluate",
    "load_site",
    "synthetic_site",
]


@taking_paths
def evaluate(
    site: Site,
    *,
    intervals: pd.DataFrame | None = None,
    schedule: pd.DataFrame | None = None,
    as_of: str | date | None = None,
) -> Plan:
    """Score today's intervals and due dates, or any plan's tables, without optimising.

    Parameters:
        site: The site, or the path of its folder or workbook.
        intervals: A row for every asset, with the columns tag, full_interval_months and
            partial_interval_months. Default: today's intervals.
        schedule: A row for each test, with the columns tag, month and test. Default: each test
            falls on its due month.
        as_of: The month from which the states and the exceptions are judged. Default: the later
            of the site's start and its latest record.

    Returns:
        A plan with those intervals and dates, and every figure made anew. Its `exceptions` name
        every rule that is broken. With `intervals`, its summary counts the ALARP verdicts too.

    Raises:
        InputError: The tables lack an asset or name an unknown one, a cell cannot be read, or a
            schedule is given without its intervals.

    Example:
        >>> edited = plan.intervals.copy()
        >>> edited.loc[edited["tag"] == "PSV-104", "full_interval_months"] = 60
        >>> scored = proofplan.evaluate(site, intervals=edited)
        >>> scored.intervals.query("tag == 'PSV-104'")["value"].round(3).tolist()  # target 0.04
        [0.063]
        >>> scored.meets_all_rules
        False
    """
    scored = evaluation.evaluate(site, intervals=intervals, schedule=schedule, as_of=as_of)
    return scored if intervals is None else with_verdict_counts(scored)
