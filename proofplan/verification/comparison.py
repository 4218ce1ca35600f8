"""Compare one reference value with ours."""

from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple


class Basis(StrEnum):
    """A basis says where a reference value comes from."""

    PUBLISHED = "published"  # read in the source itself
    TRANSCRIBED = "transcribed"  # read in someone else's copy of the source
    RECOMPUTED = "recomputed"  # calculated with no code of proofplan's, and printed nowhere


class Comparison(NamedTuple):
    source: str
    quantity: str
    printed: str  # as text, so that its digits give the tolerance
    computed: float
    # Where we differ from the source: the value that an independent calculation gives, and why.
    corrected: str = ""
    reason: str = ""
    tolerance: float = 0  # only where the source's own rounding needs more than half a last digit
    basis: Basis = Basis.PUBLISHED
    misprint: bool = False  # only where the source itself shows that the value is a slip

    def matches(self, text: str) -> bool:
        """Return whether our value is within half a last digit of this one, or the tolerance."""
        half_digit = 10.0 ** int(Decimal(text).as_tuple().exponent) / 2
        return abs(self.computed - float(text)) <= max(half_digit * (1 + 1e-9), self.tolerance)


def recomputed(
    source: str, quantity: str, value: str, computed: float, reason: str = ""
) -> Comparison:
    return Comparison(source, quantity, value, computed, reason=reason, basis=Basis.RECOMPUTED)
