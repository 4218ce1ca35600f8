"""Builds a plan's summary: the site's totals under the plan and under the current intervals."""

from typing import cast

import numpy as np
import pandas as pd

from optimizer.analysis.assumptions import assumptions
from optimizer.analysis.spurious_trips import spurious_trips
from optimizer.assets.catch_up import catch_up_month
from optimizer.assets.findings import (
    DUE_BY_NEW_INTERVAL,
    FAILURES_ON_RECORD,
    HOURS_MISSING,
    LAST_TEST_UNKNOWN,
    OVERDUE,
    FindingKind,
    of_kind,
)
from optimizer.assets.policies import NO_TEST
from optimizer.judge.score import Score
from optimizer.presentation.blanks import records
from optimizer.results.hazard_tables import summed_risk
from optimizer.results.interval_changes import (
    LONGER,
    SHORTER,
    WITHDRAWN,
    interval_changes,
    more_than_doubled,
)
from optimizer.results.waterfall import waterfall
from optimizer.results.years import years_of
from portfolios.schema.months import month_name
from portfolios.schema.outputs.summary import PlanningFacts, Shortfall, Summary, Totals, UndatedWait
from portfolios.schema.problems import counted
from portfolios.schema.questions import open_questions
from portfolios.schema.settings import FORMAT_VERSION

_NOT_IN_FIGURES = (
    "export.",
    "evidence.",
    "alarp.cost_",
    "alarp.benefit_",
    "alarp.intolerable",
    "alarp.individual",
    "lopa.broadly",
    "practice.require_approval",
    "practice.level_work",
)


def summarise(score: Score, today: Score, facts: PlanningFacts) -> Summary:
    site, changes = score.assets.site, interval_changes(score.assets.jobs, score.policies)
    missing = of_kind(score.findings, HOURS_MISSING)
    unused: tuple[str, ...] = (
        () if score.assets.jobs.overhauls.is_planned.any() else ("overhaul_intervals",)
    )
    unused += ("lopa.",) * site.hazards.empty
    is_compared = not score.assets.jobs.today_is_unknown.all()
    summary: Summary = {
        "open_questions": open_questions(site),
        "format_version": FORMAT_VERSION,
        "site": site.settings.name,
        "input_digest": site.digest,
        "start": site.settings.start,
        "horizon_months": site.settings.horizon_months,
        "currency": site.settings.currency,
        "pfd_method": site.settings.pfd_method,
        "objective": site.settings.objective,
        "assets": len(score.assets.rows),
        "subsystems": len(site.subsystems),
        **site_totals(score, with_overdue_gaps=score is today),
        "lower_bound": None,
        "gap": None,
        **facts,  # type: ignore[typeddict-item]  # mypy asks it for the keys not required too
        "intervals_longer": int((changes == LONGER).sum()) if is_compared else None,
        "intervals_shorter": int((changes == SHORTER).sum()) if is_compared else None,
        "tests_withdrawn": int((changes == WITHDRAWN).sum()),
        "intervals_more_than_doubled": int(more_than_doubled(today.policies, score.policies).sum()),
        "limits_steps": site.settings.practice.longest_step is not None,
        "today": (current := site_totals(today, with_overdue_gaps=True)),
        "years": years_of(score, today, today_is_known=not current["is_mostly_unknown"]),
        "shortfall": cast(list[Shortfall], records(missing[["crew", "month", "hours"]].round(6))),
        "spurious_trips": spurious_trips(score.assets),
        "assumptions": assumptions(score),
        "conversions": [
            str(note) for note in site.notes if note.kind == "converted" and note.is_from_import
        ],
        "defaults": [
            str(each)
            for each in site.defaults
            if not each.column.startswith(_NOT_IN_FIGURES + unused)
        ],
        "warnings": [str(note) for note in site.notes if note.kind == "warning"],
        "ignored": [str(note) for note in site.notes if note.kind == "ignored"],
    }
    if score is not today and not current["is_mostly_unknown"]:
        summary["waterfall"] = waterfall(score, today, summary, current)
    if wait := _undated_wait(score):
        summary["undated_wait"] = wait
    return summary


def _undated_wait(score: Score) -> UndatedWait | None:
    """Return how long level work makes assets with no last test wait, if past the catch-up."""
    jobs, openings = score.assets.jobs, score.first_gaps.openings
    first = np.where(score.policies.full_months == NO_TEST, openings.first_any, openings.first_full)
    catch_up, is_tested = catch_up_month(jobs.settings), np.isfinite(score.policies.any_gap_months)
    months = first[is_tested & (first > catch_up) & (first <= jobs.undated_full)]
    if not len(months):
        return None
    last = int(months.max())
    return UndatedWait(
        assets=len(months),
        longest_months=last + 1,
        text=f"To level the work, the first test comes after the first {catch_up + 1} months for "
        f"{counted(len(months), 'asset')} with no last test. The last waits {last + 1} months, "
        f"until {month_name(last, jobs.settings.start)}, and each is open until it is tested. To "
        "forbid that, state catch_up_months in the settings.",
    )


def site_totals(score: Score, *, with_overdue_gaps: bool = False) -> Totals:
    """Return the site's totals. Assets with an unknown interval add no risk and miss no target.

    With `with_overdue_gaps`, a gap that is already past its interval counts too.
    """
    findings, unknown = score.findings, score.assets.figure_is_unknown
    risk = score.risk_per_year - float(score.standing.risk_per_year[unknown].sum())

    def assets_with(*kinds: FindingKind) -> int:
        return int(of_kind(findings, *kinds)["tag"].nunique())

    return {
        "cost_per_year": score.cost_per_year
        - float(score.standing.weighted_risk_per_year[unknown].sum()),
        "spend_per_year": score.spend_per_year,
        "risk_per_year": None if pd.isna(risk) else risk,
        "hours_per_year": float(score.assessment.hours_per_year.sum()),
        "overtime_premium_per_year": score.overtime_premium_per_year,
        "shortfall_hours": round(float(score.shortfall_hours.sum()), 6),
        "overloaded_crew_months": int((score.shortfall_hours > 0).sum()),
        "targets_missed": int(
            (
                ~(score.at_the_start if with_overdue_gaps else score.standing).meets_target
                & ~unknown
            ).sum()
        ),
        "past_target_until_tested": int(score.first_gaps.is_missed.sum()),
        "assets_with_failures": assets_with(FAILURES_ON_RECORD),
        "assets_overdue": assets_with(OVERDUE, DUE_BY_NEW_INTERVAL),
        "last_tests_unknown": assets_with(LAST_TEST_UNKNOWN),
        "figures_unknown": int(unknown.sum()),
        "is_mostly_unknown": bool(unknown.mean() > 0.5) if len(unknown) else False,
        "rules_broken": int(findings["breaks_rule"].sum()),
        **summed_risk(score),
    }
