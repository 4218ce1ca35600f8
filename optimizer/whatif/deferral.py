"""Answers whether one test may be late: the verdict, the risk that it adds, and the working."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, TypedDict, cast

import numpy as np
import pandas as pd

from models.arrays import IntArray
from optimizer.assets.deferrals import deferrals_in_force
from optimizer.assets.policies import NO_TEST
from optimizer.assets.protections import PFH_LIMIT, Outcomes
from optimizer.assurance.dossier import Dossiers, Input, Record, Working
from optimizer.candidates.book import Schedule
from optimizer.judge.first_gaps import Openings
from optimizer.judge.score import Score
from optimizer.presentation.blanks import or_none
from optimizer.presentation.shown import Shown
from optimizer.results.plan import Plan
from optimizer.whatif.added_risk import AddedRisk, PartAtPeak, added_risks, at_the_peak
from optimizer.whatif.answer_types import AnswerFinding, HazardTouched, TestReliedOn
from optimizer.whatif.baseline import Baseline, input_warnings
from optimizer.whatif.gap_working import working_at_its_worst, working_in_first_gap
from optimizer.whatif.in_force import issued
from optimizer.whatif.late_test import Asked, Latest, LateTest
from optimizer.whatif.subsystems import ServedFunction, advise, first_to_break, served_functions
from optimizer.whatif.verdicts import served_by, tied_jobs, verdict_on
from portfolios.number_formats import interval_text, money_text, percent_text
from portfolios.schema.deferrals import FULL, PARTIAL
from portfolios.schema.lookups import column_or
from portfolios.schema.problems import InputError, listed, quoted
from portfolios.site import Site


class EarlierDeferral(TypedDict):
    """Holds one row of the site's deferrals table."""

    tag: str
    test: str
    due: str
    deferred_to: str
    reason: str
    approved_by: str
    reference: str
    is_in_force: bool  # its test has not yet been done


