"""Saves an import's open questions with its site, with the intervals that their answers give."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from optimizer.judge.judgement import State
from optimizer.planning.planner import plan
from portfolios.importing.job import RegisterImport
from portfolios.number_formats import figure_text
from portfolios.schema.assumed import TODAYS_INTERVAL
from portfolios.schema.kinds import ASSET_NAMES
from portfolios.schema.problems import InputError
from portfolios.schema.questions import QUESTIONS, Answer, Question
from portfolios.site import Site

_INTERVALS = ["full_interval_months", "partial_interval_months"]


def with_open_questions(job: RegisterImport, site: Site) -> Site:
    """Return the site that an import has read, with the questions that it leaves open.

    The register is read and planned by each likely answer, and each asset is held to the shortest
    interval that any of them gives it.
    """
    if not job.questions:
        return site
    likeliest = [each.answers[0] for each in job.questions if _adds_something(each.answers[0])]
    together = _planned(job, likeliest) if len(likeliest) > 1 else None
    rows = [site.table(QUESTIONS.name)]
    rows += [_rows_of(job, site, question, together) for question in job.questions]
    table = pd.concat([each for each in rows if len(each)], ignore_index=True)
    return replace(site.replace(import_questions=table), notes=site.notes)


def _adds_something(answer: Answer) -> bool:
    """Return whether an answer could shorten an interval. Leaving something out cannot."""
    return not answer.options.keys() <= {"ignore", "keep", "skip"}


def _planned(job: RegisterImport, answers: Sequence[Answer]) -> pd.DataFrame | None:
    """Return each asset's row of the plan that these answers give, or None if they give errors.

    A function that only its subsystems test has the shortest of their intervals.
    """
    try:
        site = job.with_answers(answers).read()
    except InputError:
        return None
    found = plan(site).intervals.set_index("tag")
    months = found[_INTERVALS].astype(float)
    uses = site.elements[site.elements["subsystem"] != ""]
    served = months.reindex(uses["subsystem"]).groupby(uses["function"].to_numpy()).min()
    return found.assign(**months.fillna(served))


def _rows_of(
    job: RegisterImport, site: Site, question: Question, together: pd.DataFrame | None
) -> pd.DataFrame:
    """Return a question's rows of the site's table: its assets, and their subsystems."""
    tags = _assets_named(site, question.tags)
    uses = site.elements[site.elements["function"].isin(tags)]
    uses = uses[uses["subsystem"] != ""]
    rows = pd.DataFrame(index=pd.Index([*tags, *uses["subsystem"]] or [""]).unique())
    rows["at_worst"] = ""
    limits = [] if together is None else [*_limits(together, uses)]
    for answer in filter(_adds_something, question.answers):
        if (found := _planned(job, [answer])) is None:
            limits.append(_current_intervals(site))
            continue
        limits += _limits(found, uses)
        fails = found[(found["state"] == State.FAILS) & found.index.isin(tags)]
        texts = pd.Series([_failure(answer, row) for _, row in fails.iterrows()], fails.index, str)
        rows["at_worst"] = rows["at_worst"].mask(rows["at_worst"] == "", texts).fillna("")
    if limits:
        rows = rows.join(pd.concat(limits).groupby(level=0).min())
    register = job.key_of(question.sheet)
    return rows.rename_axis("tag").reset_index().assign(register=register, question=question.text)


def _assets_named(site: Site, names: Sequence[str]) -> list[str]:
    """Return the assets that have these tags, or that take their data from these devices."""
    found = []
    for table, key in {"elements": "function", **dict.fromkeys(ASSET_NAMES, "tag")}.items():
        rows = site.table(table)
        by_device = rows["device"].isin(names) if "device" in rows else False
        found += rows[key][rows[key].isin(names) | by_device].tolist()
    return list(dict.fromkeys(found))


def _limits(found: pd.DataFrame, uses: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Yield a plan's intervals. A subsystem that it lacks takes those of its functions."""
    yield found[_INTERVALS]
    lacking = uses[~uses["subsystem"].isin(found.index)]
    yield found[_INTERVALS].reindex(lacking["function"]).set_axis(pd.Index(lacking["subsystem"]))


def _current_intervals(site: Site) -> pd.DataFrame:
    """Return the current intervals, which may not grow while an answer cannot be tried."""
    tables = (site.table(name).set_index("tag")[TODAYS_INTERVAL] for name in ASSET_NAMES)
    return pd.DataFrame({_INTERVALS[0]: pd.concat(tables).astype(float)})


def _failure(answer: Answer, row: "pd.Series[Any]") -> str:
    text = f'By the answer "{answer.label}" it fails'
    if row["meets_target"] or pd.isna(row["value"]):
        return f"{text}."
    return f"{text}, with a {row['measure']} of {figure_text(row['value'])}."
