"""Verify the first task of Zipoli et al., and the step from index to HEP for all nine."""

from collections.abc import Iterator
from dataclasses import asdict

from models.human_error.assessment import Factor, assess_task
from models.human_error.slim import TABULATED_BEST_HEP, TABULATED_WORST_HEP, slim_hep
from proofplan.verification.comparison import Comparison, recomputed

# Table 3's two experts, then yes, no, don't know and conflict, calculated independently.
_FACTORS = {
    "work memory": ([(0.12, 0.72, 0.16), (0.19, 0.64, 0.17)], "0.09359 0.87182 0.03459 0.2136"),
    "routine": ([(0.21, 0.73, 0.06), (0.15, 0.80, 0.05)], "0.07059 0.92526 0.00415 0.2775"),
    "work overload": ([(0.11, 0.66, 0.23), (0.07, 0.83, 0.10)], "0.04035 0.93299 0.02667 0.1375"),
    "clarity of signs": (
        [(0.15, 0.78, 0.07), (0.17, 0.78, 0.05)],
        "0.05983 0.93550 0.00466 0.2496",
    ),
}
_INDEX_AND_HEP = {
    "table 5": (
        (0.0661, 0.0721, 0.0728, 0.0566, 0.0757, 0.0584, 0.0608, 0.0727, 0.1037),
        "0.339 0.341 0.341 0.336 0.342 0.336 0.337 0.341 0.352",
    ),
    "table 6": (
        (0.0511, 0.0611, 0.0629, 0.0860, 0.0759, 0.0639, 0.0526, 0.0507, 0.0139),
        "0.333 0.337 0.337 0.345 0.342 0.338 0.334 0.333 0.320",
    ),
}
_TABLE_TOLERANCE = 0.001  # the tables round some last digits and cut others off


def comparisons() -> Iterator[Comparison]:
    factors = [Factor(name, judgements) for name, (judgements, _) in _FACTORS.items()]
    task = assess_task(factors, best_hep=1e-5, worst_hep=0.9, unknown_is_adverse=False)
    for factor in task.factors:
        values = zip(asdict(factor.belief).items(), _FACTORS[factor.name][1].split(), strict=True)
        for (mass, computed), printed in values:
            yield recomputed(
                "Zipoli et al., recomputed", f"{factor.name}: {mass}", printed, computed
            )
    yield Comparison("Zipoli et al., table 5", "index of task 1", "0.0661", task.index)
    reason = "Eq. 8's constants contradict the stated anchors, 0.9 and 1e-5."
    quantity = "HEP of task 1 by the stated anchors"
    yield Comparison("Zipoli et al., eq. 8", quantity, "0.339", task.hep, "2.1e-5", reason)
    fitted = "With constants fitted to the tables, not the stated anchors."
    for table, (indices, heps) in _INDEX_AND_HEP.items():
        found = slim_hep(indices, best_hep=TABULATED_BEST_HEP, worst_hep=TABULATED_WORST_HEP)
        for number, (printed, hep) in enumerate(zip(heps.split(), found, strict=True), start=1):
            source, quantity = f"Zipoli et al., {table}", f"HEP of task {number}"
            yield Comparison(
                source, quantity, printed, hep, reason=fitted, tolerance=_TABLE_TOLERANCE
            )
