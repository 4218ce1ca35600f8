"""Answers how far a turnaround can slip, from the limits, measures and scope found beside it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assurance.dossier import Dossiers, Working
from optimizer.presentation.blanks import or_none
from optimizer.results.plan import Plan
from optimizer.whatif.baseline import baseline_of, input_warnings
from optimizer.whatif.turnaround.added_risk import added_events
from optimizer.whatif.turnaround.answer_types import (
    Affected,
    DeferredWork,
    LimitingTest,
    Measure,
    Obstacle,
    ScopeItem,
    ShutdownScope,
    Turnaround,
    Wanted,
)
from optimizer.whatif.turnaround.measures import MeasureFinder, Option, Remedied
from optimizer.whatif.turnaround.scope import smallest_scope
from optimizer.whatif.turnaround.slip import LONGEST_SLIP_MONTHS, Limit, Slip, within_limits
from portfolios.number_formats import interval_text, whole_text
from portfolios.schema.history import TESTS
from portfolios.schema.months import day_given, month_given, month_names
from portfolios.schema.problems import InputError, listed, quoted
from portfolios.site import Site

_WORKED_IN_FULL = 3


def turnaround(
    site: Site,
    *,
    unit: str,
    plan: Plan | None = None,
    to: str | date | None = None,
    as_of: str | date | None = None,
) -> Turnaround:
    """Find how far a unit's next shutdown can slip with every target and guard-rail kept.

    Tests that need the shutdown slip with it and are judged together, each gap as if it were the
    standing interval.

    Parameters:
        site: The site, or the path of its folder or workbook.
        unit: The unit, as the shutdowns table names it.
        plan: The plan whose intervals and dates are in force, or the path of its folder. Default:
            today's intervals and due dates.
        to: A wanted month, such as "2028-10", for which to find the cheapest measures.
        as_of: The present month, if it is after the site's start. Records up to it count, and a
            planned test that has none is overdue. Default: the start, or the month of the latest
            test on record if that gives a stricter answer.

    Returns:
        The latest month and the tests that set it, the answer for the wanted month, and the
        shutdown's smallest scope. `write_turnaround` makes them a pack to sign.

    Raises:
        InputError: The unit has no shutdown ahead, or a month is out of range.

    Example:
        >>> answer = proofplan.turnaround(site, unit="Separation", plan=plan)
        >>> answer.shutdown, answer.latest_month
        ('2027-10', '2028-08')
    """
    start = site.settings.start
    if as_of is not None and (now := f"{day_given(as_of):%Y-%m}") < start:
        raise InputError(f"The site starts in {start}. Give a month from then on, not {now}.")
    answer = _answer(site, start if as_of is None else now, unit, plan, to)
    recorded = site.history.loc[site.history["event"].isin(TESTS), "date"].dt.strftime("%Y-%m")
    last = min(answer.shutdown, answer.wanted.month if answer.wanted else answer.shutdown)
    if as_of is not None or not len(recorded := recorded[(recorded > start) & (recorded <= last)]):
        return answer
    # A record dated after the start earns no credit unasked, but shows that time has passed.
    later = _answer(site, recorded.max(), unit, plan, to)
    if _permissiveness(later) <= _permissiveness(answer):
        return later
    note = f"Tests are on record up to {later.as_of}. To credit them, give the present month."
    return replace(answer, cautions=(*answer.cautions, note))


def _permissiveness(answer: Turnaround) -> tuple[bool, str]:
    """Return a key by which the answer that allows more is the greater."""
    return answer.wanted is not None and answer.wanted.allowed, answer.latest_month or ""


def _answer(
    given: Site, now: str, unit: str, plan: Plan | None, to: str | date | None
) -> Turnaround:
    site = given if now == given.settings.start else given.replace(settings={"start": now})
    baseline = baseline_of(site, plan, now)
    unit = _unit_named(unit, baseline.assets.jobs.shutdowns, site)
    slip = Slip(baseline.score, unit)
    end = slip.shutdown + LONGEST_SLIP_MONTHS
    month = None if to is None else month_given(to, site.settings.start)
    if month is not None and not 0 <= month <= end:
        first, last, asked = _names(slip, (0, end, month))
        raise InputError(f"Move the shutdown to a month from {first} to {last}, not {asked}.")
    limits = slip.limits()
    latest = _least(limits, end)
    wanted = None if month is None else _wanted(slip, month)
    return Turnaround(
        site=site.settings.name,
        input_digest=given.digest,
        as_of=now,
        cautions=tuple(_cautions(slip)),
        currency=site.settings.currency,
        compared_with=baseline.name,
        unit=unit,
        shutdown=_names(slip, [slip.shutdown])[0],
        latest_month=_name(slip, latest),
        latest_month_otherwise=_name(
            slip, _least([e for e in limits if not e.is_broken_already], end)
        ),
        has_a_limit=bool(limits),
        limiting=tuple(
            LimitingTest(
                slip.assets.jobs.tags[e.job],
                _name(slip, e.latest),
                e.limited_by,
                e.is_broken_already,
            )
            for e in limits
        ),
        wanted=wanted,
        scope=_scope(slip, slip.shutdown if month is None else month),
        notes=(*_notes(slip, month, wanted), *input_warnings(site, plan, now)),
    )


def _unit_named(name: str, shutdowns: Iterable[str], site: Site) -> str:
    units = list(shutdowns)
    alike = [each for each in units if each.casefold() == str(name).strip().casefold()]
    if alike:
        return name if name in alike else alike[0]
    known = f"These have one: {listed(units, 40)}." if units else "Add it to the shutdowns table."
    raise InputError(f"{quoted(str(name))} has no shutdown from {site.settings.start} on. {known}")


def _names(slip: Slip, months: Iterable[int]) -> tuple[str, ...]:
    return tuple(month_names(list(months), slip.assets.site.settings.start))


def _name(slip: Slip, month: int | None) -> str | None:
    return None if month is None else _names(slip, [month])[0]


def _least(limits: list[Limit], end: int) -> int | None:
    return limits[0].latest if limits else end


def _wanted(slip: Slip, month: int) -> Wanted:
    """Return the answer for a shutdown in this month, with the cheapest measures that it needs."""
    assets, protections, deferred = slip.assets, slip.assets.protections, slip.by_part(month)
    # The shutdown may come early, so every month on the way must be allowed too.
    on_the_way = np.arange(min(slip.shutdown, month), month + 1)
    at_fault = slip.jobs[(slip.faults(on_the_way) != "").any(axis=0)]
    found = (
        MeasureFinder(slip, month).find(at_fault) if len(at_fault) else Remedied([], deferred, [])
    )
    events = added_events(slip, month, found.measures)
    risk = protections.hazards.risk(events)
    moving = np.flatnonzero(np.minimum(slip.planned, slip.overhaul_planned) < month)
    gaps = _gaps_in_force(slip, month, found.measures)
    on_time, late, remedied = map(
        assets.by_protection, (slip.by_part(slip.shutdown), deferred, found.by_part)
    )
    served = np.unique(assets.parts.protection[assets.parts.of_jobs(slip.jobs[moving])[1]])
    served = served[
        np.argsort(-(remedied.limit_used / slip.judge.limits)[served].max(axis=1), kind="stable")
    ]
    is_kept = within_limits(remedied, slip.judge.limits) & remedied.good_practice
    affected = [
        Affected(
            protections.tags[each],
            protections.measures[each],
            or_none(protections.targets[each]),
            float(on_time.value[each]),
            float(late.value[each]),
            float(remedied.value[each]),
            {
                assets.jobs.tags[assets.parts.job[part]]: float(found.by_part.summed_value[part])
                for part in range(*assets.parts.starts[each : each + 2])
            },
            bool(is_kept[each]),
            float(events[each]),
            float(risk[each]) if protections.is_priced else None,
        )
        for each in served.tolist()
    ]
    return Wanted(
        month=_names(slip, [month])[0],
        allowed_as_it_is=not found.measures and not found.ruled_out,
        allowed=not found.ruled_out,
        measures=tuple(_measure(slip, each) for each in found.measures),
        cost=sum(each.cost for each in found.measures),
        ruled_out_by=tuple(Obstacle(*each) for each in found.ruled_out),
        added_events=float(events.sum()),
        added_risk=float(risk.sum()) if protections.is_priced else None,
        deferred=tuple(_deferred(slip, month, gaps)),
        affected=tuple(affected),
        working=_working(slip, served[:_WORKED_IN_FULL].tolist(), gaps),
    )


def _gaps_in_force(slip: Slip, month: int, measures: list[Option]) -> Policies:
    """Return each job's longest gap until the shutdown, and its partial interval, in months."""
    policies, first = slip.scored.policies, slip.scored.first_gaps.openings.gaps
    longest = policies.with_tests(
        np.maximum(policies.full_months, first.full_months), policies.partial_months
    )
    gaps = longest.replaced(slip.gaps_at(month))
    for each in measures:
        run = (
            0
            if each.position >= 0
            else np.nan_to_num(-slip.assets.jobs.last_full[each.job], posinf=0)
        )
        gaps.full_months[each.job] = each.full_months and max(each.full_months, int(run))
        gaps.partial_months[each.job] = each.partial_months
    return gaps


