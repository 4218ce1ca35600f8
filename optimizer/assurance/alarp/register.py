"""Lists every asset's verdict in one table, without the work of writing its case."""

from collections import Counter
from dataclasses import replace
from datetime import date

import pandas as pd

from optimizer.assurance.alarp.options import SaferPolicies
from optimizer.assurance.alarp.verdicts import (
    DEMONSTRATED,
    INCOMPLETE,
    NOT_DEMONSTRATED,
    Verdicts,
    subjects_of,
)
from optimizer.judge.judgement import judge
from optimizer.results.plan import Plan
from optimizer.results.rescoring import score_of_plan, with_score_kept


def verdict_register(plan: Plan, as_of: str | date | None = None) -> pd.DataFrame:
    """Return each asset's `tag` and `verdict`, with its lists of `objections` and `missing`.

    With no `as_of`, they are for the month in which the plan was judged.
    """
    judged = judge(score_of_plan(plan), as_of or plan.summary.get("judged_as_of"))
    scored = judged.score
    verdicts = Verdicts(
        judged, plan, SaferPolicies(scored, scored.policies.job, only_practicable=True)
    )
    found = ((each.tag, verdicts.of(each)) for each in subjects_of(scored, scored.assets.rows.tags))
    return pd.DataFrame(
        [(tag, each.word, each.objections, each.missing) for tag, each in found],
        columns=["tag", "verdict", "objections", "missing"],
    )


def verdict_counts(register: pd.DataFrame) -> dict[str, int]:
    counts = Counter(register["verdict"].tolist())
    return {word: counts[word] for word in (DEMONSTRATED, INCOMPLETE, NOT_DEMONSTRATED)}


def with_verdict_counts(plan: Plan) -> Plan:
    """Return the plan with a count of its cases by verdict in its summary."""
    counts = verdict_counts(verdict_register(plan))
    cases = {word.replace(" ", "_"): count for word, count in counts.items()}
    counted = replace(plan, summary={**plan.summary, "alarp_cases": cases})
    return with_score_kept(counted, score_of_plan(plan))
