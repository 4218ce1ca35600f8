"""Combine judgements of yes, no and don't know by Dempster's rule."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

# Three shares rounded to whole percentages may be out by this much; they are rescaled.
SUM_TOLERANCE = 0.0101


@dataclass(frozen=True)
class Belief:
    """A belief says whether a factor makes error more likely.

    `conflict` is the mass that the rule discarded.
    """

    yes: float
    no: float
    dont_know: float
    conflict: float


def combine_judgements(judgements: ArrayLike) -> Belief:
    """Combine independent experts by Dempster's rule (Zipoli et al., eqs. 2 to 4).

    Parameters:
        judgements: Each expert's (yes, no, don't know), as fractions that sum to 1.

    Returns:
        The combined `yes`, `no` and `dont_know`, and the `conflict` that the rule discarded.

    Raises:
        ValueError: A judgement is not three such fractions, or one expert is sure of yes and
            another of no.

    Example:
        >>> belief = combine_judgements([(0.12, 0.72, 0.16), (0.19, 0.64, 0.17)])
        >>> round(belief.yes, 5), round(belief.conflict, 4)
        (0.09359, 0.2136)
    """
    masses = np.atleast_2d(np.asarray(judgements, dtype=float))
    if masses.ndim != 2 or masses.shape[1] != 3 or not len(masses):
        raise ValueError("each judgement needs three shares: yes, no and don't know")
    totals = masses.sum(axis=1)
    for shares, total in zip(masses.tolist(), totals, strict=True):
        if not (min(shares) >= 0 and abs(total - 1) <= SUM_TOLERANCE):
            raise ValueError(f"the judgement {shares} must be fractions that sum to 1")

    combined, agreement = np.array([0.0, 0.0, 1.0]), 1.0
    for yes, no, dont_know in masses / totals[:, None]:
        combined = combined * [yes + dont_know, no + dont_know, 0] + combined[2] * np.array(
            [yes, no, dont_know]
        )
        kept = float(combined.sum())
        if kept == 0:
            raise ValueError("total conflict: one expert is sure of yes and another is sure of no")
        combined, agreement = combined / kept, agreement * kept
    yes, no, dont_know = combined.tolist()
    return Belief(yes, no, dont_know, conflict=max(1 - agreement, 0.0))
