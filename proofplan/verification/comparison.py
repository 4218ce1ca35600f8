"""One published value beside ours."""

from decimal import Decimal
from typing import NamedTuple


class Comparison(NamedTuple):
    source: str
    quantity: str
    printed: str  # as text, so that its digits give the tolerance
    computed: float
    # Where the source is wrong: the value that an independent calculation gives, and why.
    corrected: str = ""
    reason: str = ""
    tolerance: float = 0  # only where the source's own rounding needs more than half a last digit

    def matches(self, text: str) -> bool:
        half_digit = 10.0 ** int(Decimal(text).as_tuple().exponent) / 2
        return abs(self.computed - float(text)) <= max(half_digit * (1 + 1e-9), self.tolerance)