@dataclass(frozen=True, kw_only=True, repr=False)
class Deferral(Shown):
    """Holds the facts of a deferral record, as `defer` gives them.

    Months are texts such as "2027-10". For a subsystem, the figures and the target are those of the
    function in `figures_of`. docs/what-if.md explains the method.

    Attributes:
        site: The site's name.
        input_digest: The site's `digest`, which shows later what data this was made from.
        currency: The currency of every amount of money.
        compared_with: Whose intervals the figures are for: today's, a plan's, or those in force
            if it fails on them alone.
        as_of: The month from which it was judged.
        fingerprint: A code that changes with anything that could change the verdict.
        tag: The asset or subsystem whose test is late.
        test: Which test that is: "full" or "partial".
        description: Its description.
        unit: Its plant unit.
        measure: What the figures are, such as "PFDavg".
        target: The limit on that figure, or None if it has none.
        interval_months: The interval of that test.
        last_test: The month of the last test that did its work.
        due: The month scheduled, or the last test plus the interval if that is earlier, or the
            month since which it has been overdue. An earlier deferral does not move it.
        deferred_to: The month asked for.
        rounding: How a day or a number of weeks became that month, or "".
        delay_months: The time from `due` to `deferred_to`.
        gap_months: The time from `last_test` to `deferred_to`.
        value_on_time: The figure if the gap up to `due` were the standing interval.
        value_deferred: The figure if the stretched gap were the standing interval.
        allowed: Whether the asset does not fail with the deferral.
        state: The asset's state with it: "within limits", "open" or "fails".
        findings: The findings behind that state, each with its `code`, `tag`, `effect` and `text`.
        rests_on: In sentences, what leaves the answer open.
        coming_tests: The `tag`, `test` and `month` of each test that the answer relies on.
        hazards: Each hazard, group of people and societal sum that it bears on, with its `name`,
            its figure `per_year` and its `limit_per_year`.
        earlier: The asset's deferrals on record, and those in force for its functions' other tests.
        ruled_out_by: The limits that it breaks, or "" if it is allowed.
        latest: The last month that is allowed. It is None both where no month is, and where the
            search found no limit: `latest_limited_by` says which.
        latest_limited_by: What sets that month.
        added_events: The failed demands that the wait is expected to add. For a pipeline, the rise
            in its probability of failure.
        added_risk: Those events priced by their hazard: one amount, not a yearly one. None where
            the site prices no risk.
        added_downtime_cost: For equipment, the cost of the added downtime over the whole gap.
        notes: What a reader must know before relying on the answer.
        figures_of: The tag that the figures belong to. For a subsystem, it is the function nearest
            to its limit.
        peak_pfd: A function's PFD just before the deferred test, or None where there is none.
        pfh_per_hour: The PFH with the deferral, for a function that is judged by it. Otherwise
            None.
        pfh_limit_per_hour: The limit on that PFH.
        failures_on_record: In words, any failures that count against a longer gap.
        first_to_break: For a subsystem, the function that reaches its limit first.
        functions: For a subsystem, each function that it serves, with its figure before and after.
        added: How `added_events` and `added_risk` are made up, by function or other asset.
        at_the_peak: How `peak_pfd` is made up: each test's age and PFD at that time.
        working: The equations with their numbers, for the deferred figure.
        working_on_time: The same with the test on time, for the deferred test's own part.
        inputs: The data that the figures rest on.
        history: The test records.
        approved_by: Who approved it, if it comes from `approve_deferral`. Otherwise "".
        approved_on: The day of that approval.
        reference: Its MOC number.

    Example:
        >>> late = proofplan.defer(site, tag="TSH-210", to="2028-10")
        >>> late.due, late.delay_months, late.gap_months
        ('2028-04', 6, 42)
    """

    site: str
    input_digest: str
    currency: str
    compared_with: str
    as_of: str = ""
    fingerprint: str = ""
    tag: str
    test: str = FULL
    description: str
    unit: str
    measure: str
    target: float | None
    interval_months: int
    last_test: str
    due: str
    deferred_to: str
    rounding: str = ""
    delay_months: int
    gap_months: int
    value_on_time: float
    value_deferred: float
    allowed: bool
    state: str = ""
    findings: list[AnswerFinding] = field(default_factory=list)
    rests_on: list[str] = field(default_factory=list)
    coming_tests: list[TestReliedOn] = field(default_factory=list)
    hazards: list[HazardTouched] = field(default_factory=list)
    earlier: tuple[EarlierDeferral, ...] = ()
    ruled_out_by: str
    latest: str | None
    latest_limited_by: str
    added_events: float
    added_risk: float | None
    added_downtime_cost: float
    notes: tuple[str, ...]
    figures_of: str = ""
    peak_pfd: float | None = None
    pfh_per_hour: float | None = None
    pfh_limit_per_hour: float | None = None
    failures_on_record: str = ""
    first_to_break: str | None = None
    functions: tuple[ServedFunction, ...] = ()
    added: tuple[AddedRisk, ...] = ()
    at_the_peak: tuple[PartAtPeak, ...] = ()
    working: tuple[Working, ...] = ()
    working_on_time: tuple[Working, ...] = ()
    inputs: tuple[Input, ...] = ()
    history: tuple[Record, ...] = ()
    approved_by: str = ""
    approved_on: str = ""
    reference: str = ""

    def shown(self) -> tuple[str, pd.DataFrame]:
        verdict = "allowed" if self.allowed else f"NOT allowed, by {self.ruled_out_by}"
        of = f" of {self.figures_of}" if self.figures_of else ""
        facts = {
            f"State as of {self.as_of}": self.state,
            "Last test": self.last_test,
            "Due": self.due,
            "Latest allowed": self.latest or "none",
            f"{self.measure}{of}, on time": self.value_on_time,
            f"{self.measure}{of}, deferred": self.value_deferred,
            "Target": self.target,
            f"Risk added, {self.currency}": "not priced"
            if self.added_risk is None
            else self.added_risk,
        }
        table = pd.DataFrame(facts.items(), columns=["fact", "value"])
        return f"{self.tag} deferred to {self.deferred_to}: {verdict}", table


