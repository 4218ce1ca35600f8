"""Check the ranges of the inputs to a model that is run on its own."""

import math


def require(
    name: str, value: float, least: float = 0, most: float = math.inf, open_ends: str = ""
) -> None:
    """Raise if the value is out of range.

    `open_ends` holds "least", "most" or both, where that end itself is refused.
    """
    above = value > least if "least" in open_ends else value >= least
    below = value < most if "most" in open_ends or math.isinf(most) else value <= most
    if not (above and below):
        lower = f"{'above' if 'least' in open_ends else 'at least'} {least:g}"
        upper = f" and {'below' if 'most' in open_ends else 'at most'} {most:g}"
        raise ValueError(f"{name} is {value:g}; it must be {lower}{upper * math.isfinite(most)}")
