"""Puts changed work to the judge, and gives its judgement in the form that answers carry."""

from collections.abc import Iterable, Sequence

import numpy as np

from models.arrays import IntArray
from optimizer.assets import findings as kinds
from optimizer.assets.findings import Effect
from optimizer.assets.policies import Policies
from optimizer.assets.protections import TOLERABILITY
from optimizer.candidates.book import Schedule
from optimizer.candidates.overhauls import Overhauls
from optimizer.hazards.criteria import Scope
from optimizer.judge.hazard_rules import OF_CRITERIA, against_its_limit
from optimizer.judge.judgement import Judgement, Point, State, judge
from optimizer.judge.score import Score
from optimizer.kinds.site_assets import Assets
from optimizer.presentation.blanks import or_none
from optimizer.whatif.answer_types import AnswerFinding, HazardTouched, TestReliedOn, Verdict

_EFFECTS = {Effect.FAILS: "fails", Effect.LEAVES_OPEN: "open", Effect.INFORMS: "notice"}
_OF_FIGURES = (
    kinds.TARGET_MISSED,
    kinds.INTOLERABLE,
    kinds.BELOW_GOOD_PRACTICE,
    kinds.MARGIN_LOST,
    kinds.PAST_TARGET,
    *OF_CRITERIA,
)
_OF_OWN_TESTS = {
    kind.code
    for kind in (
        kinds.LOCK_BROKEN,
        kinds.TOO_SHORT,
        kinds.TOO_LONG,
        kinds.RAIL_BROKEN,
        kinds.DEFERRED_TOO_LONG,
        kinds.LATE_TEST,
        kinds.OUTSIDE_SHUTDOWN,
        kinds.TEST_NOT_COSTED,
        kinds.PAST_LIFE,
        kinds.OVERHAUL_PAST_USEFUL_LIFE,
        kinds.LATE_OVERHAUL,
    )
}


def served_by(assets: Assets, jobs: IntArray) -> IntArray:
    """Return the protections that these jobs cover a part of."""
    return np.unique(assets.parts.protection[assets.parts.of_jobs(jobs)[1]])


def tied_jobs(assets: Assets, jobs: IntArray) -> IntArray:
    """Return these jobs, and the others that cover what they serve or share a criterion with it."""
    parts = assets.parts.of_protections(assets.lopa.with_fellows(served_by(assets, jobs)))[1]
    return np.union1d(assets.parts.job[parts], jobs)


def judge_change(
    before: Score,
    asked: IntArray,
    *,
    assets: Assets | None = None,
    policies: Policies | None = None,
    schedule: Schedule | None = None,
    overhauls: Overhauls | None = None,
) -> Judgement:
    """Return the judgement of the `asked` jobs, once these parts of a score have been replaced."""
    after = before.with_work(
        assets or before.assets,
        policies or before.policies,
        schedule or before.schedule,
        overhauls or before.overhauls,
    )
    start = before.assets.site.settings.start
    return judge(after, start, served_by(after.assets, asked))


def verdict_on(judged: Judgement, tags: Sequence[str]) -> Verdict:
    """Return the verdict on some assets together, which is that on the worst of them."""
    about = tags[0] if len(tags) == 1 else ""
    points = dict.fromkeys(point for tag in tags for point in judged.points(tag))
    coming = dict.fromkeys(test for tag in tags for test in judged.coming_tests(tag))
    states = (judged.state(tag) for tag in tags)
    return Verdict(
        state=str(max(states, key=list(State).index, default=State.WITHIN_LIMITS)),
        findings=[
            AnswerFinding(code=kind.code, tag=tag, effect=_EFFECTS[kind.effect], text=detail)
            for kind, tag, detail in points
        ],
        rests_on=[each.text(about) for each in points if each.kind.effect is Effect.LEAVES_OPEN],
        hazards=_criteria_touched(judged.score, tags),
        coming_tests=[
            TestReliedOn(tag=tag, test=test, month=month)
            for tag, test, month in sorted(coming, key=lambda each: each.month)
        ],
    )


