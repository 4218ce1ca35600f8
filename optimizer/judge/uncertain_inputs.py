"""Finds the assumed, blank and missing data that an asset's verdict rests on.

Such an input is taken at its cautious end, and leaves the asset open only if a limit is exceeded
there. An input that has no such end, as a failure rate has none, always leaves it open.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import BoolArray, IntArray
from optimizer.assets.findings import (
    ASSUMED_CLASS,
    ASSUMED_INPUT,
    ASSUMED_RATE,
    ASSUMED_STRUCTURE,
    CURRENT_INTERVAL_UNKNOWN,
    NO_SHUTDOWN_FOR_TEST,
    RESTS_ON_BLANK,
    RESULT_UNKNOWN,
    UNSUPPORTED_RENEWAL,
    Finding,
    FindingKind,
    tags_of,
)
from optimizer.assets.history import cached_on_site
from optimizer.assets.policies import NO_TEST
from optimizer.assets.protections import keeps_every_limit
from optimizer.assets.setbacks import with_unknown_results_failed
from optimizer.assets.site_rules import caps_of_kinds, no_growth
from optimizer.candidates.limits import wanted_limits
from optimizer.judge.first_gaps import first_gaps
from optimizer.judge.hazard_risk import HazardRisk
from optimizer.judge.hazard_rules import beyond_a_limit
from optimizer.judge.real_age import RealAge
from optimizer.judge.score import Score
from optimizer.kinds.site_assets import Assets
from portfolios.changes.variants import unchecked_variant
from portfolios.schema.assumed import assumed_cells
from portfolios.schema.columns import Column, Role
from portfolios.schema.kinds import MODEL_TABLES, assumed_decisive_inputs, protections_of_rows
from portfolios.site import Site


class _CautiousSite(NamedTuple):
    """Holds a site with each uncertain cell at its cautious end, and whose cells those are."""

    assets: Assets | None  # None if no cell differs
    cells: list[tuple[Column, bool, "pd.Series[str]"]]  # whether assumed, and the protections


def check_inputs(scored: Score, protections: IntArray | None) -> Iterator[Finding]:
    """Yield what leaves assets open. The models' doubts are looked for only in `protections`."""
    assets = scored.assets
    yield from _assumed(assets.site)
    yield from _at_the_cautious_end(scored, protections)
    is_asked = np.full(len(assets.protections), protections is None)
    is_asked[[] if protections is None else protections] = True
    yield from scored.real_age.check_ages(is_asked, scored.standing)
    yield from assets.doubts(scored.policies, protections)
    yield from _unknown_results(scored)
    yield from _unknown_intervals(scored)
    yield from _unknown_shutdowns(scored)


def _of_each(kind: FindingKind, tags: "pd.Series[str] | pd.Index", text: str) -> Finding:
    distinct = pd.Index(tags).unique()
    return Finding(kind, [text] * len(distinct), distinct)


def _topic(column: Column) -> str:
    return f"{column.topic} ({column.name})" if column.topic else column.name


@cached_on_site
def _assumed(site: Site) -> list[Finding]:
    """Return the assumed inputs that have no cautious end. Several tables may share a column."""
    found: dict[tuple[FindingKind, str], list[str]] = {}
    for column, tags in assumed_decisive_inputs(site):
        if not column.cautious_end:
            text = f"Its {_topic(column)} is assumed."
            found.setdefault((_kind_if_assumed(column), text), []).extend(tags)
    return [_of_each(kind, pd.Index(tags), text) for (kind, text), tags in found.items()]


def _kind_if_assumed(column: Column) -> FindingKind:
    if column.role in (Role.FAILURE_RATE, Role.DETECTED_RATE):
        return ASSUMED_RATE
    if column.name in ("function", "element", "part", "voting", "channel", "subsystem"):
        return ASSUMED_STRUCTURE
    return ASSUMED_CLASS if column.name == "class" else ASSUMED_INPUT


@cached_on_site
def _cautious(site: Site) -> _CautiousSite:
    tables, cells = dict[str, pd.DataFrame](), []
    for table in MODEL_TABLES:
        rows = site.table(table.name)
        marked, ends = dict(assumed_cells(rows)), dict[str, "pd.Series[float]"]()
        for column in table.columns:
            if column.cautious_end is None:
                continue
            is_assumed = marked.get(column.name, np.zeros(len(rows), dtype=bool))
            is_blank = _was_left_blank(site, table.name, column.name) & ~is_assumed
            end = pd.Series(column.cautious_end(rows), rows.index, dtype=float)
            differs = (end.notna() & end.ne(rows[column.name])).to_numpy()
            for which, how in ((is_assumed & differs, True), (is_blank & differs, False)):
                if which.any():
                    cells.append((column, how, protections_of_rows(site, table, which)))
                    own = ends.get(column.name, rows[column.name])
                    ends[column.name] = own.astype(float).mask(which, end).astype(own.dtype)
        tables |= {table.name: rows.assign(**ends)} if ends else {}
    return _CautiousSite(Assets(unchecked_variant(site, **tables)) if cells else None, cells)


def _was_left_blank(site: Site, table: str, column: str) -> BoolArray:
    is_blank = site.table(table)[column].isna().to_numpy(copy=True)
    for default in site.defaults:
        if (default.table, default.column) == (table, column):
            is_blank[list(default.rows)] = True
    return is_blank


