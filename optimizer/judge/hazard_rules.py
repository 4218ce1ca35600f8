"""Checks each hazard, each group of people and society against its limit.

A finding on one of these is made on every protection that it relies on.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.assets import findings as kinds
from optimizer.assets.findings import Effect, Finding, FindingKind, tags_of
from optimizer.assets.lopa import Lopa
from optimizer.assets.protections import Outcomes
from optimizer.hazards.criteria import Scope
from optimizer.judge.first_gaps import Openings
from optimizer.judge.hazard_risk import HazardRisk
from portfolios.number_formats import figure_text, percent_text
from portfolios.schema.problems import listed

# By the scope of the criterion.
EXCEEDED = (kinds.HAZARD_INTOLERABLE, kinds.INDIVIDUAL_RISK, kinds.SOCIETAL_RISK)
OF_CRITERIA = (*EXCEEDED, kinds.INTOLERABLE_UNTIL_TESTED)
# These leave an asset's figure as true as it was. Any other finding puts it in doubt.
_FIGURE_STANDS = {
    *OF_CRITERIA,
    kinds.TARGET_MISSED,
    kinds.BELOW_GOOD_PRACTICE,
    kinds.INTOLERABLE,
    kinds.MARGIN_LOST,
    kinds.MARGIN_OUT_OF_REACH,
    kinds.PAST_TARGET,
    kinds.OVERDUE,
    kinds.ASSUMED_CLASS,
    kinds.BELOW_RISK_GRAPH,
    kinds.LOCK_BROKEN,
    kinds.TOO_SHORT,
    kinds.TOO_LONG,
    kinds.RAIL_BROKEN,
    kinds.DEFERRED_TOO_LONG,
    kinds.DEFERRAL_NOT_APPROVED,
}


def against_its_limit(lopa: Lopa, criterion: int, per_year: float, verb: str = "is") -> str:
    """Return a criterion's figure and its limit, as part of a sentence."""
    limit = lopa.criteria.limit_per_year[criterion]
    against = f", against a limit of {limit:g}" if np.isfinite(limit) else ""
    return f"{lopa.criteria.subject(criterion)} {verb} {figure_text(per_year)} a year{against}"


def dominant_cut_set(risk: HazardRisk, criterion: int) -> tuple[list[str], float]:
    """Return the tags of the cut set that adds most to a criterion, and its share of that."""
    sums = risk.lopa.sums
    own = slice(*sums.weights.indptr[criterion : criterion + 2])
    product = sums.weights.indices[own]
    terms = sums.weights.data[own] * risk.products[product]
    members, job_tags = sums.members, risk.assets.jobs.tags
    tied = (
        members.indices[slice(*members.indptr[each : each + 2])]
        for each in product[terms >= terms.max() * (1 - 1e-9)].tolist()
    )
    tags = min(sorted(job_tags[risk.lopa.factors.job[factors]]) for factors in tied)
    return tags, float(terms.max() / terms.sum())


def what_dominates(risk: HazardRisk, criterion: int) -> str:
    tags, share = dominant_cut_set(risk, criterion)
    what = f"the cut set of {' and '.join(tags)}" if tags else "what no tested layer guards"
    return f"What dominates, with {percent_text(share)}: {what}."


def check_criteria(risk: HazardRisk, worst: FloatArray, openings: Openings) -> Iterator[Finding]:
    """Yield the criteria that are exceeded, in the long run or only until a test is done."""
    lopa, assets = risk.lopa, risk.assets
    if not lopa:
        return

    def in_the_long_run(each: int) -> str:
        text = against_its_limit(lopa, each, risk.per_year[each])
        return f"T{text[1:]}. {what_dominates(risk, each)}"

    for scope, kind in zip(Scope, EXCEEDED, strict=True):
        yield from _on_members(
            lopa, kind, risk.exceeds & (lopa.criteria.scope == scope), in_the_long_run
        )

    is_long = openings.is_long | openings.overhaul_is_long

    def until_tested(each: int) -> str:
        jobs = np.unique(assets.parts.job[assets.parts.of_protections(lopa.members_of(each))[1]])
        late = listed(sorted(assets.jobs.tags[jobs[is_long[jobs]]]))
        return (
            f"Until the late work on {late} is done, {against_its_limit(lopa, each, worst[each])}."
        )

    waits = (worst > lopa.criteria.limit_per_year) & ~risk.exceeds
    yield from _on_members(lopa, kinds.INTOLERABLE_UNTIL_TESTED, waits, until_tested)
    yield _failed_layers(risk)


