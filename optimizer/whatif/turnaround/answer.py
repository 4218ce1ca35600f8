"""Answers how far a turnaround can slip, from the limits, measures and scope found beside it."""

from collections.abc import Iterable, Iterator
from datetime import date

import numpy as np
import pandas as pd

from models.arrays import BoolArray
from optimizer.assets.findings import LATE_TEST, Effect
from optimizer.assets.policies import NO_TEST
from optimizer.assets.protections import Outcomes
from optimizer.assurance.dossier import Dossiers
from optimizer.judge.judgement import Judgement, State
from optimizer.judge.score import Score
from optimizer.presentation.blanks import or_none
from optimizer.results.plan import Plan
from optimizer.whatif.added_risk import added_risks
from optimizer.whatif.baseline import input_warnings
from optimizer.whatif.gap_working import working_at_its_worst
from optimizer.whatif.in_force import Footing, Issued, issued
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
from optimizer.whatif.turnaround.limits import Limit, LimitFinder
from optimizer.whatif.turnaround.measures import MeasureFinder, Option, Remedied
from optimizer.whatif.turnaround.scope import smallest_scope
from optimizer.whatif.turnaround.slip import Slip
from optimizer.whatif.turnaround.slipped_work import judge_slip
from optimizer.whatif.verdicts import (
    depends_on_dates,
    lasting_points,
    obstacles_by_asset,
    served_by,
    tied_jobs,
    verdict_on,
)
from portfolios.number_formats import interval_text, whole_text
from portfolios.schema.months import month_given, month_name, month_names
from portfolios.schema.problems import InputError, listed, quoted
from portfolios.site import Site

_WORKED_IN_FULL = 3
_IS_A_DEFERRAL = (
    "A slip is judged as a deferral of each test, and the intervals stay as they are. A scenario "
    "that moves the shutdown sets new intervals instead, so it may allow more."
)


def turnaround(
    site: Site,
    *,
    unit: str,
    plan: Plan | None = None,
    to: str | date | None = None,
    as_of: str | date | None = None,
) -> Turnaround:
    """Find how far a unit's next shutdown can slip with every target and site rule kept.

    Tests that need the shutdown slip with it and are judged together, each as a deferral. To
    move the shutdown and choose new intervals, use `compare_scenarios`.

    Parameters:
        site: The site, or the path of its folder or workbook.
        unit: The unit, as the shutdowns table names it.
        plan: The plan whose intervals and dates are in force, or the path of its folder. Default:
            today's intervals and due dates.
        to: A wanted month, such as "2028-10", for which to find the cheapest measures.
        as_of: The present month, if it is after the site's start. Records up to it count, and a
            planned test that has none is overdue. Default: the later of the site's start and its
            latest record.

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
    if as_of is not None and (months := month_given(as_of, start)) < 0:
        now = month_name(months, start)
        raise InputError(f"The site starts in {start}. Give a month from then on, not {now}.")
    programme = issued(site, plan, as_of)
    baseline = programme.baseline
    assets = baseline.assets
    slip = Slip(baseline.score, _unit_named(unit, assets.jobs.shutdowns, assets.site))
    month = None if to is None else month_given(to, baseline.as_of)
    if month is not None and not 0 <= month <= slip.end:
        first, last, asked = _names(slip, (0, slip.end, month))
        raise InputError(f"Move the shutdown to a month from {first} to {last}, not {asked}.")
    footing, finder, limits = _strictest(programme, slip, month)
    slip = finder.slip
    latest = _least(limits, slip.end)
    if month is None:
        judged_in = slip.shutdown if latest is None or not limits else latest
        wanted, judged = None, finder.judged_in(judged_in)
    else:
        judged_in, (wanted, judged) = month, _wanted(slip, finder, month)
    return Turnaround(
        site=site.settings.name,
        input_digest=site.digest,
        as_of=baseline.as_of,
        fingerprint=judged.fingerprint,
        **verdict_on(judged, _moving(slip, judged_in)),
        cautions=_cautions(slip, finder.judged_in(slip.shutdown)),
        currency=site.settings.currency,
        compared_with=footing.name,
        unit=slip.unit,
        shutdown=_names(slip, [slip.shutdown])[0],
        latest_month=_name(slip, latest),
        latest_month_otherwise=_name(
            slip, _least([each for each in limits if not each.is_broken_already], slip.end)
        ),
        has_a_limit=bool(limits),
        limiting=tuple(
            LimitingTest(
                slip.tags[each.position],
                _name(slip, each.latest),
                each.limited_by,
                each.is_broken_already,
            )
            for each in limits
        ),
        wanted=wanted,
        scope=_scope(slip, slip.shutdown if month is None else month),
        notes=(
            *footing.notes,
            *_notes(slip, finder.judged_in(slip.shutdown), judged_in, wanted),
            *input_warnings(site, plan, as_of),
        ),
    )


def _strictest(
    programme: Issued, slip: Slip, month: int | None
) -> tuple[Footing, LimitFinder, list[Limit]]:
    """Return the intervals to answer on: the plan's, unless those in force allow less."""
    answers = []
    for footing in programme.footings(slip.jobs):
        own = slip if footing.score is slip.scored else Slip(footing.score, slip.unit)
        finder = LimitFinder(own)
        limits = finder.limits()
        holds = month is None or not finder.refusals(month, range(len(own.jobs)))
        latest = _least(limits, own.end)
        answers.append(((holds, -1 if latest is None else latest), (footing, finder, limits)))
    return min(answers, key=lambda each: each[0])[1]