def defer(
    site: Site,
    *,
    tag: str,
    to: str | date,
    plan: Plan | None = None,
    test: str = FULL,
    as_of: str | date | None = None,
) -> Deferral:
    """Judge whether one asset's next full or partial test may be put off to a later month.

    It is allowed if, with it and with the deferrals on record, neither the asset nor a function
    that it serves fails. The long gap is judged as if it were the standing interval. Where the
    site requires approval, a plan's longer interval counts only once it is approved. It must also
    hold on the intervals in force, which are the approved ones or else the current ones.

    Parameters:
        site: The site, or the path of its folder or workbook.
        tag: The asset or subsystem whose test is late.
        to: The month in which it will be done, such as "2027-09", a date in that month, or a wait
            such as "6 weeks", which is rounded up to whole months.
        plan: The plan whose intervals and dates are in force, or the path of its folder. Default:
            today's intervals and due dates.
        test: "full" or "partial".
        as_of: The present month. Default: the later of the site's start and its latest record.

    Returns:
        The verdict and the facts behind it. `write_deferral` makes them a record to sign.

    Raises:
        InputError: The tag is unknown, the asset has no such test or no last test, or the month is
            not after the due one.

    Example:
        >>> late = proofplan.defer(site, tag="TSH-210", to="2028-10")
        >>> late.allowed, late.ruled_out_by, late.latest
        (False, 'practice.longest_overrun', '2028-07')
    """
    programme = issued(site, plan, as_of)
    baseline = programme.baseline
    late = LateTest(baseline.score, _job_of(baseline, tag, test), test)
    month, rounding = late.month_asked(to)
    answers = late.asked(programme, month)
    answers.sort(key=lambda each: not each.obstacles)  # a refusal is the one to show
    footing, late, judged, obstacles = answers[0]
    latest, notes = _latest_on_all(answers, month)

    after, job = judged.score, late.job
    assets, jobs, protections = after.assets, after.assets.jobs, after.assets.protections
    served = served_by(assets, np.array([job]))
    deferred = after.first_gaps.outcomes.take(served)
    nearest = int(np.lexsort((-deferred.value, -deferred.limit_used.max(axis=1)))[0])
    protection, figures_of = int(served[nearest]), protections.tags[served[nearest]]
    if_on_time = _openings_on_time(late, after)
    on_time = _outcomes_on_time(late, after, if_on_time).take(served)
    functions = []
    if jobs.is_subsystem[job]:
        longest = latest.gap_for_each, latest.end_of_search
        functions = served_functions(assets, served, on_time, deferred, *longest)

    at_due = Schedule(np.array([job]), np.array([late.due]), np.array([late.is_full]))
    kept = replace(after, schedule=Schedule.joined([after.schedule, at_due]))
    added = added_risks(kept, after, [job], late.due, month)
    gaps = after.first_gaps.openings.spans.usual
    downtime = [
        assets.assess(each.take(np.array([job]))).other_spend_per_year[0]
        for each in (if_on_time.spans.usual, gaps)
    ]
    stretched = after.policies.replaced(gaps.take(np.array([job])))
    details = assets.details(stretched, np.array([protection])).iloc[0]
    peak = at_the_peak(after, protection, month)
    dossiers = Dossiers(assets, [figures_of])
    return Deferral(
        site=site.settings.name,
        input_digest=site.digest,
        currency=site.settings.currency,
        compared_with=footing.name,
        as_of=judged.as_of,
        fingerprint=judged.fingerprint,
        tag=late.tag,
        test=test,
        description=jobs.texts("description")[job],
        unit=jobs.units[job],
        measure=protections.measures[protection],
        target=or_none(protections.targets[protection]),
        interval_months=late.interval,
        last_test=late.name(late.last),
        due=late.name(late.due),
        deferred_to=late.name(month),
        rounding=rounding,
        delay_months=month - late.due,
        gap_months=month - late.last,
        value_on_time=float(on_time.value[nearest]),
        value_deferred=float(deferred.value[nearest]),
        allowed=not obstacles,
        **verdict_on(judged, [late.tag]),
        earlier=_earlier(late),
        ruled_out_by=obstacles,
        latest=None if latest.month is None else late.name(latest.month),
        latest_limited_by=latest.limited_by,
        added_events=sum(each.events for each in added),
        added_risk=sum(each.risk or 0 for each in added) if protections.is_priced else None,
        added_downtime_cost=float(max(downtime[1] - downtime[0], 0) * (month - late.last) / 12),
        notes=(
            *filter(None, [details["note"]]),
            *notes,
            *_notes(late, month),
            *input_warnings(site, plan, as_of),
        ),
        figures_of=figures_of,
        peak_pfd=min(sum(each.pfd for each in peak), 1) if peak else None,
        at_the_peak=tuple(peak),
        pfh_per_hour=_pfh_per_hour(details, deferred, nearest),
        pfh_limit_per_hour=or_none(column_or(details, "pfh_limit_per_hour", None)),
        failures_on_record=assets.failures[job],
        first_to_break=first_to_break(functions),
        functions=tuple(functions),
        added=tuple(added),
        working=tuple(
            working_at_its_worst(dossiers, after, protection, after.first_gaps.is_running)
        ),
        working_on_time=(working_in_first_gap(dossiers, if_on_time, protection, job),),
        inputs=tuple(dossiers.inputs(figures_of)),
        history=tuple(dossiers.history(figures_of)),
    )


