"""Reports where the test programme stands on a date."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from optimizer.assets import findings
from optimizer.assets.history import (
    distinct_failures,
    judged_records,
    record_details,
    records_of_jobs,
)
from optimizer.assets.policies import Policies
from optimizer.assets.setbacks import open_failures
from optimizer.judge.given import policies_in_force
from optimizer.judge.judgement import Judgement, State, judge
from optimizer.kinds.functions.credit import keeping_credits
from optimizer.kinds.site_assets import Assets
from optimizer.presentation.blanks import records as plain_rows
from optimizer.presentation.shown import Shown
from optimizer.programme.punctuality import (
    DEFERRED,
    DUE,
    LATE,
    MISSED,
    ON_TIME,
    OVERDUE,
    trend,
    with_states,
)
from optimizer.results.in_force import intervals_in_force, score_in_force
from optimizer.results.issued_plans import to_issue
from optimizer.results.ledger import ledger, plan_start
from optimizer.results.plan import Plan
from portfolios.changes.variants import unchecked_variant
from portfolios.schema.history import FAIL, TESTS, UNKNOWN
from portfolios.schema.months import day_given, month_names, month_offsets
from portfolios.schema.outputs import OUTPUTS
from portfolios.schema.problems import InputError, counted, listed
from portfolios.site import Site

_COUNTED_AS = {
    ON_TIME: "done_on_time",
    LATE: "done_late",
    MISSED: "missed",
    OVERDUE: "overdue",
    DUE: "due_soon",
    DEFERRED: "deferred",
}
MONTHS_AHEAD = 3


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Status(Shown):
    """Holds the state of the programme on one day, as `status` gives it.

    docs/records.md defines each state.

    Attributes:
        site: The site's name.
        input_digest: The site's `digest`, which shows later what data this was made from.
        as_of: The day, such as "2027-03-31".
        plan_start: The plan's first month, from which the counts run.
        counts: The site's totals: `done_on_time`, `done_late`, `missed`, `overdue`, `due_soon`,
            `failed`, `past_target` and `deferred`, and the crews' `overdue_hours` and
            `deferred_hours`.
        states: How many assets are `within limits`, how many are `open` and how many `fails`.
        assets: A row for each asset, with its `state` and the findings behind it.
        by_unit: The same counts, with a row for each unit.
        by_crew: The same counts, with a row for each crew.
        trend: A row for each month, with the tests done on time, done late, overdue and failed.
        tests: A row for each test that was planned or done, with its `state`.
        failed: Dangerous failures since the plan's start, and earlier ones that are still open.
        past_target: The assets that miss a limit now, with every overdue gap counted in full.
        notes: What a reader must know about the counts.

    Example:
        >>> march = proofplan.status(site, plan, as_of="2027-03")
        >>> len(march.tests.query("state == 'overdue'")) == march.counts["overdue"]
        True
    """

    site: str
    input_digest: str
    as_of: str
    plan_start: str
    counts: dict[str, float]
    states: dict[str, int]
    assets: pd.DataFrame
    by_unit: pd.DataFrame
    by_crew: pd.DataFrame
    trend: pd.DataFrame
    tests: pd.DataFrame
    failed: pd.DataFrame
    past_target: pd.DataFrame
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the status as plain values, as `proofplan status --json` prints it.

        Returns:
            A mapping of every field, with each table as a list of rows.

        Example:
            >>> march.to_dict()["plan_start"]
            '2027-01'
        """
        return {
            name: plain_rows(value) if isinstance(value, pd.DataFrame) else value
            for name, value in vars(self).items()
        }

    def shown(self) -> tuple[str, pd.DataFrame]:
        return f"{self.site} on {self.as_of}", self.by_unit


