"""Turn an index into a human error probability by SLIM."""

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import FloatArray

# The anchors that the constants of Zipoli et al. imply, and that their Tables 5 and 6 follow.
# They are not the anchors that the paper states.
TABULATED_BEST_HEP = 10**-0.5
TABULATED_WORST_HEP = 10 ** (0.45424 - 0.5)


def slim_hep(index: ArrayLike, *, best_hep: float, worst_hep: float) -> FloatArray:
    """Turn an index into a HEP, whose logarithm is linear in it (Zipoli et al., eq. 7).

    Parameters:
        index: From 0 to 1. It grows with error.
        best_hep: The HEP at index 0.
        worst_hep: The HEP at index 1.

    Returns:
        The human error probability for each index.

    Raises:
        ValueError: The index is out of range, or the anchors break 0 < best_hep < worst_hep <= 1.

    Example:
        >>> f"{slim_hep(0.0661, best_hep=1e-5, worst_hep=0.9):.1e}"
        '2.1e-05'
    """
    if not 0 < best_hep < worst_hep <= 1:
        raise ValueError(
            f"the anchors are best_hep {best_hep:g} and worst_hep {worst_hep:g}; "
            "they need 0 < best_hep < worst_hep <= 1"
        )
    values = np.asarray(index, dtype=float)
    if not np.all((values >= 0) & (values <= 1)):
        raise ValueError(f"the index is {values}; it must be from 0 to 1")
    return np.asarray(best_hep * (worst_hep / best_hep) ** values)