def _latest_on_all(answers: list[Asked], month: int) -> tuple[Latest, tuple[str, ...]]:
    """Return the soonest of the answers' limits, with the notes on the intervals behind it."""
    limits = [each.late.latest(month, each.judged) for each in answers]
    own, notes = limits[0], answers[0].footing.notes
    soonest, other = min(zip(limits, answers, strict=True), key=lambda each: each[0].reach)
    if own.reach == soonest.reach:
        return own, notes
    limited_by = f"{soonest.limited_by}, on {other.footing.name}"
    more = (f"For the latest month, {each}" for each in other.footing.notes if each not in notes)
    return own._replace(month=soonest.month, limited_by=limited_by), (*notes, *more)


def _pfh_per_hour(details: "pd.Series[Any]", deferred: Outcomes, entry: int) -> float | None:
    """Return the PFH that was judged, in which the other tests' long gaps count too."""
    if limit := or_none(column_or(details, "pfh_limit_per_hour", None)):
        return float(limit * deferred.limit_used[entry, PFH_LIMIT])
    return or_none(column_or(details, "pfh_per_hour", None))


def _openings_on_time(late: LateTest, after: Score) -> Openings:
    """Return every job's first tests, with the late one back in its due month."""
    now, own = after.first_gaps.openings, late.openings(np.array([late.due]))
    first_full, first_any = now.first_full.copy(), now.first_any.copy()
    first_full[late.job], first_any[late.job] = own.first_full[0], own.first_any[0]
    return replace(now, first_full=first_full, first_any=first_any)


def _outcomes_on_time(late: LateTest, after: Score, on_time: Openings) -> Outcomes:
    """Return each protection's outcomes with the test on time, and its other parts as judged."""
    in_first_gap = after.first_gaps.is_running | (after.assets.parts.job == late.job)
    return after.assets.by_protection(on_time.by_part().where(in_first_gap, after.by_part))


def _job_of(baseline: Baseline, tag: str, test: str) -> int:
    """Return the job that a tag names, or raise InputError if its test cannot be deferred."""
    if test not in (FULL, PARTIAL):
        raise InputError(f'The test is "full" or "partial", not {quoted(str(test))}.')
    assets, tags = baseline.assets, baseline.tags(tag)
    if len(tags) > 1:
        raise InputError(f"{quoted(tag)} is {len(tags):,} assets. A deferral is for one.")
    if tags[0] not in assets.jobs.tags:
        [found] = advise(baseline, assets.protections.tags.get_indexer(pd.Index(tags)))
        each = "; ".join(
            f"{row['tag']} ({percent_text(row['share'])} of its PFDavg; its interval may be "
            f"{interval_text(row['longest_interval_months'] or 0)} at most)"
            for row in found["subsystems"]
        )
        raise InputError(
            f"{quoted(tag)} has no test of its own. Defer one of its subsystems: {each}."
        )
    job = int(assets.jobs.tags.get_indexer(pd.Index(tags))[0])
    if assets.jobs.unused[job]:
        raise InputError(
            f"No function uses {quoted(tag)}, so there is nothing to judge a deferral by."
        )
    policies, jobs = baseline.score.policies, assets.jobs
    if (policies.full_months if test == FULL else policies.partial_months)[job] == NO_TEST:
        raise InputError(f"{quoted(tag)} has no {test} test in {baseline.name}: none to defer.")
    if not np.isfinite((jobs.last_full if test == FULL else jobs.last_any)[job]):
        raise InputError(f"{quoted(tag)} has no last_test, so its wait is unknown. Give the date.")
    return job