def status(site: Site, plan: Plan, *, as_of: str | date | None = None) -> Status:
    """Set a plan's tests against the site's records, to see how the programme stands.

    Parameters:
        site: The site with its history up to date, or its path. Records after `as_of` are left out,
            and so are deferrals that were approved after it.
        plan: The plan in force, or the path of its folder.
        as_of: A day, or a month such as "2027-03" for its last day. Default: today, or the plan's
            first day if that is later.

    Returns:
        What was done on time or late, what is overdue, deferred or due, what failed, what is past
        target, and each asset's state.

    Raises:
        InputError: The date cannot be read, or lies before the plan's start.

    Example:
        >>> march = proofplan.status(site, plan, as_of="2027-03")  # nothing is on record yet
        >>> march.as_of, march.counts["done_on_time"], march.counts["overdue"] > 0
        ('2027-03-31', 0, True)
    """
    began = plan.summary.get("start", site.settings.start)
    first_day = date.fromisoformat(f"{began}-01")
    day = max(date.today(), first_day) if as_of is None else day_given(as_of)
    if day < first_day:
        raise InputError(f"The plan starts in {began}. Give a date from then on, not {day}.")
    plan = to_issue(plan, site, keeps_unknown=True).plan
    known = _known_on(keeping_credits(site, plan.intervals, f"{day:%Y-%m}"), plan, day)
    judged = judge(score_in_force(known, plan), day)
    assets, now = judged.score.assets, judged.score.assets.site
    policies, is_planned = policies_in_force(assets, intervals_in_force(plan))
    start = plan_start(plan, now)
    entries = ledger(now, assets.jobs, policies, plan, MONTHS_AHEAD - (day.day == 1))
    entries = with_states(entries, assets, policies, start)
    tests, past = _tests(entries, assets), _past_target(judged)
    failed = _failed(assets, start)
    marks = pd.concat(
        [
            tests.assign(count=tests["state"].map(_COUNTED_AS)),
            failed.assign(count="failed"),
            past.assign(count="past_target"),
        ],
        ignore_index=True,  # pandas 3.0's crosstab fails on repeated labels
    )[["unit", "crew", "count", "hours"]].dropna(subset="count")
    hours = {
        f"{state}_hours": marks["hours"].where(marks["count"] == state, 0)
        for state in (OVERDUE, DEFERRED)
    }
    names = [name for name in OUTPUTS["status_counts"].names if name not in hours]

    def by(column: str) -> pd.DataFrame:
        table = pd.crosstab(marks[column], marks["count"]).reindex(columns=names, fill_value=0)
        for name, own in hours.items():
            table[name] = own.groupby(marks[column]).sum().round(6)
        return table.rename_axis(index=column, columns=None).reset_index()

    return Status(
        site=site.settings.name,
        input_digest=site.digest,
        as_of=day.isoformat(),
        plan_start=began,
        counts={name: int((marks["count"] == name).sum()) for name in names}
        | {name: round(float(own.sum()), 6) for name, own in hours.items()},
        states={str(each): int((judged.states == each).sum()) for each in State},
        assets=_asset_states(judged),
        by_unit=by("unit"),
        by_crew=by("crew"),
        trend=trend(entries, assets, start),
        tests=tests,
        failed=failed,
        past_target=past,
        notes=tuple(_notes(site, assets, tests, is_planned, policies, plan)),
    )


def _known_on(site: Site, plan: Plan, day: date) -> Site:
    """Return the site as it was known on that day, with the plan's first month and horizon."""
    settings = replace(
        site.settings,
        start=plan.summary.get("start", site.settings.start),
        horizon_months=plan.summary.get("horizon_months", site.settings.horizon_months),
    )
    tables = {
        name: rows[~(rows["date"] > pd.Timestamp(day))].reset_index(drop=True)
        for name, rows in (("history", site.history), ("deferrals", site.deferrals))
    }
    return unchecked_variant(replace(site, settings=settings), **tables)


def _month_names(months: "pd.Series[float]", site: Site) -> "pd.Series[str]":
    names = month_names(months.fillna(0), site.settings.start)
    return pd.Series(np.where(months.isna(), "", names), months.index, dtype=str)


def _tests(entries: pd.DataFrame, assets: Assets) -> pd.DataFrame:
    jobs, job, test = assets.jobs, entries["job"].to_numpy(), entries["test"]
    records = records_of_jobs(assets.site)
    records = records[records["event"].isin(TESTS)]
    worst_last = records.sort_values(
        "outcome", key=lambda own: (own == FAIL) * 2 + (own != UNKNOWN)
    )
    results = worst_last.groupby(["job", "month"])["outcome"].last()
    result = results.reindex(pd.MultiIndex.from_arrays([jobs.tags[job], entries["done"]]))
    is_late = entries["state"].isin([LATE, OVERDUE])
    table = pd.DataFrame(
        {
            "tag": jobs.tags[job],
            "description": jobs.texts("description").to_numpy()[job],
            "unit": jobs.units[job],
            "crew": jobs.texts("crew").to_numpy()[job],
            "test": test,
            "state": entries["state"],
            **{
                name: _month_names(entries[name], assets.site)
                for name in ("planned", "due", "done")
            },
            "months_late": ((entries["done"].fillna(0) - entries["due"]) * is_late).astype(int),
            "result": np.where(
                entries["done"].isna() | (test == "overhaul"), "", result.fillna(UNKNOWN)
            ),
            "hours": np.select(
                [test == "full", test == "partial"],
                [jobs.test_hours[job], jobs.partial_hours[job]],
                jobs.overhauls.hours[job],
            ),
            "deferred_from": _month_names(entries["deferred_from"], assets.site),
        }
    )
    return table.sort_values("due", kind="stable").reset_index(drop=True)


