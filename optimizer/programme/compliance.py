"""How today's functions stand against good practice and their due dates."""

import numpy as np
import pandas as pd

from models.arrays import BoolArray
from optimizer.assets.findings import LAST_TEST_UNKNOWN, OVERDUE, of_kind
from optimizer.judge.score import score_today
from portfolios.site import Site


def compliance(site: Site) -> pd.DataFrame:
    """Count today's safety functions: tested, exempt, wrongly untested, and overdue.

    A function is tested if all of its tests are done, and overdue if any of them is.

    Parameters:
        site: The site, or the path of its folder or workbook.

    Returns:
        A row for each `unit`, `kind` and `class`, with the counts `functions`, `tested`, `exempt`,
        `untested_but_required`, `overdue` and `last_test_unknown`. An untested function is exempt
        if good practice asks for no test.

    Raises:
        InputError: The site is given as a path, and cannot be read.

    Example:
        >>> int(proofplan.compliance(site)["functions"].sum()) == len(site.functions)
        True
    """
    today, count = score_today(site), len(site.functions)
    assets, found = today.assets, today.findings

    def in_any_of_its_tests(applies: BoolArray) -> BoolArray:
        return np.bincount(assets.parts.protection, applies[assets.parts.job])[:count] > 0

    tested = ~in_any_of_its_tests(np.isinf(today.policies.any_gap_months))
    exempt = ~tested & today.standing.good_practice[:count]
    table = site.functions[["unit", "kind", "class"]].assign(
        functions=1,
        tested=tested,
        exempt=exempt,
        untested_but_required=~tested & ~exempt,
        **{
            column: in_any_of_its_tests(assets.jobs.tags.isin(of_kind(found, kind)["tag"]))
            for column, kind in (("overdue", OVERDUE), ("last_test_unknown", LAST_TEST_UNKNOWN))
        },
    )
    return table.groupby(["unit", "kind", "class"]).sum().reset_index()
