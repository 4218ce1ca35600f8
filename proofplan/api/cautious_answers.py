"""Saves an import's open questions with its site, with the intervals that their answers give."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from optimizer.judge.judgement import State, judge
from optimizer.planning.planner import least_cost_score
from optimizer.results.asset_table import programme_columns
from portfolios.importing.job import RegisterImport
from portfolios.number_formats import figure_text
from portfolios.schema.assumed import TODAYS_INTERVAL
from portfolios.schema.kinds import ASSET_NAMES
from portfolios.schema.lookups import has_column
from portfolios.schema.problems import Code, InputError
from portfolios.schema.questions import Answer, Question
from portfolios.site import Site

_INTERVALS = ["full_interval_months", "partial_interval_months"]
_BOTH_WAYS = {
    Code.AMBIGUOUS_DATE_ORDER: ("date_order", ("dmy", "mdy")),
    Code.AMBIGUOUS_SEPARATOR: ("decimal_mark", ("point", "comma")),
}
_MOST_RETRIES = 2


def with_open_questions(job: RegisterImport, site: Site) -> Site:
    """Return the site that an import has read, with the questions that it leaves open.

    The register is read and planned by each likely answer, and by the likeliest of all together.
    Each asset is held to the shortest interval that any of those plans gives it.
    """
    if not job.questions:
        return site
    likeliest = [each.answers[0] for each in job.questions if _adds_something(each.answers[0])]
    together = [*map(_planned, _sites_by(job, likeliest))] if len(likeliest) > 1 else []
    rows = [site.import_questions, *(_rows_of(job, site, q, together) for q in job.questions)]
    table = pd.concat([each for each in rows if len(each)], ignore_index=True)
    return replace(site.replace(import_questions=table), notes=site.notes)


def _adds_something(answer: Answer) -> bool:
    """Return whether an answer could shorten an interval. Leaving something out cannot."""
    return not answer.options.keys() <= {"ignore", "keep", "skip"}


def _sites_by(
    job: RegisterImport, answers: Sequence[Answer], samples: Sequence[str] = (), retries: int = 0
) -> list[Site]:
    """Return the site that these answers give, or none if they give errors.

    Cells that can be read in two ways give a site for each, and cells that cannot are left blank.
    If half of a question's `samples` cannot, its answer has not been tried.
    """
    try:
        return [job.with_answers(answers).read()]
    except InputError as error:
        problems = error.problems
    faulty: dict[str, dict[str, str]] = {}
    for each in (each for each in problems if each.row and each.value):
        faulty.setdefault(each.column, {})[each.value] = ""
    unread = {text for each in faulty.values() for text in each}.intersection(samples)
    is_ambiguous = any(each.code in _BOTH_WAYS for each in problems)
    if unread and not is_ambiguous and 2 * len(unread) >= len(samples):
        return []
    cures: list[dict[str, Any]] = [{"values": faulty}] * bool(faulty)
    for code in {each.code for each in problems} & _BOTH_WAYS.keys():
        name, ways = _BOTH_WAYS[code]
        cures = [{name: way} for way in ways]
    again = ([*answers, Answer("", cure)] for cure in cures if retries < _MOST_RETRIES)
    return [site for each in again for site in _sites_by(job, each, samples, retries + 1)]


def _planned(site: Site) -> pd.DataFrame:
    """Return each asset's intervals, state and figure. A SIF with no test has its shortest one."""
    scored = least_cost_score(site)
    protections, standing = scored.assets.protections, scored.standing
    figures = {
        "meets_target": standing.meets_target,
        "measure": protections.measures,
        "value": standing.value,
    }
    found = judge(scored).states.to_frame("state").join(pd.DataFrame(figures, protections.tags))
    months = programme_columns(scored)[_INTERVALS].astype(float).set_axis(scored.assets.jobs.tags)
    months = months.reindex(found.index)
    uses = site.elements[site.elements["subsystem"] != ""]
    served = months.reindex(uses["subsystem"]).groupby(uses["function"].to_numpy()).min()
    return found.assign(**months.fillna(served))


def _rows_of(
    job: RegisterImport, site: Site, question: Question, together: list[pd.DataFrame]
) -> pd.DataFrame:
    """Return a question's rows of the site's table: its assets, and their subsystems."""
    tags = _assets_named(site, question.tags)
    uses = site.elements[site.elements["function"].isin(tags) & (site.elements["subsystem"] != "")]
    plans, limits, at_worst = list(together), [], dict[str, str]()
    if all(each.options.keys() == {"ignore"} for each in question.answers):  # none can be tried
        limits.append(_current_intervals(site))
    for answer in filter(_adds_something, question.answers):
        own = [*map(_planned, _sites_by(job, [answer], question.samples))]
        if not own and answer is question.answers[0]:
            limits.append(_current_intervals(site))
        plans += own
        for found in own:
            at_worst = _failures(answer, found[found.index.isin(tags)]) | at_worst
    limits += [each for found in plans for each in _limits(found, uses)]
    index = pd.Index([*tags, *uses["subsystem"]] or [""], name="tag").unique()
    rows = pd.concat(limits).groupby(level=0).min() if limits else pd.DataFrame()
    return (
        rows.reindex(index)
        .reset_index()
        .assign(
            register=job.key_of(question.sheet),
            question=question.text,
            at_worst=[at_worst.get(tag, "") for tag in index],
        )
    )


def _assets_named(site: Site, names: Sequence[str]) -> list[str]:
    """Return the assets that have these tags, or that take their data from these devices."""
    found = []
    for table, key in {"elements": "function", **dict.fromkeys(ASSET_NAMES, "tag")}.items():
        rows = site.table(table)
        by_device = rows["device"].isin(names) if has_column(rows, "device") else False
        found += rows[key][rows[key].isin(names) | by_device].tolist()
    return list(dict.fromkeys(found))


def _limits(found: pd.DataFrame, uses: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Yield a plan's intervals. A subsystem that it lacks takes those of its functions."""
    yield found[_INTERVALS]
    lacking = uses[~uses["subsystem"].isin(found.index)]
    yield found[_INTERVALS].reindex(lacking["function"]).set_axis(pd.Index(lacking["subsystem"]))


def _current_intervals(site: Site) -> pd.DataFrame:
    """Return the intervals that hold while the likeliest answer cannot be tried."""
    tables = (site.table(name).set_index("tag")[TODAYS_INTERVAL] for name in ASSET_NAMES)
    months = pd.concat(tables).astype(float).fillna(max(site.settings.catch_up_months, 1))
    return pd.DataFrame({_INTERVALS[0]: months})


def _failures(answer: Answer, found: pd.DataFrame) -> dict[str, str]:
    """Return a sentence for each asset that fails by an answer, with a figure that misses."""
    fails = found.loc[found["state"] == State.FAILS, ["meets_target", "measure", "value"]]
    return {
        tag: f'By the answer "{answer.label}" it fails'
        + ("." if is_met or pd.isna(value) else f", with a {measure} of {figure_text(value)}.")
        for tag, is_met, measure, value in fails.itertuples()
    }
