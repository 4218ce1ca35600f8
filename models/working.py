"""Show an equation with its numbers put in, so that a reader can redo it."""

from typing import NamedTuple

TIMES = "\N{MULTIPLICATION SIGN}"


class Step(NamedTuple):
    label: str
    equation: str  # with numbers; a definition of a function of t has no result
    result: float | None


def step(label: str, template: str, result: float | None, **numbers: float) -> Step:
    """Return the step with its numbers put in.

    `template` writes products with *, and has a {name} for each number.
    """
    filled = template.format(**{name: f"{number:.6g}" for name, number in numbers.items()})
    return Step(label, filled.replace("*", TIMES), None if result is None else float(result))
