"""Works out what a different full-test interval does to an asset, its crew and the site."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import starts_of_sorted
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.protections import Outcomes
from optimizer.judge.judgement import Judgement
from optimizer.judge.score import Score
from optimizer.kinds.site_assets import Assets
from optimizer.presentation.blanks import or_none, records
from optimizer.presentation.shown import Shown
from optimizer.results.plan import Plan
from optimizer.results.tables import crew_load
from optimizer.whatif.answer_types import Change, Figures, FunctionAdvice, SiteTotals, WhatIfSummary
from optimizer.whatif.baseline import Baseline, baseline_of, input_warnings
from optimizer.whatif.confirming import confirmed_remedies
from optimizer.whatif.intervals import (
    AllowedRange,
    IntervalSearch,
    allowed_ranges,
    with_full_interval,
)
from optimizer.whatif.remedies import find_remedies
from optimizer.whatif.subsystems import ServedFunction, advise, first_to_break, served_functions
from optimizer.whatif.verdicts import lasting_obstacles, ruled_out_by, verdict_on
from portfolios.schema.months import LONGEST_INTERVAL_MONTHS
from portfolios.schema.outputs import OUTPUTS
from portfolios.schema.problems import InputError, quoted
from portfolios.site import Site

_NO_REPLACEMENT = (
    "Today's programme replaces it only when it has failed. A plan may schedule a replacement, "
    "and so allow more: ask with the plan."
)


@dataclass(frozen=True, eq=False, repr=False)
class WhatIf(Shown):
    """Holds the answer that `what_if` gives. docs/what-if.md lists every key and column.

    Attributes:
        changes: A mapping for each test asked about, with its `tag`, its figures `before` and
            `after`, whether it is `allowed`, what it is `ruled_out_by`, and `remedies`. It has the
            judge's `state` and `findings` too, what an open answer `rests_on`, and the
            `coming_tests` that it relies on, and the `hazards` that it bears on.
        summary: The month `as_of`, and the whole site's yearly figures, `before` and `after`.
        crew_load: A row for each crew and month, with its hours before and after.
        functions: For each function that was named by its tag and has subsystems, advice on which
            of them to change.

    Example:
        >>> answer = proofplan.what_if(site, extend={"PSV-104": 60})
        >>> round(answer.changes[0]["after"]["value"], 3), answer.changes[0]["target"]
        (0.063, 0.04)
    """

    changes: list[Change]
    summary: WhatIfSummary
    crew_load: pd.DataFrame
    functions: list[FunctionAdvice] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """Return the answer as plain values, as `proofplan whatif --json` prints it.

        Returns:
            A mapping of the four fields. Of the crew load it has only the months that change.

        Example:
            >>> list(answer.to_dict())
            ['changes', 'summary', 'crew_load', 'functions']
        """
        load = self.crew_load[self.crew_load["before_hours"] != self.crew_load["after_hours"]]
        return {
            "changes": self.changes,
            "summary": self.summary,
            "crew_load": records(load),
            "functions": self.functions,
        }

    def shown(self) -> tuple[str, pd.DataFrame]:
        rows = [
            {
                "tag": change["tag"],
                "months before": change["before"]["full_interval_months"],
                "months after": change["after"]["full_interval_months"],
                "figure after": change["after"]["value"],
                "target": change["target"],
                "allowed": change["allowed"],
                "state": change["state"],
                "longest months": change["longest_interval_months"],
            }
            for change in sorted(self.changes, key=lambda change: change["allowed"])
        ]
        allowed = sum(change["allowed"] for change in self.changes)
        return f"{allowed:,} of {len(self.changes):,} changes allowed", pd.DataFrame(rows)


def what_if(
    site: Site,
    *,
    extend: Mapping[str, int | str] | None = None,
    overhaul: Mapping[str, int | str] | None = None,
    plan: Plan | None = None,
    as_of: str | date | None = None,
) -> WhatIf:
    """Try other intervals for full tests or overhauls, and say whether they are allowed.

    A change is allowed if, after it, neither the asset nor a function that it serves fails. Partial
    tests keep their interval, unless it is no longer the shorter. Nothing else is planned again.

    Parameters:
        site: The site, or the path of its folder or workbook.
        extend: The full-test intervals to try. Each key is a tag, a pattern such as "PSV-1*", or
            "unit:NAME", "class:NAME" or "crew:NAME". Its value is whole months, or text such as
            "+12" for so many more. A function with no test of its own stands for its subsystems.
            The changes are judged together.
        overhaul: The same for overhaul intervals, of the subsystems whose overhauls are planned.
        plan: The plan to compare with, or the path of its folder. Default: today's intervals.
        as_of: The present month. Default: the later of the site's start and its latest record.

    Returns:
        For each test that changes: the figures before and after, whether it is allowed, the
        shortest and longest full-test intervals that are, and remedies. Then the site's totals and
        its crews' load.

    Raises:
        InputError: A name matches no asset, or an interval is not whole months.

    Example:
        >>> [change] = proofplan.what_if(site, extend={"PSV-104": 60}).changes
        >>> change["allowed"], change["longest_interval_months"]
        (False, 24)
    """
    baseline = baseline_of(site, plan, as_of)
    extend, overhaul = extend or {}, overhaul or {}
    wanted = _wanted(baseline, extend, overhaul)
    before, assets = baseline.score, baseline.assets
    if assets.as_today and assets.jobs.today_is_unknown[wanted.job].any():
        assets = Assets(assets.site, like=assets)  # the interval that was unknown is now given
    judged = baseline.judged_with(before.policies.replaced(wanted), wanted.job, assets)
    after = judged.score
    summary: WhatIfSummary = {
        "site": site.settings.name,
        "compared_with": baseline.name,
        "as_of": judged.as_of,
        "currency": site.settings.currency,
        "before": _totals(before),
        "after": _totals(after),
        "warnings": input_warnings(site, plan, as_of),
    }
    named = [
        found for name in (*extend, *overhaul) if len(found := baseline.find(str(name))[1]) == 1
    ]
    advice = advise(baseline, np.unique(np.array(named, dtype=np.int64)))
    changes = _changes(baseline, judged, wanted)
    load = crew_load(after, before)
    load = load.rename(columns={"today_hours": "before_hours", "hours": "after_hours"})
    return WhatIf(changes, summary, load[OUTPUTS["what_if_load"].names], advice)


def _wanted(
    baseline: Baseline, extend: Mapping[str, int | str], overhaul: Mapping[str, int | str]
) -> Policies:
    """Return the policies that were asked for, one for each job that they change."""
    if not (extend or overhaul):
        raise InputError("Name at least one asset or group, and its interval in months.")
    present, is_planned = baseline.score.policies, baseline.assets.jobs.overhauls.is_planned
    tested = {name: baseline.find(str(name))[0] for name in extend}
    overhauled = {
        name: job[is_planned[job]] for name in overhaul for job in baseline.find(str(name))[:1]
    }
    for name, job in overhauled.items():
        if not len(job):
            raise InputError(
                f"No overhaul is planned for {quoted(str(name))}. "
                "Give a subsystem its overhaul_hours and overhaul_cost."
            )
    fulls = _months(extend, tested, present.full_months)
    overhauls = _months(overhaul, overhauled, present.overhaul_months)
    asked = present.take(np.array(list(fulls | overhauls)))

    def chosen(months: dict[int, int], otherwise: IntArray) -> IntArray:
        return np.array(list(map(months.get, asked.job.tolist(), otherwise.tolist())))

    asked = replace(asked, overhaul_months=chosen(overhauls, asked.overhaul_months))
    return with_full_interval(asked, chosen(fulls, asked.full_months))


def _months(
    extend: Mapping[str, int | str], found: Mapping[str, IntArray], present: IntArray
) -> dict[int, int]:
    """Return the interval asked for each job, in the order asked. `found` has each name's jobs."""
    months = dict[int, int]()
    # Where groups overlap the smaller one decides, so that a tag overrides its unit.
    for name in sorted(extend, key=lambda name: -len(found[name])):
        job, place = found[name], f"{quoted(str(name))} = {quoted(str(extend[name]))}"
        given = re.fullmatch(r"(\+?)(\d{1,6})(\.0*)?", str(extend[name]).strip())
        if not given:
            raise InputError(f"{place}: give whole months, such as 48, or +12 for 12 more.")
        full = np.full(len(job), int(given[2]))
        if given[1]:
            tested = present[job] != NO_TEST
            if not tested.any():
                raise InputError(f"{place}: there is no full-test interval to add to.")
            job, full = job[tested], (full + present[job])[tested]
        if full.min() < 1 or full.max() > LONGEST_INTERVAL_MONTHS:
            raise InputError(f"{place}: an interval is 1 to {LONGEST_INTERVAL_MONTHS} months.")
        months.update(zip(job.tolist(), full.tolist(), strict=True))
    return {job: months[job] for own in found.values() for job in own.tolist() if job in months}