def _criteria_touched(scored: Score, tags: Sequence[str]) -> list[HazardTouched]:
    """Return each hazard and each sum that these assets count in, the nearest its limit first."""
    assets, lopa = scored.assets, scored.assets.lopa
    if not lopa:
        return []
    served = served_by(assets, np.flatnonzero(assets.jobs.tags.isin(tags)))
    touched = lopa.criteria_of(np.union1d(served, np.flatnonzero(lopa.protections.tags.isin(tags))))
    limit, worst = lopa.criteria.limit_per_year, scored.hazards_at_worst
    touched = touched[~np.isnan(scored.hazards.known_per_year[touched])]
    return [
        HazardTouched(
            name=lopa.criteria.names[each],
            scope=Scope(lopa.criteria.scope[each]).name.lower(),
            per_year=float(worst[each]),
            limit_per_year=or_none(limit[each]),
            text=f"At its worst, {against_its_limit(lopa, each, worst[each])}.",
        )
        for each in touched[np.argsort(-(worst / limit)[touched], kind="stable")].tolist()
    ]


def ruled_out_by(judged: Judgement, tag: str, *, is_deferred: bool = False) -> str:
    """Return what makes an asset fail, as it follows "NOT allowed, by", or "" if it does not."""
    return obstacles_text(_blocking_points(judged, tag, is_deferred), tag)


def obstacles_by_asset(judged: Judgement, deferred: Iterable[str]) -> dict[str, str]:
    """Return what rules out the deferral of these jobs, by the asset that each finding is on."""
    points: dict[str, list[Point]] = {}
    for tag in deferred:
        for point in _blocking_points(judged, tag, is_deferred=True):
            points.setdefault(point.tag, []).append(point)
    return {tag: obstacles_text(own, tag) for tag, own in points.items()}


def _blocking_points(judged: Judgement, tag: str, is_deferred: bool) -> list[Point]:
    """Return the findings that make an asset fail, with the protection furthest out first.

    Where its test `is_deferred`, the long gap is the question, so the limit itself is named.
    """
    tags, worst = judged.score.assets.protections.tags, judged.score.first_gaps.outcomes
    ranked: list[tuple[float, Point]] = []
    for point in judged.points(tag, Effect.FAILS):
        if point.kind not in _OF_FIGURES:
            ranked.append((0, point))
            continue
        used = worst.limit_used[tags.get_loc(point.tag)]
        limit = kinds.TARGET_MISSED if used[:TOLERABILITY].max() > 1 else kinds.INTOLERABLE
        kind = limit if is_deferred and point.kind is kinds.PAST_TARGET else point.kind
        ranked.append((-used.max(), point._replace(kind=kind)))
    return [point for _, point in sorted(ranked, key=lambda each: each[0])]


def depends_on_dates(point: Point) -> bool:
    """Return whether other intervals or dates could remove a finding."""
    return point.kind in _OF_FIGURES or point.kind.code in _OF_OWN_TESTS


def lasting_points(judged: Judgement, tag: str) -> list[Point]:
    """Return what makes a job fail whenever it is tested, such as a failure on record."""
    return [
        point
        for point in judged.points(tag, Effect.FAILS)
        if point.kind not in _OF_FIGURES and not (point.tag == tag and depends_on_dates(point))
    ]


def lasting_obstacles(judged: Judgement, tag: str) -> str:
    return obstacles_text(lasting_points(judged, tag), tag)


def obstacles_text(points: Iterable[Point], about: str) -> str:
    """Return the obstacles as one phrase, those of the figures first and each kind only once."""
    by_kind: dict[str, dict[str, Point]] = {}
    for point in sorted(points, key=lambda each: (*_OF_FIGURES, each.kind).index(each.kind)):
        by_kind.setdefault(point.obstacle(point.tag), {}).setdefault(point.tag, point)
    return " and ".join(
        first.obstacle(about)
        + f" (and of {len(alike) - 1} more)" * (len(alike) > 1 and first.kind not in OF_CRITERIA)
        for alike in by_kind.values()
        for first in list(alike.values())[:1]
    )
