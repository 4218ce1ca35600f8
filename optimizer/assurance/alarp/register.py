"""Every asset's verdict in one table, without the work of writing its case."""

from collections import Counter
from dataclasses import replace

import pandas as pd

from optimizer.assurance.alarp.verdicts import DEMONSTRATED, INCOMPLETE, NOT_DEMONSTRATED, Verdicts
from optimizer.results.plan import Plan
from optimizer.results.rescoring import score_of_plan, with_score_kept


def verdict_register(plan: Plan) -> pd.DataFrame:
    """Return each asset's `tag` and `verdict`, with its lists of `objections` and `missing`."""
    scored = score_of_plan(plan)
    verdicts = Verdicts(scored, plan, scored.assets.rows.tags)
    found = ((each.tag, verdicts.of(each)) for each in verdicts.subjects)
    return pd.DataFrame(
        [(tag, each.word, each.objections, each.missing) for tag, each in found],
        columns=["tag", "verdict", "objections", "missing"],
    )


def verdict_counts(register: pd.DataFrame) -> dict[str, int]:
    counts = Counter(register["verdict"].tolist())
    return {word: counts[word] for word in (DEMONSTRATED, INCOMPLETE, NOT_DEMONSTRATED)}


def with_verdict_counts(plan: Plan, register: pd.DataFrame | None = None) -> Plan:
    """Return the plan with a count of its cases by verdict in its summary."""
    counts = verdict_counts(verdict_register(plan) if register is None else register)
    cases = {word.replace(" ", "_"): count for word, count in counts.items()}
    counted = replace(plan, summary={**plan.summary, "alarp_cases": cases})
    return with_score_kept(counted, score_of_plan(plan))
