"""Judges one late full test: the risk that it adds, and how late it may be."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from models.arrays import IntArray
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assurance.dossier import Dossiers, Input, Record, Working
from optimizer.judge.score import Score
from optimizer.presentation.blanks import or_none
from optimizer.presentation.shown import Shown
from optimizer.results.plan import Plan
from optimizer.whatif.added_risk import AddedRisk, PartAtPeak, added_risks, at_the_peak
from optimizer.whatif.allowed import Effects, with_full_interval
from optimizer.whatif.baseline import Baseline, baseline_of, input_warnings
from optimizer.whatif.gaps import GapJudge
from optimizer.whatif.subsystems import ServedFunction, advise, first_to_break, served_functions
from portfolios.number_formats import interval_text, percent_text
from portfolios.schema.lookups import column_or
from portfolios.schema.months import LONGEST_INTERVAL_MONTHS, month_given, month_name
from portfolios.schema.problems import InputError, listed, quoted
from portfolios.site import Site

NO_LIMIT = "no target or guard-rail is passed within {} months, so the wait needs a judgement"


@dataclass(frozen=True, kw_only=True, repr=False)
class Deferral(Shown):
    """What `defer` gives: the facts of a deferral record.

    Months are texts such as "2027-10". For a subsystem, the figures and the target are those of the
    function in `figures_of`. docs/what-if.md explains the method.

    Attributes:
        site: The site's name.
        input_digest: The site's `digest`, which shows later what data this was made from.
        currency: The currency of every amount of money.
        compared_with: Whether the intervals in force are today's or a plan's.
        tag: The asset or subsystem whose test is late.
        description: Its description.
        unit: Its plant unit.
        measure: What the figures are, such as "PFDavg".
        target: The limit on that figure, or None if it has none.
        interval_months: The full-test interval in force.
        last_test: The month of the last full test.
        due: The month scheduled, or the last test plus the interval if that is earlier.
        deferred_to: The month asked for.
        delay_months: The time from `due` to `deferred_to`.
        gap_months: The time from `last_test` to `deferred_to`.
        value_on_time: The figure if the gap up to `due` were the standing interval.
        value_deferred: The figure if the stretched gap were the standing interval.
        allowed: Whether the deferral keeps every limit.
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

    Example:
        >>> late = proofplan.defer(site, tag="PZHH-101", to="2028-10")
        >>> late.due, late.delay_months, late.gap_months
        ('2027-10', 12, 48)
    """

    site: str
    input_digest: str
    currency: str
    compared_with: str
    tag: str
    description: str
    unit: str
    measure: str
    target: float | None
    interval_months: int
    last_test: str
    due: str
    deferred_to: str
    delay_months: int
    gap_months: int
    value_on_time: float
    value_deferred: float
    allowed: bool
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

    def shown(self) -> tuple[str, pd.DataFrame]:
        verdict = "allowed" if self.allowed else f"NOT allowed, by {self.ruled_out_by}"
        of = f" of {self.figures_of}" if self.figures_of else ""
        facts = {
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


def defer(site: Site, *, tag: str, to: str | date, plan: Plan | None = None) -> Deferral:
    """Judge whether one asset's next full test may be put off to a later month.

    It is allowed if the stretched gap would be allowed as the standing interval, in every function
    that the test serves, and keeps the site's guard-rails.

    Parameters:
        site: The site, or the path of its folder or workbook.
        tag: The asset or subsystem whose test is late.
        to: The month in which it will be done, such as "2027-09", or a date in it.
        plan: The plan whose intervals and dates are in force, or the path of its folder. Default:
            today's intervals and due dates.

    Returns:
        The verdict and the facts behind it. `write_deferral` makes them a record to sign.

    Raises:
        InputError: The tag is unknown, the asset has no full test or no last test, or the month is
            not after the due one.

    Example:
        >>> late = proofplan.defer(site, tag="PZHH-101", to="2028-10")
        >>> late.allowed, late.ruled_out_by, late.latest
        (False, 'practice.longest_overrun', '2028-01')
    """
    baseline = baseline_of(site, plan)
    scored, job = baseline.score, _job_of(baseline, tag)
    assets, jobs, start = scored.assets, scored.assets.jobs, site.settings.start

    def name(month: int) -> str:
        return month_name(month, start)

    policy = scored.policies.take(np.array([job]))
    last = int(jobs.last_full[job])
    new = month_given(to, start)
    interval, tests = int(policy.full_months[0]), scored.schedule
    planned = tests.month[(tests.job == job) & tests.is_full & (tests.month > last)]
    due = int(planned.min(initial=last + interval))
    if not max(due + 1, 0) <= new <= last + LONGEST_INTERVAL_MONTHS:
        raise InputError(
            f"The test of {quoted(tag)} is due in {name(due)}. Defer it to a month from "
            f"{name(max(due + 1, 0))} to {name(last + LONGEST_INTERVAL_MONTHS)}, not {name(new)}."
        )
    judge = GapJudge(scored, np.array([job]))
    on_time, late = (with_full_interval(policy, np.array([month - last])) for month in (due, new))
    before = judge.effects(on_time)
    after = judge.effects(late)
    longest = judge.longest(policy, new - last)
    ruled_out_by = judge.obstacles(late)[0]
    if not ruled_out_by and new > last + longest.months[0]:
        ruled_out_by = longest.limited_by[0]
    has_limit = longest.has_limit[0]

    nearest = int(np.lexsort((-after.whole.value, -after.whole.limit_used.max(axis=1)))[0])
    protection, protections = int(after.protection[nearest]), assets.protections
    stretched = scored.policies.replaced(late)
    details = assets.details(stretched, np.array([protection])).iloc[0]
    added = added_risks(scored, job, due, new)
    functions = []
    if jobs.is_subsystem[job]:
        functions = served_functions(assets, after.protection, before.whole, after.whole, longest)
    downtime = [assets.assess(each).other_spend_per_year[0] for each in (on_time, late)]
    gaps = _gaps_in_force(scored)
    aged = replace(policy, overhaul_months=gaps.overhaul_months[policy.job])
    peak = at_the_peak(scored, job, protection, new)
    dossiers = Dossiers(assets, [protections.tags[protection]])

    def working(tried: Policies, only_job: int | None = None) -> tuple[Working, ...]:
        policies = gaps.replaced(with_full_interval(aged, tried.full_months))
        return tuple(dossiers.working(protection, policies, only_job))

    return Deferral(
        site=site.settings.name,
        input_digest=site.digest,
        currency=site.settings.currency,
        compared_with=baseline.name,
        tag=jobs.tags[job],
        description=jobs.texts("description")[job],
        unit=jobs.units[job],
        measure=protections.measures[protection],
        target=or_none(protections.targets[protection]),
        interval_months=interval,
        last_test=name(last),
        due=name(due),
        deferred_to=name(new),
        delay_months=new - due,
        gap_months=new - last,
        value_on_time=float(before.whole.value[nearest]),
        value_deferred=float(after.whole.value[nearest]),
        allowed=not ruled_out_by,
        ruled_out_by=ruled_out_by,
        latest=name(last + longest.months[0]) if longest.months[0] and has_limit else None,
        latest_limited_by=longest.limited_by[0]
        if has_limit
        else NO_LIMIT.format(longest.end_of_search),
        added_events=sum(each.events for each in added),
        added_risk=sum(each.risk or 0 for each in added) if protections.is_priced else None,
        added_downtime_cost=float(max(downtime[1] - downtime[0], 0) * (new - last) / 12),
        notes=(
            *filter(None, [details["note"]]),
            *_notes(scored, job, due, new, after),
            *input_warnings(site, plan),
        ),
        figures_of=protections.tags[protection],
        peak_pfd=min(sum(each.pfd for each in peak), 1) if peak else None,
        at_the_peak=tuple(peak),
        pfh_per_hour=or_none(column_or(details, "pfh_per_hour", None)),
        pfh_limit_per_hour=or_none(column_or(details, "pfh_limit_per_hour", None)),
        failures_on_record=assets.failures[job],
        first_to_break=first_to_break(functions),
        functions=tuple(functions),
        added=tuple(added),
        working=working(late),
        working_on_time=working(on_time, only_job=job),
        inputs=tuple(dossiers.inputs(protections.tags[protection])),
        history=tuple(dossiers.history(protections.tags[protection])),
    )


def _job_of(baseline: Baseline, tag: str) -> int:
    """Return the job that a tag names, or raise InputError if its test cannot be deferred."""
    assets, tags = baseline.assets, baseline.tags(tag)
    if len(tags) > 1:
        raise InputError(f"{quoted(tag)} is {len(tags):,} assets. A deferral is for one.")
    if tags[0] not in assets.jobs.tags:
        [found] = advise(baseline.score, assets.protections.tags.get_indexer(pd.Index(tags)))
        each = "; ".join(
            f"{row['tag']} ({percent_text(row['share'])} of its PFDavg; the gap may be "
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
    if baseline.score.policies.full_months[job] == NO_TEST:
        raise InputError(f"{quoted(tag)} has no full test in {baseline.name}: none to defer.")
    if not np.isfinite(assets.jobs.last_full[job]):
        raise InputError(f"{quoted(tag)} has no last_test, so its wait is unknown. Give the date.")
    return job


def _gaps_in_force(scored: Score) -> Policies:
    """Return each job's intervals, with its first full gap in place of a shorter interval."""
    policies, gaps = scored.policies, scored.first_gaps.openings.gaps
    return Policies(
        policies.job,
        np.maximum(policies.full_months, gaps.full_months),
        policies.partial_months,
        gaps.overhaul_months,
    )


