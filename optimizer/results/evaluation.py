"""Figures for intervals and dates that are given, not chosen."""

import pandas as pd

from optimizer.evaluators.functions.credit import keeping_credits
from optimizer.results.plan import Plan
from optimizer.results.reasons import explain_given
from optimizer.results.tables import build_plan
from optimizer.scoring.given import score_tables
from optimizer.scoring.score import score_today
from portfolios.schema.problems import InputError
from portfolios.site import Site


def evaluate(
    site: Site, *, intervals: pd.DataFrame | None = None, schedule: pd.DataFrame | None = None
) -> Plan:
    """Score today's intervals and due dates, or any plan's tables, without optimising.

    Parameters:
        site: The site, or the path of its folder or workbook.
        intervals: A row for every asset, with the columns tag, full_interval_months and
            partial_interval_months. Default: today's intervals.
        schedule: A row for each test, with the columns tag, month and test. Default: each test
            falls on its due month.

    Returns:
        A plan with those intervals and dates, and every figure made anew. Its `exceptions` name
        every rule that is broken.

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
    if intervals is None and schedule is not None:
        raise InputError("A schedule can be scored only together with its intervals.")
    site = site if intervals is None else keeping_credits(site, intervals)
    today = score_today(site)
    scored = today if intervals is None else score_tables(site, intervals, schedule)
    details = scored.details
    reasons = explain_given(scored, details, "Today" if intervals is None else "As given")
    source = "today" if intervals is None else "given"
    return build_plan(scored, today, details, reasons, {"intervals_from": source})
