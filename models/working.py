"""Show an equation with its numbers put in, so that a reader can redo it."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

TIMES = "\N{MULTIPLICATION SIGN}"
# The terms that a page must explain wherever an equation uses them.
MEAN_OF = "mean of"
BY_ANNEX_B = "PFDavg by IEC 61508-6"


class Step(NamedTuple):
    label: str
    equation: str  # with numbers; a definition of a function of t has no result
    result: float | None


def step(label: str, template: str, result: float | None, **numbers: float) -> Step:
    """Return the step with its numbers put in.

    `template` writes products with *, and has a {name} for each number.
    """
    # A chance near 1 is taken from 1, which leaves few of its digits.
    texts = {name: f"{each:.{9 if 0.99 < each < 1 else 6}g}" for name, each in numbers.items()}
    filled = template.format(**texts)
    return Step(label, filled.replace("*", TIMES), None if result is None else float(result))


def terms_used(steps: Sequence[Mapping[str, Any]]) -> dict[str, bool]:
    """Return whether these saved steps take a mean, call the function g, or follow Annex B.

    >>> terms_used([step("PFDavg", "1 - g({x})", 0.05, x=0.1)._asdict()])
    {'mean': False, 'g': True, 'annex_b': False}
    """
    return {
        "mean": any(MEAN_OF in each["equation"] for each in steps),
        "g": any("g(" in each["equation"] for each in steps),
        "annex_b": any(BY_ANNEX_B in each["label"] for each in steps),
    }