def _moving(slip: Slip, month: int) -> list[str]:
    return [slip.tags[n] for n in np.flatnonzero(slip.moves(month))]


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


def _wanted(slip: Slip, finder: LimitFinder, month: int) -> tuple[Wanted, Judgement]:
    """Return the answer for a shutdown in this month, and its judgement with the measures."""
    as_it_is = finder.judged_in(month)
    at_fault = slip.jobs[list(finder.refusals(month, range(len(slip.jobs))))]
    found = MeasureFinder(slip, month).find(at_fault) if len(at_fault) else Remedied([], [], [])
    judged = judge_slip(slip, month, found.measures) if found.measures else as_it_is
    after, protections = judged.score, slip.assets.protections

    waiting = slip.jobs[slip.soonest < month]
    changed = sorted({*waiting.tolist(), *(each.job for each in found.measures)})
    added = {each.tag: each for each in added_risks(slip.scored, after, changed, 0, month)}
    in_first_gap, by_part = _at_their_worst(after)
    on_time, late, remedied = (
        slip.assets.by_protection(_at_their_worst(each)[1])
        for each in (finder.judged_in(slip.shutdown).score, as_it_is.score, after)
    )
    served, parts = served_by(slip.assets, waiting), slip.assets.parts
    nearness = (remedied.limit_used / slip.search.limits)[served].max(axis=1)
    served = served[np.argsort(-nearness, kind="stable")]
    no_risk = 0.0 if protections.is_priced else None
    affected = [
        Affected(
            tag,
            protections.measures[each],
            or_none(protections.targets[each]),
            float(on_time.value[each]),
            float(late.value[each]),
            float(remedied.value[each]),
            {
                slip.assets.jobs.tags[parts.job[part]]: float(by_part.summed_value[part])
                for part in range(*parts.starts[each : each + 2])
            },
            judged.state(tag) != State.FAILS,
            added[tag].events if tag in added else 0.0,
            added[tag].risk if tag in added else no_risk,
            str(judged.state(tag)),
        )
        for each, tag in zip(served.tolist(), protections.tags[served], strict=True)
    ]
    worked = dict(zip(protections.tags[served[:_WORKED_IN_FULL]], served.tolist(), strict=False))
    dossiers = Dossiers(after.assets, list(worked))
    obstacles = tuple(_obstacles(judged, _moving(slip, month), found))
    wanted = Wanted(
        month=_names(slip, [month])[0],
        allowed_as_it_is=not len(at_fault),
        allowed=not obstacles,
        measures=tuple(_measure(slip, each) for each in found.measures),
        cost=sum(each.cost for each in found.measures),
        ruled_out_by=obstacles,
        added_events=float(sum(each.events for each in added.values())),
        added_risk=None if no_risk is None else sum((e.risk or 0 for e in added.values()), no_risk),
        deferred=tuple(_deferred(slip, month, found.measures)),
        affected=tuple(affected),
        working={
            tag: working_at_its_worst(dossiers, after, each, in_first_gap)
            for tag, each in worked.items()
        },
        added=tuple(each for each in added.values() if each.events),
        months_at_risk=month,
    )
    return wanted, judged


