"""Checks each protection's figures against its target, tolerability and the site's margin."""

from collections.abc import Iterator, Mapping

import numpy as np

from models.arrays import BoolArray
from optimizer.assets.findings import (
    BELOW_GOOD_PRACTICE,
    INTERVAL_UNKNOWN,
    INTOLERABLE,
    MARGIN_LOST,
    MARGIN_OUT_OF_REACH,
    PAST_TARGET,
    TARGET_MISSED,
    Finding,
)
from optimizer.assets.protections import Outcomes
from optimizer.assets.wording import limit_text
from optimizer.candidates.limits import limits_with_margin, wanted_limits
from optimizer.judge.first_gaps import FirstGaps
from optimizer.kinds.site_assets import Assets
from portfolios.number_formats import (
    interval_text,
    percent_text,
)
from portfolios.schema.months import month_name


def margin_lost(assets: Assets, standing: Outcomes) -> BoolArray:
    """Return which protections lack the site's margin, though other policies would keep more."""
    short = (standing.limit_used > wanted_limits(assets)) & standing.within_limits[:, None]
    limits = limits_with_margin(assets, np.flatnonzero(short.any(axis=1)))
    return np.asarray((short & (standing.limit_used > limits)).any(axis=1))


def check_limits(
    assets: Assets,
    standing: Outcomes,
    by_part: Outcomes,
    margin_lost: BoolArray,
    cures: Mapping[int, str],
) -> Iterator[Finding]:
    """Yield the protections whose figure is unknown, or exceeds a target, a limit or the margin.

    `cures` has advice for some of those that exceed their targets.
    """
    protections, parts = assets.protections, assets.parts

    def too_seldom(protection: int) -> str:
        own = slice(*parts.starts[protection : protection + 2])
        tags = assets.jobs.tags[parts.job[own][~by_part.good_practice[own]]].tolist()
        names = "It" if tags == [protections.tags[protection]] else ", ".join(tags)
        return f"{names} {'is' if len(tags) == 1 else 'are'} tested less than good practice asks."

    unknown = assets.figure_is_unknown
    text = "The register gives no interval for a test of it, so today's figure is unknown."
    yield Finding(INTERVAL_UNKNOWN, [text] * int(unknown.sum()), protections.tags[unknown])

    missed = np.flatnonzero(~standing.within_target & ~unknown)
    details = [
        f"{_sentence(limit_text(protections, each, standing, each))} {cures.get(each, '')}".rstrip()
        for each in missed.tolist()
    ]
    yield Finding(TARGET_MISSED, details, protections.tags[missed])
    seldom = np.flatnonzero(standing.within_target & ~standing.good_practice & ~unknown)
    yield Finding(
        BELOW_GOOD_PRACTICE, list(map(too_seldom, seldom.tolist())), protections.tags[seldom]
    )

    intolerable = np.flatnonzero(~standing.tolerable & ~unknown)
    details = [
        _sentence(limit_text(protections, each, standing, each, tolerability=True))
        for each in intolerable.tolist()
    ]
    yield Finding(INTOLERABLE, details, protections.tags[intolerable])

    margin = assets.site.settings.practice.target_margin
    is_short = (standing.limit_used > wanted_limits(assets)).any(axis=1) & standing.within_limits
    for kind, applies, ending in (
        (MARGIN_LOST, margin_lost, "."),
        (MARGIN_OUT_OF_REACH, is_short & ~margin_lost, ", which no allowed interval can give."),
    ):
        details = [
            f"It leaves {percent_text(1 - used, 1)} of its target unused; "
            f"practice.target_margin asks for {percent_text(margin)}{ending}"
            for used in standing.target_used[applies]
        ]
        yield Finding(kind, details, protections.tags[applies])


def check_deferred_gaps(assets: Assets, found: FirstGaps, standing: Outcomes) -> Iterator[Finding]:
    """Yield the protections that lose the site's margin or good practice while a test is deferred.

    An overdue test is held only to the limits themselves, since nobody chose its gap.
    """
    jobs, parts, worst = assets.jobs, assets.parts, found.outcomes
    waits = jobs.is_deferred & found.openings.is_long
    if not waits.any():
        return
    tags = assets.protections.tags
    applies = (np.bincount(parts.protection, waits[parts.job]) > 0) & worst.within_limits
    lost = np.flatnonzero(applies & margin_lost(assets, worst) & ~margin_lost(assets, standing))
    margin = percent_text(assets.site.settings.practice.target_margin or 0)
    details = [
        f"While a test is deferred, it leaves {percent_text(1 - used, 1)} of its target unused; "
        f"practice.target_margin asks for {margin}."
        for used in worst.target_used[lost]
    ]
    yield Finding(MARGIN_LOST, details, tags[lost])
    faults = np.bincount(
        parts.protection, waits[parts.job] & ~found.openings.by_part().good_practice
    )
    seldom = tags[(faults > 0) & standing.good_practice]
    text = "While a test is deferred, it is tested less than good practice asks."
    yield Finding(BELOW_GOOD_PRACTICE, [text] * len(seldom), seldom)


def check_first_gaps(assets: Assets, found: FirstGaps) -> Iterator[Finding]:
    """Yield the protections that exceed a limit only until they are tested, the worst first.

    The month of each is that of the last test that it waits for.
    """
    parts, protections, settings = assets.parts, assets.protections, assets.site.settings
    openings, gaps = found.openings, found.openings.gaps
    full_is_late = openings.full_is_long
    waits_until = np.where(full_is_late, openings.first_full, openings.first_any).astype(np.int64)
    gap_months, is_long = (
        np.where(full_is_late, gaps.full_months, gaps.partial_months),
        openings.is_long,
    )
    missed, overhaul_is_long = np.flatnonzero(found.is_missed), openings.overhaul_is_long
    missed = missed[np.argsort(-found.outcomes.limit_used[missed].max(axis=1), kind="stable")]

    def wait(tag: str, job: int, work: str, gap: int, until: int) -> str:
        whose = "It" if assets.jobs.tags[job] == tag else assets.jobs.tags[job]
        if until >= settings.horizon_months:
            return f"{whose} has no {work} in the horizon"
        month = month_name(until, settings.start)
        return f"{whose} waits {interval_text(gap)} for its {work} in {month}"

    details, months = [], []
    for each in missed.tolist():
        own = parts.job[parts.starts[each] : parts.starts[each + 1]]
        late = [
            (job, "full test" if full_is_late[job] else "test", gap_months[job], waits_until[job])
            for job in own[is_long[own]].tolist()
        ] + [
            (job, "overhaul", gaps.overhaul_months[job], int(openings.first_overhaul[job]))
            for job in own[overhaul_is_long[own]].tolist()
        ]
        waits = "; ".join(wait(protections.tags[each], *row) for row in late)
        details.append(
            f"{waits}. Over that gap {limit_text(protections, each, found.outcomes, each)}."
        )
        months.append(min(max(until for *_, until in late), settings.horizon_months - 1))
    yield Finding(PAST_TARGET, details, protections.tags[missed], month=np.array(months, np.int64))


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
