"""Find what became of an earlier plan's work before the site's start."""

import numpy as np
import pandas as pd

from models.arrays import BoolArray
from optimizer.assets.history import records_of_jobs
from optimizer.assets.policies import Policies
from optimizer.judge.score import Score
from optimizer.kinds.site_assets import Assets
from optimizer.results.ledger import as_ledger, ledger, plan_start
from optimizer.results.plan import Plan
from portfolios.schema.months import month_name, month_names

_WORDS = {"full": "full test", "partial": "partial test", "overhaul": "overhaul"}


class PastWork:
    def __init__(self, assets: Assets, policies: Policies, earlier: Plan) -> None:
        self._site, self._jobs = assets.site, assets.jobs
        self._entries: pd.DataFrame = as_ledger([])
        if plan_start(earlier, assets.site) < 0:
            rows = ledger(assets.site, assets.jobs, policies, earlier, -1)
            self._entries = rows[
                (rows["due"] < 0) | rows["done"].notna()
            ]  # no coming deferred test

    def is_outstanding(self, *kinds: str) -> BoolArray:
        """Mark each job that missed work of these kinds, and has not had it done since."""
        rows = self._entries
        waiting = rows["done"].isna() & ~rows["is_superseded"] & rows["test"].isin(kinds)
        return np.isin(np.arange(len(self._jobs)), rows.loc[waiting, "job"])

    def misses(self, now: Score) -> dict[int, str]:
        """Return each job's missed work, in words.

        Where only a last test is on record, no earlier one is called missed.
        """
        rows, settings = self._entries, self._site.settings
        if rows.empty:
            return {}
        logged = self._jobs.tags.isin(records_of_jobs(self._site)["job"])[rows["job"]]
        rows = rows[rows["done"].isna() & (logged | ~rows["is_superseded"])].sort_values("due")
        listed: dict[int, list[str]] = {}
        due = month_names(rows["due"], settings.start)
        for job, test, month in zip(rows["job"], rows["test"], due, strict=True):
            listed.setdefault(job, []).append(f"{_WORDS[test]} of {month}")
        first = now.first_gaps.openings
        tested = np.isfinite(now.policies.any_gap_months)
        waits = [self.is_outstanding(test) for test in _WORDS]
        months = np.select(waits, [first.first_full, first.first_any, first.first_overhaul], np.nan)

        def fate(job: int) -> str:
            if np.isnan(months[job]):
                return "A later one was done."
            if months[job] >= settings.horizon_months or not tested[job]:
                return "None is planned."
            return f"Now in {month_name(months[job], settings.start)}."

        return {
            job: f"Not on record: the {', '.join(own)}. {fate(job)}" for job, own in listed.items()
        }

    def moved_work(self) -> dict[str, str]:
        """Return a sentence, by tag, for work that was done in another month than was planned."""
        rows = self._entries
        rows = rows[rows["done"].notna() & (rows["done"] != rows["planned"])].sort_values("done")
        months = month_names(rows["done"], self._site.settings.start)
        work = np.where(rows["test"] == "overhaul", "an overhaul", "a test")
        return {
            self._jobs.tags[job]: f"Its interval now counts from {what} in {month}."
            for job, what, month in zip(rows["job"], work, months, strict=True)
        }