def _at_their_worst(scored: Score) -> tuple[BoolArray, Outcomes]:
    """Return which parts are in their first gaps when their protection is worst, and outcomes."""
    gaps = scored.first_gaps
    is_worse = gaps.outcomes.summed_value >= scored.standing.summed_value
    in_first_gap = gaps.is_running & is_worse[scored.assets.parts.protection]
    return in_first_gap, gaps.openings.by_part().where(in_first_gap, scored.by_part)


def _obstacles(judged: Judgement, tags: list[str], found: Remedied) -> Iterator[Obstacle]:
    for tag, text in obstacles_by_asset(judged, tags).items():
        if tag in found.needs_outage and not lasting_points(judged, tag):
            yield Obstacle(
                tag, f"{text}; only a full test in an outage would help, and it has no outage_cost"
            )
        else:
            yield Obstacle(tag, text + ", whatever is done" * (tag in found.out_of_reach))


def _deferred(slip: Slip, month: int, measures: list[Option]) -> Iterator[DeferredWork]:
    jobs, gaps = slip.assets.jobs, slip.gaps_at(month)
    for each in measures:
        if each.position >= 0:
            gaps.full_months[each.position] = each.full_months
    descriptions = jobs.texts("description")
    is_deferred = slip.is_deferred(slip.months_at(month)) & slip.moves(month)
    tests = np.where(slip.has_test, slip.planned, month)
    tests = np.where(is_deferred & (tests >= month), slip.due, tests)  # late even with no slip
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
                int(gap[n]) if is_dated else None,
                slip.assets.failures[job],
            )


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


def _cautions(slip: Slip, as_it_is: Judgement) -> tuple[str, ...]:
    """Return what is wrong with an affected asset whatever the date, such as its architecture."""
    points = (
        point
        for tag in _moving(slip, slip.shutdown)
        for point in lasting_points(as_it_is, tag)
        if not depends_on_dates(point)
    )
    return tuple(dict.fromkeys(f"{tag}, {kind.title}: {text}" for kind, tag, text in points))


def _notes(slip: Slip, as_it_is: Judgement, month: int, wanted: Wanted | None) -> Iterator[str]:
    jobs = slip.assets.jobs
    if not len(slip.jobs):
        yield "No test needs this unit's shutdown, so nothing here limits it. Other work may."
        return
    yield _IS_A_DEFERRAL
    if unkept := [
        tag
        for tag in slip.tags
        if any((kind, on) == (LATE_TEST, tag) for kind, on, _ in as_it_is.points(tag, Effect.FAILS))
    ]:
        yield (
            f"Even with no slip, the listed shutdowns cannot keep the intervals of "
            f"{listed(unkept)}. List every shutdown up to the horizon, or start from a plan."
        )
    others = np.setdiff1d(tied_jobs(slip.assets, slip.jobs), slip.jobs)
    if len(late := others[slip.scored.first_gaps.openings.is_long[others]]):
        yield f"Late too, with the longer gap counted: {listed(jobs.tags[late])}."
    if (slip.policies.partial_months != NO_TEST).any():
        yield "Partial tests must go on, including any that a full test would have stood in for."
    length = jobs.shutdowns.with_next_moved(slip.unit, month).hours[slip.unit][month]
    tested = slip.jobs[slip.has_test]
    if len(too_long := tested[jobs.test_hours[tested] > length]):
        yield (
            f"This shutdown lasts {length:g} hours, which is too short for the tests of "
            f"{listed(jobs.tags[too_long])}."
        )
    if month < slip.shutdown:
        yield "Tests that are brought forward fall due sooner next time. Plan again for those."
    if wanted and len(overtaken := [m for m in slip.shutdowns[1:] if m <= month]):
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