def _at_the_cautious_end(scored: Score, protections: IntArray | None) -> Iterator[Finding]:
    """Yield the protections that are not within limits with their uncertain inputs at that end."""
    assets, policies, parts = scored.assets, scored.policies, scored.assets.parts
    cautious, cells = _cautious(assets.site)
    if cautious is None:
        return
    tags = assets.protections.tags
    asked = np.flatnonzero(tags.isin(pd.concat(own for *_, own in cells)))
    if not len(asked := asked if protections is None else np.intersect1d(asked, protections)):
        return
    model = Assets(cautious.site, as_today=assets.as_today, like=cautious)
    found = model.assess(policies)
    by_part = found.outcomes.take(np.argsort(found.part))
    gaps = first_gaps(model, policies, scored.schedule, scored.counted_overhauls, by_part)
    standing = model.by_protection(by_part)
    worst = np.maximum(standing.limit_used, gaps.outcomes.limit_used)
    holds = keeps_every_limit(worst <= wanted_limits(assets))
    undecided = holds & np.isin(np.arange(len(holds)), asked)
    holds &= ~RealAge(model, policies, scored.dates).exceeds_at_the_oldest(undecided, standing)
    if assets.lopa:
        chances = model.lopa.chances(np.arange(len(parts)), by_part)
        holds &= ~beyond_a_limit(HazardRisk(model, chances), gaps.openings)
    longest = np.maximum(policies.full_months, gaps.openings.gaps.full_months)
    for _, most_months in caps_of_kinds(model.jobs, model.evaluators):
        holds[parts.protection[(longest > most_months)[parts.job]]] = False
    asked = asked[holds[asked]]
    # A lower coverage also makes the figures count on a renewal.
    renewals = [each for each in model.functions.notices() if each.kind is UNSUPPORTED_RENEWAL]
    decided = {*tags[~holds], *tags_of([*model.doubts(policies, asked), *renewals])}
    for column, is_assumed, own in cells:
        how = "is assumed" if is_assumed else "is not given"
        text = f"Its {_topic(column)} {how}, and it is not within limits on cautious values."
        yield _of_each(
            ASSUMED_INPUT if is_assumed else RESTS_ON_BLANK, own[own.isin(decided)], text
        )


def _unknown_intervals(scored: Score) -> Iterator[Finding]:
    """Yield the jobs that have been tested and will be again, but have no current interval."""
    jobs, policies, today = scored.assets.jobs, scored.policies, scored.assets.jobs.today
    text = "Its current interval is not known, so it may be overdue, or be extended too far."
    if scored.assets.as_today:
        # A blank may be a mistake, unless a plan has withdrawn that test.
        unknown = np.isfinite(jobs.last_full) & (today.full_months == NO_TEST)
        unknown &= ~jobs.today_is_unknown & (jobs.numbers("was_relaxed", 0) == 0)
        yield _of_each(CURRENT_INTERVAL_UNKNOWN, jobs.tags[unknown], text)
        return
    unknown = (
        jobs.today_is_unknown
        | (np.isfinite(jobs.last_full) & (today.full_months == NO_TEST))
        & (policies.full_months != NO_TEST)
        | (np.isfinite(jobs.last_any) & np.isinf(today.any_gap_months))
        & np.isfinite(policies.any_gap_months)
    )
    yield _of_each(CURRENT_INTERVAL_UNKNOWN, jobs.tags[unknown], text)


def _unknown_shutdowns(scored: Score) -> Iterator[Finding]:
    jobs, has_full_test = scored.assets.jobs, scored.policies.full_months != NO_TEST
    waits = jobs.needs_shutdown & np.isnan(jobs.outage_cost) & has_full_test
    waits &= jobs.test_shutdowns.counts == 0
    are_too_short = pd.Index(jobs.units).isin(list(jobs.shutdowns))
    text = "Its full test takes longer than any shutdown that is listed for its unit."
    yield _of_each(NO_SHUTDOWN_FOR_TEST, jobs.tags[waits & are_too_short], text)
    text = "Its full test needs a shutdown, and none is listed for its unit."
    yield _of_each(NO_SHUTDOWN_FOR_TEST, jobs.tags[waits & ~are_too_short], text)


def _unknown_results(scored: Score) -> Iterator[Finding]:
    """Yield the jobs whose records would count against them if each blank result were a failure."""
    assets, own, jobs = scored.assets, scored.assets.jobs.condition, scored.assets.jobs
    if assets.site.history.empty:
        return
    text = "A test or demand has no result on record, and it has passed no full test since."
    yield _of_each(RESULT_UNKNOWN, jobs.tags[own.lacks_a_result], text)
    text = "Earlier tests have no result on record. If they were failures, it fails too often."
    yield _of_each(RESULT_UNKNOWN, _failing_too_often_at_the_worst(assets.site), text)

    is_open, barred = own.may_have_failed(is_open=True), own.may_have_failed(is_open=False)
    barred[assets.parts.sharing_a_protection(np.flatnonzero(is_open))[1]] = True
    grows = (no_growth(jobs, barred).excess(scored.policies) > 0) | (barred & jobs.is_deferred)
    text = (
        "A recent result of it, or of a function that relies on it, is not known. If that was a "
        "failure, its tests may not be extended or deferred."
    )
    yield _of_each(RESULT_UNKNOWN, jobs.tags[grows & ~is_open], text)


@cached_on_site
def _failing_too_often_at_the_worst(site: Site) -> pd.Index:
    """Return the jobs that fail too often only if each result that is unknown was a failure."""
    if (failed := with_unknown_results_failed(site)) is site:
        return pd.Index([], dtype=str)
    assets = Assets(site)
    too_often = (Assets(failed).too_many_on_record != "") & (assets.too_many_on_record == "")
    return assets.jobs.tags[too_often.to_numpy()]
