"""Plans again from an earlier plan, and lists each change with its cause."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.assets.evaluator import Policies
from optimizer.candidates.book import Schedule
from optimizer.candidates.overhauls import Overhauls
from optimizer.judge.given import (
    overhauls_from_table,
    policies_in_force,
    schedule_from_table,
)
from optimizer.judge.score import Score, score
from optimizer.kinds.site_assets import Assets
from optimizer.planning.choices import Choices
from optimizer.planning.crew_problems import CrewPart, shared_solver, split_by_crew
from optimizer.planning.replanning.causes import broken_rules, crowded_out
from optimizer.planning.replanning.past_work import PastWork
from optimizer.planning.selection import Selection, selection_of
from optimizer.presentation.blanks import months_or_blank
from optimizer.results.in_force import FORCED, is_marked_forced
from optimizer.results.ledger import plan_start
from optimizer.results.plan import Plan
from optimizer.solver.control import Control
from optimizer.solver.problem import Columns
from optimizer.solver.repair import repair
from optimizer.solver.shared_solver import SharedSolver
from optimizer.solver.solve import Solution
from portfolios.schema.months import month_name, month_names
from portfolios.schema.problems import listed

_FOR_ROOM = "To make room in the crew's hours, or its dates are not a calendar open to it."
_ONLY_PARTIAL = "Only its partial tests move."
_NEW = "It is new."
_THAWED = "This changes a frozen month."
_log = logging.getLogger(__name__)


def _warn_of_stray_tags(earlier: Plan) -> None:
    scheduled = set(earlier.schedule["tag"].tolist())
    if strays := sorted(scheduled.difference(earlier.intervals["tag"].tolist()), key=str):
        _log.warning(
            "The schedule has tags that the plan lacks: %s.",
            listed(each or "a blank" for each in map(str, strays)),
        )


class EarlierPlan:
    """An earlier plan in the terms of the site as it is now."""

    def __init__(self, assets: Assets, earlier: Plan, frozen_months: int = 0) -> None:
        _warn_of_stray_tags(earlier)
        self._assets, self._jobs, self._plan = assets, assets.jobs, earlier
        jobs, settings, table = assets.jobs, assets.site.settings, earlier.intervals
        still_tested = table["tag"].isin(jobs.tags)
        self.policies, self.known = policies_in_force(assets, table)
        had_tests = table[["full_interval_months", "partial_interval_months"]].notna().any(axis=1)
        self._removed = table[~table["tag"].isin(assets.rows.tags) | (had_tests & ~still_tested)]

        start = plan_start(earlier, assets.site)
        end = start + earlier.summary.get("horizon_months", settings.horizon_months)
        self._months = range(max(start, 0), min(end, settings.horizon_months))
        self.frozen_months = max(min(frozen_months, self._months.stop), 0)
        rows = earlier.schedule[earlier.schedule["tag"].isin(jobs.tags)]
        tests = schedule_from_table(assets, rows)
        booked = overhauls_from_table(assets, rows).within(self._months.stop)
        self.overhauls = booked.take(booked.month > jobs.overhauls.last[booked.job])
        self.tests = self._in_common(tests.take(tests.month > jobs.last_any[tests.job]))
        self.cut_short_by: str | None = None
        self._past = PastWork(assets, self.policies, earlier)
        self.missed_any = self._past.waits("full", "partial")
        self.missed_full = self._past.waits("full")
        # Sums of these tell two calendars apart: a false match is a chance in 2**50.
        self._marks = np.random.default_rng(0).integers(2**50, size=(3, settings.horizon_months))
        self._marks *= np.isin(np.arange(settings.horizon_months), self._months)

    def first_months(self, is_full: BoolArray) -> FloatArray:
        """Each job's first full test where that is asked for, or else its first of either kind."""
        tests = self.tests.take(self.tests.is_full | ~is_full[self.tests.job])
        months = np.full(len(self._jobs), np.inf)
        np.minimum.at(months, tests.job, tests.month)
        return months

    def replan(self, choices: Choices, control: Control) -> Selection:
        candidates, book = choices.candidates, choices.candidates.book
        same_policy = self.same_policy(candidates.policies)
        calendar_marks = book.partial @ self._marks[0] + book.full @ self._marks[1]
        option_marks = (candidates.bookings.is_booked @ self._marks[2])[candidates.booking]
        job_marks = self._marks_of(self.tests, self.overhauls)
        parts = split_by_crew(choices, candidates.assessment.cost_per_year)
        offered = [np.arange(len(part.options)) for part in parts]
        mending = control.with_grace()  # to give up at once would change far more, and no sooner
        if shared := shared_solver(choices, parts, control):
            change_price = max(part.problem.shortfall_price for part in parts)
            costs = [
                part.problem.cost + change_price * ~same_policy[part.options] for part in parts
            ]
            offered = shared.shares_near(np.concatenate(costs), mending)

        chosen = []
        for part, options in zip(parts, offered, strict=True):
            control.report("Mending the earlier plan")
            problem, kept = part.problem.only(options), same_policy[part.options[options]]
            columns = problem.columns_of(np.flatnonzero(kept))
            marks = calendar_marks[part.calendars[columns.calendar]]
            marks += option_marks[part.options[options][columns.option]]
            unchanged = columns.take(np.flatnonzero(marks == job_marks[part.jobs[columns.asset]]))
            mended = repair(problem, kept, unchanged, mending)
            chosen.append(replace(mended, option=options[mended.option]))
        self.cut_short_by = self.cut_short_by or mending.cut_short_by()
        return selection_of(choices, parts, self._with_bound(parts, chosen, shared))

    def _with_bound(
        self, parts: list[CrewPart], chosen: list[Columns], shared: SharedSolver | None
    ) -> Solution:
        """Any prices give a true bound, so the earlier plan's are used."""
        problems, earlier = [part.problem for part in parts], self._prices()
        prices = [np.minimum(earlier[part.crew], part.problem.shortfall_price) for part in parts]
        missing = [p.shortfall(p.load(own)) for p, own in zip(problems, chosen, strict=True)]
        if shared:
            shared.share_out(prices)
            return Solution(chosen, shared.bound(missing), prices)
        bound = sum(
            max(problem.least_cost, problem.bound(own) - problem.worth_of_hiring(own, hours))
            for problem, own, hours in zip(problems, prices, missing, strict=True)
        )
        return Solution(chosen, bound, prices)

    def keeps_policy(self, now: Score) -> "pd.Series[bool]":
        return pd.Series(self.same_policy(now.policies))

    def changes(self, now: Score) -> pd.DataFrame:
        jobs, before = self._jobs, self.policies
        same_policy = self.same_policy(now.policies)
        tests = self._in_common(now.schedule)
        misses = self._past.misses(now)
        was_missed = np.isin(np.arange(len(jobs)), list(misses))
        changed = np.flatnonzero(
            was_missed
            | ~same_policy
            | (
                self._marks_of(tests, now.counted_overhauls)
                != self._marks_of(self.tests, self.overhauls)
            )
        )
        kinds = [~self.known[changed], was_missed[changed], ~same_policy[changed]]
        as_it_was = score(self._assets, self.policies, self.tests, self.overhauls)
        last_month = month_name(self._months.stop - 1, jobs.settings.start)
        causes = crowded_out(as_it_was, tests)
        causes |= broken_rules(as_it_was, last_month, self._past.recounted())
        thawed = self._thawed(tests, now.counted_overhauls)
        only_partial = same_policy & (
            self._marks_of(tests.take(tests.is_full), now.counted_overhauls)
            == self._marks_of(self.tests.take(self.tests.is_full), self.overhauls)
        )

        def cause(job: int) -> str:
            if not self.known[job]:
                return _NEW
            if job in jobs.pinned and not same_policy[job]:
                causes[jobs.tags[job]] = "It is pinned."
            found = causes.get(jobs.tags[job], "" if job in misses else _FOR_ROOM)
            found = "" if self.missed_any[job] and same_policy[job] else found
            what = _ONLY_PARTIAL * bool(only_partial[job] and job not in misses)
            return " ".join(
                filter(None, (misses.get(job), found, what, _THAWED * int(thawed[job])))
            )

        table = pd.DataFrame(
            {
                "tag": jobs.tags[changed],
                "change": np.select(kinds, ["added", "missed", "interval"], "dates"),
                "cause": [cause(job) for job in changed.tolist()],
                "old_full_interval_months": months_or_blank(
                    (before.full_months * self.known)[changed]
                ),
                "new_full_interval_months": months_or_blank(now.policies.full_months[changed]),
                "old_partial_interval_months": months_or_blank(
                    (before.partial_months * self.known)[changed]
                ),
                "new_partial_interval_months": months_or_blank(
                    now.policies.partial_months[changed]
                ),
                "old_full_tests": self._full_tests(self.tests, changed),
                "new_full_tests": self._full_tests(tests, changed),
            }
        )
        if jobs.overhauls.is_planned.any():
            for age, own in (("old", before), ("new", now.policies)):
                table[f"{age}_overhaul_interval_months"] = months_or_blank(
                    own.overhaul_months[changed]
                )
        gone = {
            "tag": self._removed["tag"],
            "change": "removed",
            "cause": "The site no longer has this test.",
            **self._what_the_removed_had(table),
        }
        tags = self._assets.rows.tags
        testless = tags[~tags.isin(jobs.tags) & ~tags.isin(self._plan.intervals["tag"])]
        new = {"tag": testless, "change": "added", "cause": _NEW}
        return pd.concat([table, pd.DataFrame(new), pd.DataFrame(gone)], ignore_index=True)

    def _what_the_removed_had(self, changes: pd.DataFrame) -> dict[str, Any]:
        removed, tests = self._removed, self._plan.schedule
        if removed.empty:
            return {}
        start = month_name(self._months.start, self._assets.site.settings.start)
        tests = tests[tests["tag"].isin(removed["tag"]) & (tests["test"] == "full")]
        months = tests[tests["month"] >= start].sort_values("month").groupby("tag")["month"]
        intervals = {f"old_{name}": removed[name] for name in removed if f"old_{name}" in changes}
        return intervals | {"old_full_tests": removed["tag"].map(months.agg(" ".join))}

    def succeeded_by(self, made: Plan, now: Score, changes: pd.DataFrame) -> Plan:
        """The new plan, with what it must say of this one."""
        ended = self.cut_short_by or "fewest changes"
        summary = made.summary | {"changes_from_earlier_plan": len(changes), "stopped_by": ended}
        if self.frozen_months:
            summary["frozen_months"] = self.frozen_months
        summary["revision"] = self._plan.summary.get("revision", 0) + 1
        summary["emptied_months"] = self._emptied_months(now)
        table = made.intervals
        if len(forced := self._forced(now)):
            table = table.assign(**{FORCED: table["tag"].isin(forced)})
        return replace(made, intervals=table, summary=summary, replan_changes=changes)

    def _forced(self, now: Score) -> pd.Index:
        """The jobs whose interval is longer only because they missed their shutdown."""
        jobs, table = self._jobs, self._plan.intervals
        grew = self.missed_full & (now.policies.full_months > self.policies.full_months)
        waits = jobs.tags.isin(table.loc[is_marked_forced(table), "tag"])
        waits &= jobs.last_full + jobs.today.full_months < 0
        return jobs.tags[jobs.needs_shutdown & (grew | waits)]

    def _emptied_months(self, now: Score) -> dict[str, list[str]]:
        """Return, for each crew, the months that had work in an earlier plan and now have none."""
        summary, start = self._plan.summary, self._assets.site.settings.start
        tests, booked = now.schedule, now.counted_overhauls
        emptied = summary.get("emptied_months", {})
        had = {(crew, month) for crew, months in emptied.items() for month in months}
        if "crew" in self._plan.schedule:
            before = self._plan.schedule
            had.update(zip(before["crew"].tolist(), before["month"].tolist(), strict=True))
        crews = self._jobs.crews.names[self._jobs.crew[np.append(tests.job, booked.job)]].tolist()
        busy = set(
            zip(crews, month_names(np.append(tests.month, booked.month), start), strict=True)
        )
        lost: dict[str, list[str]] = {}
        for crew, month in sorted(had - busy):
            if month >= start:
                lost.setdefault(crew, []).append(month)
        return lost

    def _thawed(self, tests: Schedule, overhauls: Overhauls) -> BoolArray:
        now, before = (
            self._marks_of(each.within(self.frozen_months), booked.within(self.frozen_months))
            for each, booked in ((tests, overhauls), (self.tests, self.overhauls))
        )
        return np.asarray(now != before)

    def same_policy(self, policies: Policies) -> np.ndarray:
        return np.asarray(
            self.known[policies.job] & policies.same_as(self.policies.take(policies.job))
        )

    def _in_common(self, tests: Schedule) -> Schedule:
        return tests.take((tests.month >= self._months.start) & (tests.month < self._months.stop))

    def _marks_of(self, tests: Schedule, overhauls: Overhauls) -> IntArray:
        marks = np.zeros(len(self._jobs), dtype=np.int64)
        np.add.at(marks, tests.job, self._marks[tests.is_full.astype(int), tests.month])
        np.add.at(marks, overhauls.job, self._marks[2, overhauls.month])
        return marks

    def _full_tests(self, tests: Schedule, jobs: IntArray) -> list[str]:
        tests = tests.take(tests.is_full & np.isin(tests.job, jobs))
        months: dict[int, list[str]] = {job: [] for job in jobs.tolist()}
        names = month_names(tests.month, self._assets.site.settings.start)
        for job, name in zip(tests.job.tolist(), names, strict=True):
            months[job].append(name)
        return [" ".join(sorted(each)) for each in months.values()]

    def _prices(self) -> np.ndarray:
        crews, load = self._jobs.crews, self._plan.crew_load
        prices = np.zeros_like(crews.normal_hours)
        if {"crew", "month", "hour_price_per_year"} <= set(load):
            # People format this table and add totals. A price that is lost only weakens the bound.
            names = month_names(range(prices.shape[1]), self._assets.site.settings.start)
            crew = crews.names.get_indexer(pd.Index(load["crew"]))
            month = pd.Index(names).get_indexer(pd.Index(load["month"]))
            given = pd.to_numeric(load["hour_price_per_year"], errors="coerce").to_numpy(float)
            usable = (crew >= 0) & (month >= 0) & (given > 0)
            prices[crew[usable], month[usable]] = given[usable]
        return prices
