"""Whether one long gap between two full tests is allowed."""

from dataclasses import replace

import numpy as np

from models.arrays import BoolArray, IntArray
from optimizer.assets.findings import (
    DEFERRED_TOO_LONG,
    LOCK_BROKEN,
    PAST_LIFE,
    PAST_USEFUL_LIFE,
    TOO_SHORT,
)
from optimizer.assets.policies import Policies
from optimizer.judge.first_gaps import Openings
from optimizer.judge.score import Score
from optimizer.whatif.allowed import Effects, Judge


class GapJudge(Judge):
    """Judges a full interval as the one gap from the last test. Other overdue tests count too."""

    def __init__(self, scored: Score, jobs: IntArray) -> None:
        worst = scored.by_part.combined(np.maximum, scored.first_gaps.openings.by_part())
        super().__init__(scored.assets, worst, jobs)
        self._intervals = scored.policies.full_months
        self._first_overhaul = scored.first_gaps.openings.first_overhaul

    def effects(self, policies: Policies) -> Effects:
        due = Openings.when_due(self.assets, policies, 0)
        on_the_gap = self.assets.jobs.last_full[policies.job] + policies.full_months.astype(float)
        opening = replace(
            due,
            first_full=on_the_gap,
            first_any=np.minimum(due.first_any, on_the_gap),
            first_overhaul=self._first_overhaul[policies.job],
        )
        return self.with_other_parts(*opening.outcomes())

    def site_obstacles(self, policies: Policies) -> dict[str, BoolArray]:
        found = super().site_obstacles(policies)
        for kind in (TOO_SHORT, PAST_LIFE, PAST_USEFUL_LIFE):
            del found[kind.obstacle]
        found[LOCK_BROKEN.obstacle] &= policies.full_months > self._intervals[policies.job]
        if (overrun := self.assets.site.settings.practice.longest_overrun) is not None:
            found[DEFERRED_TOO_LONG.obstacle] = (
                policies.full_months > self._intervals[policies.job] * (1 + overrun) + 1e-9
            )
        return found
