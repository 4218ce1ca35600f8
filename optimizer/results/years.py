"""Works out what a schedule takes in each of its years, since budgets are set by the year."""

import numpy as np

from models.arrays import FloatArray
from optimizer.judge.schedule_rules import needs_outage
from optimizer.judge.score import Score
from portfolios.schema.months import month_names
from portfolios.schema.outputs.summary import Year


def years_of(planned: Score, today: Score, *, today_is_known: bool) -> list[Year]:
    """Return each twelve months from the start, of which the last may be fewer."""
    settings = planned.assets.site.settings
    firsts = np.arange(0, settings.horizon_months, 12)
    lasts = np.minimum(firsts + 12, settings.horizon_months) - 1

    def by_year(by_month: FloatArray) -> list[float]:
        return [round(each, 6) for each in np.add.reduceat(by_month, firsts).tolist()]

    hours, today_hours = (by_year(each.load_hours.sum(axis=0)) for each in (planned, today))
    spend, today_spend = (by_year(_spend_by_month(each)) for each in (planned, today))
    first_names, last_names = (month_names(each, settings.start) for each in (firsts, lasts))
    return [
        Year(
            first_month=str(first_names[year]),
            last_month=str(last_names[year]),
            spend=spend[year],
            hours=hours[year],
            today_spend=today_spend[year] if today_is_known else None,
            today_hours=today_hours[year] if today_is_known else None,
        )
        for year in range(len(firsts))
    ]


def _spend_by_month(scored: Score) -> FloatArray:
    """Return what falls due in each month.

    Downtime and replacements count at their long-run rate, and changes of interval at the start.
    """
    jobs, horizon = scored.assets.jobs, scored.assets.site.settings.horizon_months
    crews, tests, overhauls = jobs.crews, scored.schedule.within(horizon), scored.counted_overhauls
    outages = needs_outage(jobs, tests) * np.nan_to_num(jobs.outage_cost)[tests.job]
    spend = crews.rate_per_hour @ scored.load_hours + crews.premium_per_hour @ scored.overtime_hours
    spend += np.bincount(tests.month, tests.is_full * jobs.test_cost[tests.job] + outages, horizon)
    spend += np.bincount(overhauls.month, jobs.overhauls.cost[overhauls.job], horizon)
    spend += scored.assessment.other_spend_per_year.sum() / 12
    spend[0] += jobs.change_spend_per_year(scored.policies).sum() * horizon / 12
    return np.asarray(spend)
