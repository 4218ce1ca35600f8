"""Compares a plan with its site's approvals as they are now. Its own column is never trusted."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from optimizer.judge.score import Score
from optimizer.kinds.functions.credit import keeping_credits
from optimizer.results.approvals.issuing import Approval, Review, review
from optimizer.results.asset_table import programme_columns
from optimizer.results.in_force import score_in_force
from optimizer.results.plan import Plan
from optimizer.results.rescoring import score_of_plan, with_score_kept
from optimizer.results.tables import schedule_table
from portfolios.schema.lookups import column_or
from portfolios.schema.problems import InputError
from portfolios.site import Site


class Issued(NamedTuple):
    """Holds the programme that may be issued.

    Only its intervals and dates differ from the plan's.
    """

    plan: Plan
    held_back: list[str]  # the tags whose relaxations it lacks


def score_on_site(plan: Plan, site: Site) -> Score:
    """Return the plan's score on a site that may have gained or lost assets since."""
    if site is plan.site and plan.summary.get("input_digest") == site.digest:
        return score_of_plan(plan)
    return score_in_force(keeping_credits(site, plan.intervals), plan)


def with_current_approvals(plan: Plan) -> Plan:
    """Return the plan with its `approval` column up to date. It is the same plan if that was."""
    shown = pd.Series(column_or(plan.intervals, "approval", ""), plan.intervals.index)
    was_decided = shown.isin([Approval.APPROVED, Approval.LAPSED])
    if plan.site.approvals.empty and not was_decided.any():
        return plan
    try:
        found = review(score_on_site(plan, plan.site))
    except InputError:  # an edit has spoilt its intervals, which scoring it will report
        words = shown.mask(was_decided, str(Approval.PROPOSED))
        return replace(plan, intervals=plan.intervals.assign(approval=words))
    words = found.column(plan.intervals["tag"])
    if words.tolist() == shown.tolist():
        return plan
    summary = plan.summary.copy()
    summary["approvals"] = found.counts
    current = replace(plan, intervals=plan.intervals.assign(approval=words), summary=summary)
    is_of_its_site = summary.get("input_digest") == plan.site.digest
    return with_score_kept(current, found.planned) if is_of_its_site else current


def holds_back(plan: Plan, site: Site) -> bool:
    """Return whether a relaxation of this plan must be approved before it is issued."""
    return site.settings.practice.require_approval or plan.summary.get("approved_only", False)


def to_issue(plan: Plan, site: Site | None = None, *, keeps_unknown: bool = False) -> Issued:
    """Return the plan without the relaxations that `site`, or else its own, does not yet allow.

    Their tests fall when they are due by the current intervals. With `keeps_unknown`, a test whose
    current interval is unknown stays as planned, since nothing else says when it is due.
    """
    site = site or plan.site
    if not holds_back(plan, site):
        return Issued(plan, [])
    found = review(score_on_site(plan, site))
    jobs = found.planned.assets.jobs
    held = found.is_waiting & ~(jobs.today_is_unknown & keeps_unknown)
    tags = jobs.tags[held].tolist()
    return Issued(_with_work_of(plan, found, found.held_back(held), tags) if tags else plan, tags)


def _with_work_of(plan: Plan, found: Review, issued: Score, tags: list[str]) -> Plan:
    """Return the plan, with these assets' intervals and dates taken from another score."""
    table = plan.intervals.assign(approval=found.column(plan.intervals["tag"]))
    is_held, own = table["tag"].isin(tags), programme_columns(issued)
    own = own.set_axis(issued.assets.jobs.tags).reindex(table["tag"]).set_axis(table.index)
    for name in own.columns.intersection(table.columns):
        table[name] = table[name].mask(is_held, own[name]).astype(table[name].dtype)
    work = schedule_table(issued, issued.details)
    parts = plan.schedule[~plan.schedule["tag"].isin(tags)], work[work["tag"].isin(tags)]
    schedule = pd.concat(parts).sort_values("month", kind="stable").reset_index(drop=True)
    return replace(plan, intervals=table, schedule=schedule)
