"""Explains the way from the current spend and risk to a plan's, by kind of change and by test."""

from dataclasses import replace

import numpy as np

from models.arrays import FloatArray
from optimizer.assets.wording import policy_text
from optimizer.judge.score import Score
from optimizer.results.interval_changes import (
    LONGER,
    SAME,
    SHORTER,
    UNKNOWN,
    WITHDRAWN,
    interval_changes,
    is_no_longer,
)
from portfolios.schema.outputs.summary import MainChange, Step, Totals, Waterfall

REPLACEMENTS = "replacements"  # of worn equipment, at the current intervals
MIXED = "mixed"  # one interval grows and another shrinks
LONGER_AND_SAFER = "longer and safer"  # since a test can cause a leak or leave a fault
DATES = "dates"  # the rest: overtime, and the outages of tests whose intervals stay
_CHANGES = (SHORTER, MIXED, LONGER_AND_SAFER, LONGER, WITHDRAWN, UNKNOWN)
_MAIN_CHANGES = 5
_LEAST_AMOUNT = 1e-6


def waterfall(plan: Score, today: Score, planned: Totals, current: Totals) -> Waterfall:
    """Return steps that add up from the current totals to the plan's, and the largest changes."""
    jobs, was = plan.assets.jobs, _amounts(today)
    replacing = np.zeros_like(was)
    if len(plan.assets.site.equipment):
        found = plan.assets.assess(today.policies, today.outage_share)
        is_equipment = jobs.tags.isin(plan.assets.site.equipment["tag"]) & ~jobs.today_is_unknown
        replacing = (_amounts(replace(plan, assessment=found)) - was) * is_equipment
    spend, risk, weighted_risk = _amounts(plan) - was - replacing
    changes = interval_changes(jobs, plan.policies).to_numpy(object, copy=True)
    is_longer = changes == LONGER
    changes[is_longer & (risk < -_LEAST_AMOUNT)] = LONGER_AND_SAFER
    changes[is_longer & ~is_no_longer(jobs.today, plan.policies)] = MIXED
    groups = [
        (REPLACEMENTS, np.abs(replacing[0]) > _LEAST_AMOUNT, replacing[0], replacing[1]),
        *((change, changes == change, spend, risk) for change in _CHANGES),
    ]
    steps = [
        Step(
            change=change,
            tests=int(own.sum()),
            spend_per_year=float(spends[own].sum()),
            risk_per_year=float(risks[own].sum()),
        )
        for change, own, spends, risks in groups
        if own.any()
    ]
    whole_risk = (planned["risk_per_year"] or 0) - (current["risk_per_year"] or 0)
    whole_spend = planned["spend_per_year"] - current["spend_per_year"]
    rest = Step(
        change=DATES,
        tests=0,
        spend_per_year=whole_spend - sum(each["spend_per_year"] for each in steps),
        risk_per_year=whole_risk - sum(each["risk_per_year"] for each in steps),
    )
    size = np.abs(spend) + np.abs(weighted_risk)
    changed = np.flatnonzero((changes != SAME) & (changes != UNKNOWN))
    main = [
        MainChange(
            tag=jobs.tags[job],
            change=changes[job],
            current=policy_text(jobs.today, job),
            planned=policy_text(plan.policies, job),
            spend_per_year=float(spend[job]),
            risk_per_year=float(risk[job]),
        )
        for job in changed[np.argsort(-size[changed], kind="stable")[:_MAIN_CHANGES]].tolist()
    ]
    return Waterfall(steps=[*steps, rest], main_changes=main)


def _amounts(scored: Score) -> FloatArray:
    """Return three rows: each job's spend, risk and weighted risk a year.

    As in the site's totals, a risk counts as 0 if it is not priced or rests on an unknown interval.
    """
    parts, outcomes = scored.assets.parts, scored.by_part
    is_known = ~scored.assets.figure_is_unknown[parts.protection]
    risks = (
        np.bincount(parts.job, np.nan_to_num(each) * is_known, parts.job_count)
        for each in (outcomes.risk_per_year, outcomes.weighted_risk_per_year)
    )
    return np.stack([scored.assessment.spend_per_year, *risks])
