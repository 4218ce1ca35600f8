"""Every published value, recomputed."""

from itertools import chain

import pandas as pd

from proofplan.verification import khakzad, lee, weiss, wood, zipoli
from proofplan.verification.comparison import Comparison

DISAGREES = "DISAGREES"


def verify() -> pd.DataFrame:
    """A row for each value. A known misprint passes only if we match its corrected value."""
    papers = (wood, lee, weiss, khakzad, zipoli)
    rows = [
        (each.source, each.quantity, each.printed, float(each.computed), verdict(each), each.reason)
        for each in chain(*(paper.comparisons() for paper in papers))
    ]
    return pd.DataFrame(
        rows, columns=["source", "quantity", "published", "computed", "verdict", "reason"]
    )


def verdict(comparison: Comparison) -> str:
    if comparison.corrected:
        return "known misprint" if comparison.matches(comparison.corrected) else DISAGREES
    return "agrees" if comparison.matches(comparison.printed) else DISAGREES