def _asset_columns(assets: Assets, tags: Any) -> dict[str, Any]:
    rows = assets.rows
    place = rows.tags.get_indexer(pd.Index(tags))
    return {name: rows.texts(name).to_numpy()[place] for name in ("description", "unit", "crew")}


def _failed(assets: Assets, start: int) -> pd.DataFrame:
    """Return the dangerous failures since the plan's start, and earlier ones still open."""
    records = distinct_failures(judged_records(assets.site))
    is_open = records.index.isin([each.record for each in open_failures(assets.site)])
    records = records[(records["month"] >= start) | is_open].sort_values("date")
    return pd.DataFrame(
        {
            "tag": records["tag"].to_numpy(),
            **_asset_columns(assets, records["tag"]),
            "date": records["date"].dt.strftime("%Y-%m-%d").to_numpy(),
            "event": records["event"].to_numpy(),
            "details": [record_details(row) for row in records.to_dict("records")],
        }
    )


def _asset_states(judged: Judgement) -> pd.DataFrame:
    """Return each asset's state and the findings behind it, with those that fail first."""
    rank = {str(state): -number for number, state in enumerate(State)}
    states = judged.states.sort_values(key=lambda own: own.map(rank), kind="stable")
    texts = {State.FAILS: judged.blocking_issues, State.OPEN: judged.rests_on}
    behind = [
        " ".join(texts[State(state)](tag)) if state in texts else ""
        for tag, state in zip(states.index, states.tolist(), strict=True)
    ]
    return pd.DataFrame(
        {
            "tag": states.index,
            **_asset_columns(judged.score.assets, states.index),
            "state": states.to_numpy(),
            "findings": pd.array(behind, dtype=str),
        }
    )


def _past_target(judged: Judgement) -> pd.DataFrame:
    """Return the assets that the judge finds past a limit, each with its worst figure."""
    assets, gaps, standing = judged.score.assets, judged.score.first_gaps, judged.score.standing
    protections, parts, openings = assets.protections, assets.parts, gaps.openings
    in_gap = gaps.outcomes.limit_used.max(axis=1) >= standing.limit_used.max(axis=1)
    now = gaps.outcomes.combined(
        lambda first, later: np.where(in_gap, first.T, later.T).T, standing
    )
    kinds = findings.TARGET_MISSED, findings.INTOLERABLE, findings.PAST_TARGET
    past = np.flatnonzero(protections.tags.isin(findings.of_kind(judged.findings, *kinds)["tag"]))
    past = past[np.argsort(-now.limit_used[past].max(axis=1), kind="stable")]
    is_long, causes = openings.is_long | openings.overhaul_is_long, []
    for each in past:
        own = parts.job[parts.starts[each] : parts.starts[each + 1]]
        late, is_deferred = (
            assets.jobs.tags[own[is_long[own]]],
            assets.jobs.is_deferred[own[is_long[own]]],
        )
        waits = {OVERDUE: late[~is_deferred], DEFERRED: late[is_deferred]}
        cause = "; ".join(f"{state}: {listed(tags)}" for state, tags in waits.items() if len(tags))
        causes.append(cause or "even with its tests on time")
    return pd.DataFrame(
        {
            "tag": protections.tags[past],
            **_asset_columns(assets, protections.tags[past]),
            "measure": protections.measures[past],
            "value": now.value[past],
            "target": protections.targets[past],
            "times_its_limit": now.limit_used[past].max(axis=1),
            "cause": pd.array(causes, dtype=str),
        }
    )


def _notes(
    site: Site, assets: Assets, tests: pd.DataFrame, is_planned: Any, policies: Policies, plan: Plan
) -> list[str]:
    jobs, now = assets.jobs, assets.site.settings.start
    undated = jobs.tags[np.isinf(jobs.last_any) & np.isfinite(policies.any_gap_months)]
    unknown = tests.loc[tests["result"] == UNKNOWN, "tag"]
    later = len(site.history) - len(assets.site.history)
    approved_later = len(site.deferrals) - len(assets.site.deferrals)
    end = month_offsets([plan.summary.get("start", now)], now)[0]
    end += plan.summary.get("horizon_months", site.settings.horizon_months)
    notes = {
        f"{counted(len(unknown), 'test')} with no result on record, which is no pass: "
        f"{listed(unknown.unique())}.": len(unknown),
        f"No last test is on record, so the figure is unknown: {listed(undated)}.": len(undated),
        "Not in the plan, and judged by today's intervals: "
        f"{listed(jobs.tags[~is_planned])}.": not is_planned.all(),
        f"{counted(later, 'record')} after this date left out.": later,
        f"{counted(approved_later, 'deferral')} approved after this date left out.": approved_later,
        "The plan's horizon ends within three months, or has ended: roll it forward.": (
            end <= MONTHS_AHEAD
        ),
    }
    return [text for text, applies in notes.items() if applies]
