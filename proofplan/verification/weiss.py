"""Verify Weiss's examples, where inspection takes 0.01 of a mean life and replacement 0.05.

The paper gives curves, so these values were calculated independently from its equations.
"""

from collections.abc import Iterator

from models.inspection.policies import InspectedItem, weibull_life
from proofplan.verification.comparison import Comparison, recomputed

_SOURCE = "Weiss, recomputed"
_QUANTITIES = ("best interval", "its readiness", "eq. 21", "eq. 22", "eq. 39")
_TABLE = (
    (1, 0, ("0.13817", "0.83461", "0.14142", "0.83583", "0.79365")),
    (1, 0.25, ("0.10832", "0.80516", "0.10954", "0.80586", "0.77263")),
    (1, 0.9, ("0.03243", "0.56768", "0.03244", "0.56772", "0.56102")),
    (2, 0.25, ("0.10954", "0.80586", "0.10954", "0.80586", "0.77263")),
)


def comparisons() -> Iterator[Comparison]:
    for shape, miss, values in _TABLE:
        item = _item(shape, miss)
        best, near = item.best_periodic(), item.approximate_periodic()
        found = (
            best.interval,
            best.readiness,
            near.interval,
            near.readiness,
            item.best_random().readiness,
        )
        for quantity, printed, computed in zip(_QUANTITIES, values, found, strict=True):
            yield recomputed(_SOURCE, f"{quantity}, shape {shape}, miss {miss}", printed, computed)
    alone = _item(1, 0).best_replacement()
    yield recomputed(_SOURCE, "eq. 42, best interval", "0.3004", alone.interval)
    yield recomputed(_SOURCE, "eq. 42, its readiness", "0.74052", alone.readiness)
    for miss, printed in ((0, "0"), (0.9, "1")):
        wins = alone.readiness > _item(1, miss).best_periodic().readiness
        yield Comparison(
            "Weiss, section 4", f"replacement wins (1: yes), miss {miss}", printed, wins
        )
    readiness = _item(1, 0.25).replacement_readiness(0.1, 4)
    reason = "Eq. 43 as printed omits some inspections; they are counted here."
    yield recomputed(_SOURCE, "eq. 43, interval 0.1, N = 4", "0.7632", readiness, reason)


def _item(shape: float, miss_probability: float) -> InspectedItem:
    return InspectedItem(
        life=weibull_life(mean=1, shape=shape),
        inspection_time=0.01,
        replacement_time=0.05,
        miss_probability=miss_probability,
    )
