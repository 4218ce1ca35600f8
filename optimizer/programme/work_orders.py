"""Turns the tests of a plan into work orders for the crews."""

import pandas as pd

from optimizer.results.plan import Plan
from portfolios.schema.lookups import column_or, select_columns
from portfolios.schema.unit_lists import shutdowns_by_unit


def work_orders(plan: Plan) -> pd.DataFrame:
    """Return the schedule with each test's `description`, `in_shutdown` and `last_test`."""
    tests = plan.schedule
    assets = select_columns(plan.intervals, ["tag", "description", "last_test"]).set_index("tag")
    shutdowns = pd.MultiIndex.from_frame(shutdowns_by_unit(plan.site)[["unit", "month"]])
    recorded = column_or(assets, "last_test", pd.Series("", assets.index))  # release 1 had none
    last_full, before = dict(zip(assets.index.tolist(), recorded.tolist(), strict=True)), []
    columns = (tests[name].tolist() for name in ("tag", "test", "month"))
    for tag, test, month in zip(*columns, strict=True):
        before.append(last_full.get(tag))
        if test == "full":
            last_full[tag] = month
    in_its_month = pd.MultiIndex.from_frame(tests[["unit", "month"]]).isin(shutdowns)
    return tests.assign(
        description=tests["tag"].map(assets["description"]),
        in_shutdown=in_its_month & ~tests["outage"].to_numpy(bool),
        last_test=pd.array(before, dtype="str"),
    )