def _changes(baseline: Baseline, judged: Judgement, wanted: Policies) -> list[Change]:
    before, after = baseline.score, judged.score
    assets, jobs, job = after.assets, after.assets.jobs, wanted.job
    search, now, tags = (
        IntervalSearch(after, job),
        before.policies.take(job),
        jobs.tags[job].tolist(),
    )
    longest = allowed_ranges(
        baseline, judged, search, wanted.with_tests(now.full_months, now.partial_months)
    )
    obstacles = [ruled_out_by(judged, tag) for tag in tags]
    refused = np.array(obstacles) != ""
    own = assets.protections.tags.get_indexer(jobs.tags[job])
    position, part = assets.parts.of_jobs(job)
    starts, protection = starts_of_sorted(position, len(job)), assets.parts.protection[part]
    # No other test cures a failure on record, or a gap that has already passed.
    curable = refused & (np.array([lasting_obstacles(judged, tag) for tag in tags]) == "")
    curable &= np.bincount(position, after.first_gaps.is_missed[protection], len(job)) == 0
    remedies = find_remedies(search, wanted.take(curable), longest.shortest_months[curable])
    remedies = confirmed_remedies(baseline, judged, remedies)
    served: list[list[ServedFunction]] = [[] for _ in job]
    for row in np.flatnonzero(jobs.is_subsystem[job]):
        entries = slice(starts[row], starts[row + 1])
        was, will_be = (each.standing.take(protection[entries]) for each in (before, after))
        allowed = longest.months_for_each[entries], longest.end_of_search
        served[row] = served_functions(assets, protection[entries], was, will_be, *allowed)
    figures = zip(_figures(before, job), _figures(after, job), strict=True)
    measures = np.where(own >= 0, assets.protections.measures.take(own), "PFDavg").tolist()
    targets = np.where(own >= 0, assets.protections.targets[own], np.nan)
    crews = jobs.crews.names[jobs.crew[job]].tolist()
    notes = _notes(after, wanted, longest, ~refused)
    return [
        Change(
            tag=tags[row],
            before=figures_before,
            after=figures_after,
            longest_interval_months=int(longest.months[row]) or None,
            shortest_interval_months=int(longest.shortest_months[row]) or None,
            longest_limited_by=longest.limited_by[row],
            allowed=not obstacles[row],
            ruled_out_by=obstacles[row],
            **verdict_on(judged, [tags[row]]),
            remedies=remedies.get(job[row], []),
            measure=measures[row],
            target=or_none(targets[row]),
            crew=crews[row],
            notes=notes[row],
            functions=[each.as_dict() for each in served[row]],
            first_to_break=first_to_break(served[row]),
        )
        for row, (figures_before, figures_after) in enumerate(figures)
    ]


