"""Every asset's verdict in one table, without the work of writing its case."""

import pandas as pd

from optimizer.alarp.verdicts import Verdicts
from optimizer.results.plan import Plan
from optimizer.scoring.given import score_tables


def verdict_register(plan: Plan) -> pd.DataFrame:
    """A row for each asset: `tag`, `verdict`, and the lists `objections` and `missing`."""
    scored = score_tables(plan.site, plan.intervals, plan.schedule)
    verdicts = Verdicts(scored, plan, scored.assets.rows.tags)
    found = [(each.tag, verdicts.of(each)) for each in verdicts.subjects]
    return pd.DataFrame(
        [(tag, each.word, each.objections, each.missing) for tag, each in found],
        columns=["tag", "verdict", "objections", "missing"],
    )