def _notes(scored: Score, job: int, due: int, new: int, effects: Effects) -> list[str]:
    assets = scored.assets
    jobs = scored.assets.jobs
    partial = int(scored.policies.partial_months[job])
    notes = []
    if due < 0:
        notes.append("The test was already overdue at the plan's start.")
    if scored.first_gaps.openings.overhaul_is_long[job]:
        notes.append("Its overhaul is late too, and the figures count that longer life.")
    if partial != NO_TEST:
        notes.append(
            f"Partial tests must go on every {interval_text(partial)}, including any that the "
            "full test would have stood in for."
        )
        if jobs.last_any[job] + partial < 0:
            notes.append(
                "Its partial test is overdue. The figures count that gap, and take "
                "it to be done at once."
            )
    if jobs.needs_shutdown[job] and new not in jobs.shutdowns.get(jobs.units[job], ()):
        notes.append("The test needs a shutdown, and its unit has none planned in the new month.")
    other_jobs: IntArray = np.setdiff1d(
        assets.parts.job[assets.parts.of_protections(effects.protection)[1]], [job]
    )
    for applies, text in (
        (scored.first_gaps.openings.is_long, "is overdue too, and its longer gap is counted"),
        (np.isinf(jobs.last_any), "has no last test on record, and is taken to keep its interval"),
        ((assets.failures != "").to_numpy(), "has failures on record"),
    ):
        if len(tags := jobs.tags[other_jobs[applies[other_jobs]]]):
            notes.append(
                f"Of the other tests that it relies on, each of these {text}: {listed(tags)}."
            )
    return notes
