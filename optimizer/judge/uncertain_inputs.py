"""What an asset's verdict rests on that is not known: assumed, blank and missing data.

Such an input is taken at its cautious end, and leaves the asset open only if a limit is exceeded
there. An input that has no such end, as a failure rate has none, always leaves it open.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import BoolArray, IntArray
from optimizer.assets.findings import (
    ASSUMED_INPUT,
    CURRENT_INTERVAL_UNKNOWN,
    DOUBT,
    MISSING_INPUT,
    RESTS_ON_BLANK,
    RESTS_ON_LAST_TEST,
    RESULT_UNKNOWN,
    Finding,
    FindingKind,
)
from optimizer.assets.history import cached_on_site, records_of_jobs
from optimizer.assets.policies import NO_TEST
from optimizer.assets.protections import keeps_every_limit
from optimizer.candidates.limits import wanted_limits
from optimizer.judge.first_gaps import first_gaps
from optimizer.judge.score import Score
from optimizer.kinds.site_assets import Assets
from portfolios.changes.variants import unchecked_variant
from portfolios.schema.assumed import assumed_cells
from portfolios.schema.columns import Column
from portfolios.schema.elements import ELEMENTS
from portfolios.schema.history import FULL_TEST, UNKNOWN
from portfolios.schema.kinds import MODEL_TABLES, assumed_decisive_inputs
from portfolios.site import Site


class _CautiousSite(NamedTuple):
    """A site with each uncertain cell at its cautious end, and whose cells those are."""

    assets: Assets | None  # None if no cell differs
    cells: list[tuple[Column, bool, "pd.Series[str]"]]  # whether assumed, and the protections


def check_inputs(scored: Score, protections: IntArray | None) -> Iterator[Finding]:
    """Yield what leaves assets open. The models' doubts are looked for only in `protections`."""
    assets = scored.assets
    for column, tags in _assumed(assets.site):
        yield _of_each(ASSUMED_INPUT, tags, f"Its {_topic(column)} is assumed.")
    yield from _at_the_cautious_end(scored)
    for evaluator in assets.evaluators:
        for tags, text in evaluator.missing_inputs():
            yield _of_each(MISSING_INPUT, tags, text)
    details = (
        scored.details if protections is None else assets.details(scored.policies, protections)
    )
    doubts = details.get("doubts", pd.Series(dtype=str)).fillna("")
    yield Finding(DOUBT, doubts[doubts != ""].tolist(), doubts.index[doubts != ""])
    yield from _of_the_record(scored)


def _of_each(kind: FindingKind, tags: "pd.Series[str] | pd.Index", text: str) -> Finding:
    distinct = pd.Index(tags).unique()
    return Finding(kind, [text] * len(distinct), distinct)


def _topic(column: Column) -> str:
    return f"{column.topic} ({column.name})" if column.topic else column.name


@cached_on_site
def _assumed(site: Site) -> list[tuple[Column, "pd.Series[str]"]]:
    return [each for each in assumed_decisive_inputs(site) if not each[0].cautious_end]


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
            tags = rows["function" if table is ELEMENTS else "tag"]
            for which, how in ((is_assumed & differs, True), (is_blank & differs, False)):
                if which.any():
                    cells.append((column, how, tags[which]))
                    ends[column.name] = ends.get(column.name, rows[column.name]).mask(which, end)
        tables |= {table.name: rows.assign(**ends)} if ends else {}
    return _CautiousSite(Assets(unchecked_variant(site, **tables)) if cells else None, cells)


def _was_left_blank(site: Site, table: str, column: str) -> BoolArray:
    is_blank = site.table(table)[column].isna().to_numpy(copy=True)
    for default in site.defaults:
        if (default.table, default.column) == (table, column):
            is_blank[list(default.rows)] = True
    return is_blank


def _at_the_cautious_end(scored: Score) -> Iterator[Finding]:
    """Yield the protections that exceed a limit with their uncertain inputs at the cautious end."""
    assets, jobs, policies = scored.assets, scored.assets.jobs, scored.policies
    cautious, cells = _cautious(assets.site)
    # A test with no date may never have been done.
    undated = (np.isinf(jobs.last_full) & (policies.full_months != NO_TEST)) | (
        np.isinf(jobs.last_any) & (policies.partial_months != NO_TEST)
    )
    if cautious is None and not undated.any():
        return
    model = (
        assets
        if cautious is None
        else Assets(cautious.site, as_today=assets.as_today, like=cautious)
    )
    mission = jobs.settings.mission_months
    stretched = policies.with_tests(
        np.where(undated, np.maximum(policies.full_months, mission), policies.full_months),
        np.where(undated & np.isinf(jobs.last_any), NO_TEST, policies.partial_months),
    )
    found = model.assess(stretched)
    by_part = found.outcomes.take(np.argsort(found.part))
    gaps = first_gaps(model, stretched, scored.schedule, scored.counted_overhauls, by_part)
    worst = np.maximum(model.by_protection(by_part).limit_used, gaps.outcomes.limit_used)
    has_margin = scored.standing.limit_used <= (wanted := wanted_limits(assets))
    is_decided = ~keeps_every_limit(worst <= np.where(has_margin, wanted, 1))
    decided = assets.protections.tags[is_decided]
    for column, is_assumed, tags in cells:
        how = "is assumed" if is_assumed else "is not given"
        text = f"Its {_topic(column)} {how}, and a less favourable value would exceed a limit."
        yield _of_each(
            ASSUMED_INPUT if is_assumed else RESTS_ON_BLANK, tags[tags.isin(decided)], text
        )
    serves = np.bincount(assets.parts.job, is_decided[assets.parts.protection], len(jobs)) > 0
    text = "The date of its last test is not known, and a long gap would exceed a limit."
    yield _of_each(RESTS_ON_LAST_TEST, jobs.tags[undated & serves], text)


def _of_the_record(scored: Score) -> Iterator[Finding]:
    jobs, policies = scored.assets.jobs, scored.policies
    text = "Its latest full test has no result on record, which is no pass."
    yield _of_each(RESULT_UNKNOWN, _without_a_result(scored.assets.site), text)
    if jobs.settings.practice.longest_step and not scored.assets.as_today:
        was_tested = np.isfinite(jobs.last_any) & np.isinf(jobs.today.any_gap_months)
        unknown = jobs.today_is_unknown | (was_tested & np.isfinite(policies.any_gap_months))
        text = "Its current interval is not known, so the maximum extension cannot be checked."
        yield _of_each(CURRENT_INTERVAL_UNKNOWN, jobs.tags[unknown], text)


@cached_on_site
def _without_a_result(site: Site) -> "pd.Series[str]":
    """Return the tags of the jobs whose latest full test says neither pass nor fail."""
    if site.history.empty:
        return pd.Series(dtype=str)
    tests = records_of_jobs(site)
    tests = tests[tests["event"] == FULL_TEST]
    is_latest = tests["date"] == tests.groupby("job")["date"].transform("max")
    return tests.loc[is_latest & (tests["outcome"] == UNKNOWN), "job"]
