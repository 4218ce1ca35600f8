"""Compare the models' results with published, transcribed and recomputed values."""

from itertools import chain

import pandas as pd

from proofplan.verification import as_built, iec_61508, khakzad, lee, weiss, wood, zipoli
from proofplan.verification.comparison import Comparison

DISAGREES = "DISAGREES"


def verify() -> pd.DataFrame:
    """Run every model on the cases that have a reference value. See docs/verification.md.

    Returns:
        A row for each value. `published` is the reference value, and `basis` says whether it is
        published, transcribed or recomputed. `verdict` is "agrees", "known misprint", "not
        reproduced" or "DISAGREES". The middle two need ours to match an independent calculation,
        and come with a `reason`.

    Example:
        >>> "DISAGREES" in proofplan.verify()["verdict"].tolist()
        False
    """
    sources = (wood, iec_61508, as_built, lee, weiss, khakzad, zipoli)
    return pd.DataFrame(
        {
            "source": each.source,
            "quantity": each.quantity,
            "basis": str(each.basis),
            "published": each.printed,
            "computed": float(each.computed),
            "verdict": verdict(each),
            "reason": each.reason,
        }
        for each in chain(*(source.comparisons() for source in sources))
    )


def verdict(comparison: Comparison) -> str:
    if not comparison.matches(comparison.corrected or comparison.printed):
        return DISAGREES
    if not comparison.corrected:
        return "agrees"
    return "known misprint" if comparison.misprint else "not reproduced"
