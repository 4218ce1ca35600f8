"""Finds where a maintenance system's intervals and dates differ from a plan's."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from optimizer.programme.change_list import planned_tests
from optimizer.results.plan import Plan
from portfolios.schema.outputs import OUTPUTS

# A month of 30 days and a year of 52 weeks are the same interval.
_SAME_WITHIN = 0.02
_FINDINGS = {  # the gravest first, and whether it leaves the asset less tested than the plan does
    "not in the system": True,
    "longer in the system": True,
    "no interval in the system": True,
    "due later in the system": True,
    "shorter in the system": False,
    "due sooner in the system": False,
    "not tested in the plan": False,
    "not in the site": False,
}


def disagreements(plan: Plan, in_force: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each difference, the gravest first.

    Where the system has several rows for one test, the one nearest to the plan is compared.
    """
    tests = planned_tests(plan)
    tests = tests[tests["new_interval_months"].notna() & (tests["test"] != "overhaul")]
    both = tests.merge(in_force, on=["tag", "test"], how="outer")
    distance = (both["months"] - both["new_interval_months"].astype(float)).abs()
    both = both.assign(distance=distance).sort_values("distance", kind="stable")
    both = both[(both["tag"] == "") | ~both.duplicated(["tag", "test"])]
    rows = [
        (
            row["tag"] or row["name"],
            row["test"],
            row["maintenance_key"] if pd.isna(row["key"]) else row["key"],
            finding,
            _FINDINGS[finding],
            row["new_interval_months"],
            round(row["months"], 1),
            *map(_month, (row["next_due_date"], row["due"])),
            row["row"],
        )
        for row in both.to_dict("records")
        for finding in _findings(row)
    ]
    table = pd.DataFrame(rows, columns=OUTPUTS["differences"].names)
    table = table.astype({"is_unsafe": bool, "plan_interval_months": "Int64", "row": "Int64"})
    rank = table["finding"].map({name: n for n, name in enumerate(_FINDINGS)})
    return (
        table.assign(rank=rank).sort_values(["rank", "tag"], ignore_index=True).drop(columns="rank")
    )


def _month(day: Any) -> str:
    return "" if pd.isna(day) else f"{day:%Y-%m}"


def _findings(row: dict[Any, Any]) -> Iterator[str]:
    ours, theirs = row["new_interval_months"], row["months"]
    if pd.isna(row["row"]):
        yield "not in the system"
    elif pd.isna(ours):
        yield "not tested in the plan" if row["tag"] else "not in the site"
    elif not theirs > 0:
        yield "no interval in the system"
    else:
        if abs(theirs / ours - 1) > _SAME_WITHIN:
            yield f"{'longer' if theirs > ours else 'shorter'} in the system"
        planned, due = _month(row["next_due_date"]), _month(row["due"])
        if planned and due and planned != due:
            yield f"due {'later' if due > planned else 'sooner'} in the system"