def _other_jobs(late: LateTest) -> IntArray:
    """Return the other jobs that cover what the late test serves."""
    return np.setdiff1d(tied_jobs(late.scored.assets, np.array([late.job])), [late.job])


def _earlier(late: LateTest) -> tuple[EarlierDeferral, ...]:
    site, jobs = late.scored.assets.site, late.scored.assets.jobs
    rows = site.deferrals
    is_in_force = rows.index.isin(
        deferrals_in_force(site, jobs.tags, jobs.last_full, FULL).index.union(
            deferrals_in_force(site, jobs.tags, jobs.last_any, PARTIAL).index
        )
    )
    bears = (rows["tag"] == late.tag) | (
        rows["tag"].isin(jobs.tags[_other_jobs(late)]) & is_in_force
    )
    rows = rows.assign(test=rows["test"].replace("", FULL), is_in_force=is_in_force)[bears]
    rows = rows.sort_values(["due", "deferred_to", "tag"])[list(EarlierDeferral.__annotations__)]
    return cast(tuple[EarlierDeferral, ...], tuple(rows.to_dict("records")))


def _notes(late: LateTest, month: int) -> Iterator[str]:
    scored, job = late.scored, late.job
    jobs, openings = scored.assets.jobs, scored.first_gaps.openings
    if late.stands_in < 0:
        yield f"The test was already overdue in {late.name(0)}."
    if late.stands_in > late.due:
        yield (
            f"It is already deferred to {late.name(late.stands_in)}. The delay and the risk added "
            f"are counted from {late.name(late.due)}, when it was first due."
        )
    own = scored.policies.full_months if late.is_full else scored.policies.partial_months
    interval = int(own[job])
    ends = late.last + interval
    if jobs.settings.practice.longest_overrun is not None and late.due < ends:
        yield (
            f"The delay counts from {late.name(late.due)}, when it is due. The maximum "
            f"deferral counts from {late.name(ends)}, which is one interval after its last test: "
            f"on that count the delay is {percent_text(max(month - ends, 0) / interval)} of the "
            "interval."
        )
    if openings.overhaul_is_long[job]:
        yield "Its overhaul is late too, and the figures count that longer life."
    if late.is_full and (partial := int(scored.policies.partial_months[job])):
        yield (
            f"Partial tests must go on every {interval_text(partial)}, including any that the "
            "full test would have stood in for."
        )
        if jobs.last_any[job] + partial < 0 and not jobs.deferred_partial.is_ahead[job]:
            yield (
                "Its partial test is past its interval. The figures count that gap, and take it "
                f"to be done in {late.name(int(min(openings.first_any[job], month)))}."
            )
    is_outside = late.is_full and month not in jobs.test_shutdowns[job]
    if jobs.needs_shutdown[job] and is_outside and not np.isnan(cost := jobs.outage_cost[job]):
        is_short = month in jobs.shutdowns.get(jobs.units[job], ())
        yield (
            f"Its unit has {'too short a' if is_short else 'no'} shutdown in {late.name(month)}, "
            "so the test needs an outage of its "
            f"own, which costs {money_text(cost, jobs.settings.currency)}."
        )
    others = _other_jobs(late)
    for applies, text in (
        (openings.is_long, "waits longer than its interval too, and that gap is counted"),
        (np.isinf(jobs.last_any), "has no last test on record"),
    ):
        if len(tags := jobs.tags[others[applies[others]]]):
            yield f"Of the other tests that it relies on, each of these {text}: {listed(tags)}."
