"""Lists a plan's relaxed intervals, as someone who may approve them needs to see them."""

import pandas as pd

from optimizer.judge.judgement import judge
from optimizer.results.approvals.issuing import review
from optimizer.results.approvals.on_record import latest_rows
from optimizer.results.plan import Plan
from optimizer.results.rescoring import score_of_plan


def approval_list(plan: Plan, as_of: str | None = None) -> pd.DataFrame:
    """Return plan.csv's rows of relaxed intervals, those that wait first, each with a `remark`.

    It says who approved the interval, or else why that lapsed and what an approval would rest on.
    """
    found = review(score_of_plan(plan))
    tags, judged = found.planned.assets.jobs.tags, judge(found.planned, as_of)
    signed = {
        tag: f"By {name}" + f", under {reference}" * bool(reference) + f". {accepted}"
        for tag, name, reference, accepted in latest_rows(plan.site)[
            ["tag", "approved_by", "reference", "open_points"]
        ].to_numpy()
    }
    remarks = {tag: signed[tag].strip() for tag in tags[found.is_approved]}
    lapsed = {tags[job]: [why] for job, why in found.lapsed_because.items()}
    for tag in tags[found.is_waiting]:
        points = judged.blocking_issues(tag) or judged.rests_on(tag)
        remarks[tag] = " ".join([*lapsed.get(tag, ()), *points])
    table = plan.intervals[plan.intervals["tag"].isin(remarks)]
    own = table["tag"]
    table = table.assign(
        approval=found.column(own), state=own.map(judged.states), remark=own.map(remarks)
    )
    return table.sort_values(
        "tag", key=lambda own: own.isin(tags[found.is_approved]), kind="stable"
    )
