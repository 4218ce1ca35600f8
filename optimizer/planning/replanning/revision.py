"""Record in a re-plan what it must say of the plan that it replaces."""

from dataclasses import replace

import numpy as np
import pandas as pd

from optimizer.judge.score import Score
from optimizer.planning.replanning.earlier_plan import EarlierPlan
from optimizer.planning.selection import Selection
from optimizer.results.in_force import FORCED, is_marked_forced
from optimizer.results.plan import Plan
from portfolios.schema.lookups import has_column
from portfolios.schema.months import month_names


def as_next_revision(
    made: Plan, earlier: EarlierPlan, chosen: Selection, changes: pd.DataFrame
) -> Plan:
    """Return the new plan with its changes, its revision number and its forced intervals."""
    summary = made.summary.copy()
    summary["changes_from_earlier_plan"] = len(changes)
    summary["stopped_by"] = chosen.cut_short_by or "fewest changes"
    if earlier.frozen_months:
        summary["frozen_months"] = earlier.frozen_months
    summary["revision"] = earlier.plan.summary.get("revision", 0) + 1
    summary["emptied_months"] = _emptied_months(earlier, chosen.score)
    table = made.intervals
    if len(forced := _forced_tags(earlier, chosen.score)):
        table = table.assign(**{FORCED: table["tag"].isin(forced)})
    return replace(made, intervals=table, summary=summary, replan_changes=changes)


def _forced_tags(earlier: EarlierPlan, now: Score) -> pd.Index:
    """Return the jobs whose interval is longer only because they missed their shutdown."""
    jobs, table = earlier.jobs, earlier.plan.intervals
    grew = earlier.missed_full & (now.policies.full_months > earlier.policies.full_months)
    waits = jobs.tags.isin(table.loc[is_marked_forced(table), "tag"])
    waits &= jobs.last_full + jobs.today.full_months < 0
    return jobs.tags[jobs.needs_shutdown & (grew | waits)]


def _emptied_months(earlier: EarlierPlan, now: Score) -> dict[str, list[str]]:
    """Return, by crew, the coming months that had work in any earlier revision and have none."""
    summary, start = earlier.plan.summary, earlier.jobs.settings.start
    tests, booked = now.schedule, now.counted_overhauls
    emptied = summary.get("emptied_months", {})
    had = {(crew, month) for crew, months in emptied.items() for month in months}
    if has_column(earlier.plan.schedule, "crew"):
        before = earlier.plan.schedule
        had.update(zip(before["crew"].tolist(), before["month"].tolist(), strict=True))
    crews = earlier.jobs.crews.names[earlier.jobs.crew[np.append(tests.job, booked.job)]].tolist()
    busy = set(zip(crews, month_names(np.append(tests.month, booked.month), start), strict=True))
    lost: dict[str, list[str]] = {}
    for crew, month in sorted(had - busy):
        if month >= start:
            lost.setdefault(crew, []).append(month)
    return lost