def _deferred(slip: Slip, month: int, gaps: Policies) -> Iterator[DeferredWork]:
    jobs = slip.assets.jobs
    descriptions = jobs.texts("description")
    tests = np.where(slip.has_test, slip.planned, month)
    for work, previous, planned, interval, gap in (
        ("full test", slip.previous, tests, slip.policies.full_months, gaps.full_months),
        (
            "overhaul",
            jobs.overhauls.last[slip.jobs],
            slip.overhaul_planned,
            slip.policies.overhaul_months,
            gaps.overhaul_months,
        ),
    ):
        for n in np.flatnonzero(planned < month).tolist():
            job, is_dated = int(slip.jobs[n]), slip.is_dated[n] or work == "overhaul"
            last, due = _names(slip, (int(previous[n]), int(planned[n])))
            yield DeferredWork(
                jobs.tags[job],
                work,
                descriptions[job],
                int(interval[n]),
                last if is_dated else "unknown",
                due,
                int(gap[job]) if is_dated else None,
                slip.assets.failures[job],
            )


def _working(slip: Slip, protections: list[int], gaps: Policies) -> dict[str, list[Working]]:
    tags = slip.assets.protections.tags[protections]
    dossiers = Dossiers(slip.assets, list(tags))
    return {tag: dossiers.working(each, gaps) for tag, each in zip(tags, protections, strict=True)}


