"""Why an earlier plan cannot stand, asset by asset, on the site as it is now."""

import numpy as np

from optimizer.candidates.book import Schedule
from optimizer.judge.findings import LATE, PAST_TARGET
from optimizer.judge.score import Score
from portfolios.schema.months import month_names


def crowded_out(as_it_was: Score, now: Schedule) -> dict[str, str]:
    """By tag, for each job that has given up a test in a month that would lack hours."""
    jobs, lacking, tests = as_it_was.assets.jobs, as_it_was.shortfall_hours, as_it_was.schedule
    tests = tests.take(lacking[jobs.crew[tests.job], tests.month] > 0)
    old, new = (2 * (own.job * lacking.shape[1] + own.month) + own.is_full for own in (tests, now))
    left = tests.take(~np.isin(old, new))
    job, first = np.unique(left.job, return_index=True)
    months = month_names(left.month[first], jobs.settings.start)
    return {
        tag: f"Its crew would lack hours in {month}."
        for tag, month in zip(jobs.tags[job], months, strict=True)
    }


def broken_rules(as_it_was: Score, last_month: str, recounted: dict[str, str]) -> dict[str, str]:
    """By tag, the first rule that is broken. `recounted` explains some lateness better."""
    found, assets = as_it_was.findings, as_it_was.assets
    found = found[found["breaks_rule"] & (found["tag"] != "") & (found["month"] <= last_month)]
    found, causes = found.drop_duplicates("tag"), {}
    jobs, parts, protections = assets.jobs, assets.parts, assets.protections
    for tag, problem, month, detail in found[["tag", "problem", "month", "detail"]].to_numpy():
        causes[tag] = f"{problem.capitalize()}{f' in {month}' if month else ''}: {detail}"
    late = LATE.capitalize(), PAST_TARGET.capitalize()
    for tag, cause in recounted.items():
        if causes.get(tag, late[0]).startswith(late):
            causes[tag] = cause
    # A subsystem changes for the sake of a function that it serves.
    for part in np.flatnonzero(protections.tags.isin(list(causes))[parts.protection]).tolist():
        function = protections.tags[parts.protection[part]]
        causes.setdefault(jobs.tags[parts.job[part]], f"For {function}. {causes[function]}")
    return causes
