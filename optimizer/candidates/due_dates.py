"""The schedule that given intervals make with no planning: each test on its due month."""

import numpy as np

from optimizer.candidates.book import BookBuilder, Schedule
from optimizer.candidates.situations import situations, timing_of
from optimizer.evaluators.assets import Assets
from optimizer.evaluators.base import Policies


def due_date_schedule(assets: Assets, policies: Policies) -> Schedule:
    """`policies` has one entry for each asset, in order."""
    distinct, situation_of_asset = situations(assets)
    cases = np.column_stack([situation_of_asset, policies.full_months, policies.partial_months])
    distinct_cases, case_of_asset = np.unique(cases, axis=0, return_inverse=True)
    builder = BookBuilder(assets.site.settings.horizon_months)
    calendars = []
    for index, full, partial in distinct_cases.tolist():
        situation = distinct[index]
        calendar = timing_of(situation, assets).on_due_months(
            full, partial, situation.shutdowns, situation.may_take_outage
        )
        calendars.append(builder.calendar(calendar))
    return builder.build().schedule(np.array(calendars)[case_of_asset.ravel()])