def _measure(slip: Slip, option: Option) -> Measure:
    jobs, job = slip.assets.jobs, option.job
    fulls, partials, texts = _names(slip, option.fulls), _names(slip, option.partials), []
    is_outage = bool(option.extra_fulls and jobs.needs_shutdown[job])
    is_earlier = option.position < 0 and bool(option.extra_fulls or not option.extra_partials)
    if option.position >= 0 and fulls:
        texts.append(f"a full test in an outage in {listed(fulls)}")
    elif is_earlier and fulls:
        where = ", in outages," if is_outage else ""
        texts.append(
            f"a full test{where} every {interval_text(option.full_months)} from {fulls[0]}"
        )
    if partials and option.partial_months != NO_TEST:
        texts.append(
            f"a partial test every {interval_text(option.partial_months)} from {partials[0]}"
        )
    return Measure(
        jobs.tags[job],
        "outage" if is_outage else "earlier tests" if is_earlier else "partial tests",
        ", and ".join(texts),
        fulls,
        partials,
        float(
            option.extra_fulls * jobs.test_hours[job]
            + option.extra_partials * jobs.partial_hours[job]
        ),
        option.cost,
    )


def _scope(slip: Slip, month: int) -> ShutdownScope:
    jobs, found = slip.assets.jobs, smallest_scope(slip, month)
    in_plan = np.minimum(slip.planned, slip.overhaul_planned) <= max(month, slip.shutdown)
    crews = jobs.texts("crew")
    items = [
        ScopeItem(
            jobs.tags[job], crews[job], float(found.hours[n]), bool(in_plan[n]), found.reasons[n]
        )
        for n, job in enumerate(slip.jobs.tolist())
    ]
    return ShutdownScope(
        _names(slip, [month])[0],
        _name(slip, found.following),
        tuple(each for each in items if each.reason),
        tuple(each for each in items if not each.reason),
        float(found.hours[~found.can_wait].sum()),
        float(found.hours[in_plan].sum()),
    )


