"""What a plan asks others to do: changes for a maintenance system, and work for the crews."""

import pandas as pd

from optimizer.results.plan import Plan

# Each kind of work, with the columns of today's interval and of its next month.
_COLUMNS = {
    "full": ("current_interval_months", "next_full_test"),
    "partial": ("current_partial_interval_months", "next_partial_test"),
    "overhaul": ("current_overhaul_interval_months", "next_overhaul"),
}


def maintenance_changes(plan: Plan) -> pd.DataFrame:
    """A row for each test whose interval or next month is not today's.

    The due date is the first of its month, so that it is never later than the plan allows.
    """
    table, parts = plan.intervals, []
    for test, (today, coming) in _COLUMNS.items():
        if today not in table:
            continue
        old, new = table[today], table[f"{test}_interval_months"]
        month = table[coming]
        moved = (month != table[f"today_{coming}"]) | (table["overdue"] & (month != ""))
        part = {
            "tag": table["tag"],
            "old_interval_months": old,
            "new_interval_months": new,
            "next_due_date": pd.to_datetime(month, format="%Y-%m", errors="coerce"),
            "test": test,
        }
        parts.append(pd.DataFrame(part)[(old.fillna(0) != new.fillna(0)) | moved])
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def work_orders(plan: Plan) -> pd.DataFrame:
    """The schedule with each asset's description, and whether its unit is shut down then."""
    tests = plan.schedule
    descriptions = plan.intervals.set_index("tag")["description"]
    shutdowns = pd.MultiIndex.from_frame(plan.site.shutdowns[["unit", "month"]])
    return tests.assign(
        description=tests["tag"].map(descriptions),
        in_shutdown=pd.MultiIndex.from_frame(tests[["unit", "month"]]).isin(shutdowns),
    )