def _figures(scored: Score, job: IntArray) -> list[Figures]:
    """Return the figures of these jobs.

    A subsystem has its largest part's figure, its parts' risk and its functions' worst verdict.
    """
    assets, policies = scored.assets, scored.policies.take(job)
    position, part = assets.parts.of_jobs(job)
    protection = assets.parts.protection[part]
    whole, shared = scored.standing.take(protection), assets.jobs.is_subsystem[job][position]
    shown: Outcomes = whole.combined(
        lambda entire, own: np.where(shared, own.T, entire.T).T, scored.by_part.take(part)
    )

    def largest(values: np.ndarray) -> np.ndarray:
        result = np.zeros(len(job))
        np.maximum.at(result, position, values)
        return result

    total, used = shown.summed(position, len(job)), largest(whole.target_used)
    has_limit = (used > 0) | (largest(~np.isnan(assets.protections.targets[protection])) > 0)
    risk, weighted = _with_hazards(scored, job, total)
    spend, hours = scored.assessment.spend_per_year[job], scored.assessment.hours_per_year[job]
    value, misses = largest(shown.value), largest(~whole.meets_target)
    means = np.where(shared, scored.horizon_means[part], scored.horizon_values[protection])
    mean = np.where(largest(np.isnan(means)) > 0, np.nan, largest(np.nan_to_num(means)))
    mean[np.bincount(position, minlength=len(job)) == 0] = np.nan
    misses += largest(assets.lopa.relied_on_by(scored.hazards.exceeds)[protection])
    misses_first_gap = largest(scored.first_gaps.is_missed[protection])
    return [
        Figures(
            value=float(value[row]),
            horizon_value=or_none(mean[row]),
            meets_target=not misses[row],
            past_target_until_tested=bool(misses_first_gap[row]),
            margin=float(1 - used[row]) if has_limit[row] else None,
            full_interval_months=int(policies.full_months[row]) or None,
            partial_interval_months=int(policies.partial_months[row]) or None,
            overhaul_interval_months=int(policies.overhaul_months[row]) or None,
            leaks_per_year=float(total.leaks_per_year[row]),
            risk_per_year=or_none(risk[row]),
            spend_per_year=float(spend[row]),
            cost_per_year=float(spend[row] + weighted[row]),
            hours_per_year=float(hours[row]),
        )
        for row in range(len(job))
    ]