def criteria_exceeded(
    risk: HazardRisk, jobs: IntArray, outcomes: Outcomes
) -> dict[FindingKind, BoolArray]:
    """Return, by kind, which parts of some policies have a criterion exceeded in the long run.

    Each policy is tried alone. `outcomes` has an entry for each part of each of their `jobs`.
    """
    lopa, (policy, part) = risk.lopa, risk.assets.parts.of_jobs(jobs)
    entry, criterion = lopa.with_criteria(lopa.parts.protection[part])
    if not len(entry):
        return {}
    chances = (
        lopa.chances(part, outcomes) * ~risk.assets.figure_is_unknown[lopa.parts.protection[part]]
    )
    then = risk.per_year[criterion] + risk.changes(jobs, chances)[policy[entry], criterion]
    is_over, scope = then > lopa.criteria.limit_per_year[criterion], lopa.criteria.scope[criterion]
    return {
        kind: np.bincount(entry, is_over & (scope == own), len(part)) > 0
        for own, kind in zip(Scope, EXCEEDED, strict=True)
    }


def beyond_a_limit(risk: HazardRisk, openings: Openings) -> BoolArray:
    """Mark the protections of every criterion that is exceeded at any time."""
    return risk.lopa.relied_on_by(risk.while_waiting(openings) > risk.lopa.criteria.limit_per_year)


def _failed_layers(risk: HazardRisk) -> Finding:
    """Return the jobs with an open failure, with what that does to each hazard that they guard."""
    assets, lopa = risk.assets, risk.lopa
    has_failed = (assets.jobs.condition.open_failure != "").to_numpy()
    failed, details = [], []
    if has_failed.any():
        then = risk.without_credit(np.zeros(len(assets.protections), dtype=bool), has_failed)
        for job in np.flatnonzero(has_failed).tolist():
            serves = np.bincount(assets.parts.protection, assets.parts.job == job) > 0
            for each in np.flatnonzero(lopa.relying_on(serves)[: len(lopa.names)]).tolist():
                failed.append(job)
                text = against_its_limit(lopa, each, then.per_year[each], "may be")
                details.append(f"While it has failed, {text}.")
    return Finding(kinds.LAYER_FAILED, details, assets.jobs.tags[failed])


def check_what_criteria_rest_on(
    risk: HazardRisk, found: Iterable[Finding], otherwise: dict[str, FloatArray]
) -> Iterator[Finding]:
    """Yield the criteria that have no limit, or that hold only if something in doubt does.

    `otherwise` has other figures for the parts, each by the words for where they come from.
    """
    lopa, assets, limit = risk.lopa, risk.assets, risk.lopa.criteria.limit_per_year
    yield from _on_members(
        lopa,
        kinds.NO_HAZARD_LIMIT,
        np.isinf(limit) & (lopa.criteria.scope == Scope.HAZARD),
        lambda each: f"Hazard {lopa.names[each]} has no tolerable frequency, nor has its category.",
    )
    for words, chances in otherwise.items():
        worse = HazardRisk(assets, np.fmax(risk.chances, chances))
        texts = {
            each: f"{words}, {against_its_limit(lopa, each, worse.per_year[each])}."
            for each in np.flatnonzero(worse.exceeds & ~risk.exceeds).tolist()
        }
        yield from _on_members(
            lopa, kinds.CRITERION_IN_DOUBT, worse.exceeds & ~risk.exceeds, texts.__getitem__
        )

    doubted = tags_of(
        each
        for each in found
        if each.kind.effect is not Effect.INFORMS and each.kind not in _FIGURE_STANDS
    )
    protections, jobs, parts = assets.protections, assets.jobs, assets.parts
    whole, of_job = protections.tags.isin(doubted), jobs.tags.isin(doubted) & jobs.is_subsystem
    in_doubt = whole | (np.bincount(parts.protection, of_job[parts.job]) > 0)
    then, sound, details = risk.without_credit(whole, of_job), list[int](), list[str]()
    for each in np.flatnonzero(then.exceeds & ~risk.exceeds).tolist():
        own = lopa.members_of(each)
        names = listed(sorted(protections.tags[own[in_doubt[own]]]))
        text = against_its_limit(lopa, each, then.per_year[each], "would be")
        sound += own[~in_doubt[own]].tolist()
        details += [f"With no credit for {names}, whose figure is in doubt, {text}."] * (
            len(sound) - len(details)
        )
    yield Finding(kinds.CRITERION_IN_DOUBT, details, protections.tags[sound])


def _on_members(
    lopa: Lopa, kind: FindingKind, applies: BoolArray, text: Callable[[int], str]
) -> Iterator[Finding]:
    """Yield a finding on each criterion's protections, or on the plan if it relies on none."""
    members, details = list[int](), list[str]()
    for each in np.flatnonzero(applies).tolist():
        if not len(own := lopa.members_of(each)):
            yield Finding(kind, [text(each)])
        members += own.tolist()
        details += [text(each)] * len(own)
    yield Finding(kind, details, lopa.protections.tags[members])
