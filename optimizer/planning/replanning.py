"""Plans again from an earlier plan, and lists each change with its cause."""

import numpy as np
import pandas as pd

from models.arrays import IntArray
from optimizer.candidates.book import Schedule
from optimizer.candidates.options import Candidates
from optimizer.evaluators.assets import Assets
from optimizer.evaluators.base import Policies
from optimizer.planning.crew_problems import split_by_crew
from optimizer.planning.selection import Selection, selection_of
from optimizer.results.columns import months_or_blank
from optimizer.results.plan import Plan
from optimizer.scoring.given import policies_from_table, schedule_from_table
from optimizer.scoring.score import Score, score
from optimizer.solver.control import Control
from optimizer.solver.repair import repair
from portfolios.schema.months import month_names, month_offsets


class EarlierPlan:
    """An earlier plan in the terms of the site as it is now."""

    def __init__(self, assets: Assets, earlier: Plan) -> None:
        self._assets, self._plan = assets, earlier
        settings, table = assets.site.settings, earlier.intervals
        still_there = table["tag"].isin(assets.tags)
        self.known = np.asarray(assets.tags.isin(table["tag"]))
        self._removed = table.loc[~still_there, "tag"]
        new = pd.DataFrame({"tag": assets.tags[~self.known]})
        self.policies = policies_from_table(assets, pd.concat([table[still_there], new]))

        start = month_offsets([earlier.summary.get("start", settings.start)], settings.start)[0]
        end = int(start) + earlier.summary.get("horizon_months", settings.horizon_months)
        self._months = range(max(int(start), 0), min(end, settings.horizon_months))
        rows = earlier.schedule[earlier.schedule["tag"].isin(assets.tags)]
        tests = schedule_from_table(assets, rows)
        self.tests = self._in_common(tests.take(tests.month > assets.last_any[tests.asset]))
        # Sums of these tell two calendars apart: a false match is a chance in 2**50.
        self._marks = np.random.default_rng(0).integers(2**50, size=(2, settings.horizon_months))
        self._marks *= np.isin(np.arange(settings.horizon_months), self._months)

    def replan(self, candidates: Candidates, control: Control) -> Selection:
        assets, book = self._assets, candidates.book
        same_policy = self._same_policy(candidates.policies)
        calendar_marks = book.partial @ self._marks[0] + book.full @ self._marks[1]
        asset_marks, prices = self._marks_of(self.tests), self._prices()
        parts = split_by_crew(assets, candidates, candidates.assessment.cost_per_year)
        solutions = []
        for part in parts:
            control.report("Mending the earlier plan")
            kept = same_policy[part.options]
            columns = part.problem.columns_of(np.flatnonzero(kept))
            marks = calendar_marks[part.calendars[columns.calendar]]
            unchanged = columns.take(
                np.flatnonzero(marks == asset_marks[part.assets[columns.asset]])
            )
            solutions.append(repair(part.problem, kept, unchanged, prices[part.crew], control))
        return selection_of(assets, candidates, parts, solutions)

    def keeps_policy(self, now: Score) -> "pd.Series[bool]":
        return pd.Series(self._same_policy(now.policies))

    def changes(self, now: Score) -> pd.DataFrame:
        assets, before = self._assets, self.policies
        same_policy = self._same_policy(now.policies)
        tests = self._in_common(now.schedule)
        changed = np.flatnonzero(
            ~same_policy | (self._marks_of(tests) != self._marks_of(self.tests))
        )
        kinds = [~self.known[changed], same_policy[changed]]
        causes = self._causes()
        other = "To make room in the crew's hours, or its dates are not a calendar open to it."
        table = pd.DataFrame(
            {
                "tag": assets.tags[changed],
                "change": np.select(kinds, ["added", "dates"], "interval"),
                "cause": [
                    causes.get(assets.tags[each], other) if self.known[each] else "It is new."
                    for each in changed.tolist()
                ],
                "old_full_interval_months": months_or_blank(before.full_months[changed]),
                "new_full_interval_months": months_or_blank(now.policies.full_months[changed]),
                "old_partial_interval_months": months_or_blank(before.partial_months[changed]),
                "new_partial_interval_months": months_or_blank(
                    now.policies.partial_months[changed]
                ),
                "old_full_tests": self._full_tests(self.tests, changed),
                "new_full_tests": self._full_tests(tests, changed),
            }
        )
        gone = {"tag": self._removed, "change": "removed", "cause": "The site no longer has it."}
        return pd.concat([table, pd.DataFrame(gone)], ignore_index=True)

    def _causes(self) -> dict[str, str]:
        """The first rule that the earlier plan breaks for each asset, on the site as it is now."""
        found = score(self._assets, self.policies, self.tests).findings
        last_month = month_names([self._months.stop - 1], self._assets.site.settings.start)[0]
        found = found[found["breaks_rule"] & (found["tag"] != "") & (found["month"] <= last_month)]
        found = found.drop_duplicates("tag")
        return {
            tag: f"{problem.capitalize()}{f' in {month}' if month else ''}: {detail}"
            for tag, problem, month, detail in found[
                ["tag", "problem", "month", "detail"]
            ].to_numpy()
        }

    def _same_policy(self, policies: Policies) -> np.ndarray:
        before = self.policies.take(policies.asset)
        return np.asarray(
            self.known[policies.asset]
            & (policies.full_months == before.full_months)
            & (policies.partial_months == before.partial_months)
        )

    def _in_common(self, tests: Schedule) -> Schedule:
        return tests.take((tests.month >= self._months.start) & (tests.month < self._months.stop))

    def _marks_of(self, tests: Schedule) -> IntArray:
        marks = np.zeros(len(self._assets), dtype=np.int64)
        np.add.at(marks, tests.asset, self._marks[tests.is_full.astype(int), tests.month])
        return marks

    def _full_tests(self, tests: Schedule, assets: IntArray) -> list[str]:
        tests = tests.take(tests.is_full & np.isin(tests.asset, assets))
        months: dict[int, list[str]] = {asset: [] for asset in assets.tolist()}
        names = month_names(tests.month, self._assets.site.settings.start)
        for asset, name in zip(tests.asset.tolist(), names, strict=True):
            months[asset].append(name)
        return [" ".join(sorted(each)) for each in months.values()]

    def _prices(self) -> np.ndarray:
        crews, load = self._assets.crews, self._plan.crew_load
        prices = np.zeros_like(crews.normal_hours)
        if "hour_price_per_year" in load:
            crew = crews.names.get_indexer(pd.Index(load["crew"]))
            month = month_offsets(load["month"], self._assets.site.settings.start).astype(int)
            usable = (crew >= 0) & (month >= 0) & (month < prices.shape[1])
            given = load["hour_price_per_year"].to_numpy(float, na_value=0)
            prices[crew[usable], month[usable]] = np.maximum(given[usable], 0)
        return prices
