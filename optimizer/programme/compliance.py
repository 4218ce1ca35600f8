"""Reports how today's functions stand against good practice and their due dates."""

from datetime import date

import numpy as np
import pandas as pd

from models.arrays import BoolArray
from optimizer.assets.findings import DEFERRED, LAST_TEST_UNKNOWN, OVERDUE, of_kind
from optimizer.judge.judgement import judge
from optimizer.judge.score import score_today
from portfolios.site import Site


def compliance(site: Site, *, as_of: str | date | None = None) -> pd.DataFrame:
    """Count today's safety functions: tested, exempt, wrongly untested, overdue and deferred.

    A function is tested if all of its tests are done, and overdue or deferred if any of them is.

    Parameters:
        site: The site, or the path of its folder or workbook.
        as_of: The month to count in. Default: the later of the site's start and its latest record.

    Returns:
        A row for each `unit`, `kind` and `class`, with the counts `functions`, `tested`, `exempt`,
        `untested_but_required`, `overdue`, `last_test_unknown` and `deferred`. An untested function
        is exempt if good practice asks for no test.

    Raises:
        InputError: The site is given as a path, and cannot be read. Or `as_of` is no month.

    Example:
        >>> int(proofplan.compliance(site)["functions"].sum()) == len(site.functions)
        True
    """
    today, count = judge(score_today(site), as_of).score, len(site.functions)
    assets, jobs = today.assets, today.assets.jobs
    kinds = {"overdue": OVERDUE, "last_test_unknown": LAST_TEST_UNKNOWN, "deferred": DEFERRED}
    marks = {
        column: jobs.tags.isin(of_kind(today.findings, kind)["tag"])
        for column, kind in kinds.items()
    }
    for deferred in (jobs.deferred_full, jobs.deferred_partial):
        marks["overdue"] |= (deferred.due < 0) & ~deferred.is_approved

    def in_any_of_its_tests(applies: BoolArray) -> BoolArray:
        return np.bincount(assets.parts.protection, applies[assets.parts.job])[:count] > 0

    tested = ~in_any_of_its_tests(np.isinf(today.policies.any_gap_months))
    exempt = ~tested & today.standing.good_practice[:count]
    table = site.functions[["unit", "kind", "class"]].assign(
        functions=1,
        tested=tested,
        exempt=exempt,
        untested_but_required=~tested & ~exempt,
        **{column: in_any_of_its_tests(applies) for column, applies in marks.items()},
    )
    return table.groupby(["unit", "kind", "class"]).sum().reset_index()