def _cautions(slip: Slip) -> Iterator[str]:
    """Yield what is wrong with an affected asset whatever the date, such as its architecture."""
    assets = slip.assets
    served = assets.protections.tags[assets.parts.protection[assets.parts.of_jobs(slip.jobs)[1]]]
    for notice in assets.notices():
        if notice.kind.breaks_rule and notice.tags is not None:
            for tag, text in zip(notice.tags, notice.details, strict=True):
                if tag in served:
                    yield f"{tag}, {notice.kind.title}: {text}"


def _notes(slip: Slip, month: int | None, wanted: Wanted | None) -> Iterator[str]:
    assets, jobs, parts = slip.assets, slip.assets.jobs, slip.assets.parts
    if not len(slip.jobs):
        yield "No test needs this unit's shutdown, so nothing here limits it. Other work may."
        return
    served = np.unique(parts.protection[parts.of_jobs(slip.jobs)[1]])
    other_jobs = np.setdiff1d(parts.job[parts.of_protections(served)[1]], slip.jobs)
    every = np.union1d(other_jobs, slip.jobs)
    openings = slip.scored.first_gaps.openings
    late = other_jobs[openings.is_long[other_jobs]]
    is_over = np.isin(late, parts.job[slip.by_dates]) & (openings.end_months[late] < slip.shutdown)
    for which, text in (
        (late[is_over], "Overdue, and taken to be tested as planned before the shutdown"),
        (late[~is_over], "Overdue too, with the longer gap counted"),
        (
            other_jobs[np.isinf(jobs.last_any[other_jobs])],
            "With no last test, and taken to keep its interval",
        ),
        (every[(assets.failures != "").to_numpy()[every]], "With failures on record"),
        (
            every[jobs.today_is_unknown[every] & assets.as_today],
            "With no known interval, and taken as never tested",
        ),
    ):
        if len(which):
            yield f"{text}: {listed(jobs.tags[which])}."
    if (slip.policies.partial_months != NO_TEST).any():
        yield "Partial tests must go on, including any that a full test would have stood in for."
    if month is not None and len(overtaken := [m for m in slip.shutdowns[1:] if m <= month]):
        names = listed(_names(slip, overtaken))
        yield f"The shutdown of {names} is overtaken, and its tests move too."
    if wanted:
        yield from _hours_lacking(slip, wanted)


def _hours_lacking(slip: Slip, wanted: Wanted) -> Iterator[str]:
    """Yield a note for each crew that lacks hours, with a measure's hours spread evenly."""
    jobs, load = slip.assets.jobs, slip.scored.load_hours
    added = np.zeros_like(load)
    for each in wanted.measures:
        months = [
            month_given(m, jobs.settings.start) for m in (*each.full_tests, *each.partial_tests)
        ]
        crew = jobs.crew[jobs.tags.get_indexer(pd.Index([each.tag]))[0]]
        np.add.at(
            added[crew], [m for m in months if m < load.shape[1]], each.hours / max(len(months), 1)
        )
    limit = jobs.crews.normal_hours + jobs.crews.overtime_hours[:, None]
    lacking = np.minimum(np.maximum(load + added - limit, 0), added).sum(axis=1)
    for crew in np.flatnonzero(lacking > 0.5).tolist():
        yield (
            f"The measures need about {whole_text(lacking[crew])} hours more than crew "
            f"{jobs.crews.names[crew]} has in their months. Hire them, or move other work."
        )