def _with_hazards(scored: Score, job: IntArray, own: Outcomes) -> tuple[FloatArray, FloatArray]:
    """Return each job's risk and weighted risk, with that of the hazards which passes it."""
    assets, guarded = scored.assets, scored.hazards.guarded
    protection = assets.protections.tags.get_indexer(assets.jobs.tags[job])
    of_subsystem = scored.with_hazards.take(job)
    weighted = of_subsystem.total(of_subsystem.outcomes.weighted_risk_per_year)
    return (
        np.where(
            protection < 0,
            of_subsystem.risk_per_year,
            own.risk_per_year + guarded.risk_per_year[protection],
        ),
        np.where(
            protection < 0,
            weighted,
            own.weighted_risk_per_year + guarded.weighted_risk_per_year[protection],
        ),
    )


def _notes(
    after: Score, wanted: Policies, longest: AllowedRange, allowed: BoolArray
) -> list[list[str]]:
    """Return, for each change, what a reader must know beside the judge's findings."""
    assets, jobs = after.assets, after.assets.jobs
    own = assets.protections.tags.get_indexer(jobs.tags[wanted.job]).astype(np.int64)
    standing = assets.details(after.policies, own[own >= 0])["note"].reindex(
        jobs.tags[wanted.job], fill_value=""
    )
    notes = [[text] if text else [] for text in standing]
    for texts, job, months in zip(notes, wanted.job, wanted.full_months, strict=True):
        if months == NO_TEST:
            continue
        if np.isinf(jobs.last_full[job]):
            texts.append(
                "Its last test is unknown, so the figures hold only once it has been tested."
            )
        elif jobs.last_full[job] + months < 0:
            texts.append("At this interval its full test is already overdue.")
        if not jobs.needs_shutdown[job] and months not in jobs.settings.intervals_months:
            texts.append("The site's intervals_months lacks this interval.")
    if assets.as_today:
        for row in np.flatnonzero(jobs.numbers("replacement_cost", -1)[wanted.job] >= 0):
            notes[row].append(_NO_REPLACEMENT)
    for row in np.flatnonzero(allowed & (wanted.full_months > longest.months)):
        notes[row].append("It is past the mission life, or past a shorter interval that fails.")
    return notes


def _totals(scored: Score) -> SiteTotals:
    return {
        "leaks_per_year": float(scored.standing.leaks_per_year.sum()),
        "risk_per_year": or_none(scored.risk_per_year),
        "spend_per_year": scored.spend_per_year,
        "cost_per_year": scored.cost_per_year,
        "hours_per_year": float(scored.assessment.hours_per_year.sum()),
        "shortfall_hours": round(float(scored.shortfall_hours.sum()), 6),
        "targets_missed": int((~scored.standing.meets_target).sum()),
    }
