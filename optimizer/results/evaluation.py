"""Makes a plan from intervals and dates that are given, with no search."""

from datetime import date

import pandas as pd

from optimizer.judge.given import score_tables
from optimizer.judge.score import score_today
from optimizer.kinds.functions.credit import keeping_credits
from optimizer.results.plan import Plan
from optimizer.results.reasons import explain_given
from optimizer.results.rescoring import dates_digest
from optimizer.results.tables import build_plan
from portfolios.schema.outputs.summary import PlanningFacts
from portfolios.schema.problems import InputError
from portfolios.site import Site


def evaluate(
    site: Site,
    *,
    intervals: pd.DataFrame | None = None,
    schedule: pd.DataFrame | None = None,
    as_of: str | date | None = None,
) -> Plan:
    """Score the given intervals, or else the current ones. `proofplan.evaluate` explains more."""
    if intervals is None and schedule is not None:
        raise InputError("A schedule can be scored only together with its intervals.")
    site = site if intervals is None else keeping_credits(site, intervals)
    today = score_today(site)
    scored = today if intervals is None else score_tables(site, intervals, schedule)
    details = scored.details
    reasons = explain_given(scored, details, "Today" if intervals is None else "As given")
    facts = PlanningFacts(intervals_from="today" if intervals is None else "given")
    made = build_plan(scored, today, details, reasons, facts, as_of=as_of)
    if intervals is not None and schedule is None:
        made.summary["due_dates_digest"] = dates_digest(made.schedule)
    return made
