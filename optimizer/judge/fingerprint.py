"""Makes the fingerprint that a signed page cites.

It covers everything that can change a verdict.
"""

import hashlib
import json

import numpy as np

from optimizer.assets.history import cached_on_site
from optimizer.judge.score import Score
from portfolios.schema import TABLES
from portfolios.schema.assumed import ASSUMED, assumed_cells
from portfolios.schema.lookups import has_column
from portfolios.site import Site
from portfolios.version import __version__


def fingerprint_of(scored: Score) -> str:
    """Return the SHA-256 of a site, its intervals and dates, its first month and the version."""
    policies, tests, overhauls = scored.policies, scored.schedule, scored.overhauls
    facts = [__version__, _of_site(scored.assets.site), scored.assets.as_today, int(scored.began)]
    content = hashlib.sha256(json.dumps(facts).encode())
    for columns in (
        (policies.job, policies.full_months, policies.partial_months, policies.overhaul_months),
        (tests.job, tests.month, tests.is_full),
        (scored.missed.job, scored.missed.month, scored.missed.is_full),
        (overhauls.job, overhauls.month),
    ):
        rows = np.stack(columns, axis=1).astype("<i8")
        content.update(f"\0{len(rows)}\0".encode())
        content.update(rows[np.lexsort(rows.T)].tobytes())
    return content.hexdigest()


@cached_on_site
def _of_site(site: Site) -> str:
    """Return the site's digest, and what that leaves out: where each value comes from."""
    tables = {name: rows for name in TABLES if len(rows := site.table(name))}
    marks = [
        (name, column, np.flatnonzero(is_marked).tolist())
        for name, rows in tables.items()
        if ASSUMED.name in rows
        for column, is_marked in assumed_cells(rows)
    ]
    devices = [
        (name, rows["device"].tolist())
        for name, rows in tables.items()
        if has_column(rows, "device")
    ]
    defaults = [(each.table, each.column, [*map(int, each.rows)]) for each in site.defaults]
    credits = sorted(site.earned_credits)
    return json.dumps([site.digest, sorted(marks), sorted(devices), sorted(defaults), credits])
