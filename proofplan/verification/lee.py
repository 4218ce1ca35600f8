"""Verify the valve of Lee et al., which fails at 2.1e-6 an hour and has both HEPs at 0.1."""

from collections.abc import Iterator

from models.arrays import HOURS_PER_YEAR
from models.relief_valve.markov import ReliefValve
from proofplan.verification.comparison import Comparison, recomputed

# Years; the paper's PFD; then, calculated independently: that PFD, the long-run PFD, leaks a year.
_TABLE = (
    (1, "0.011", "0.01095", "0.01314", "0.1895"),
    (2, "0.022", "0.02172", "0.02599", "0.0950"),
    (3, "0.032", "0.03231", "0.03856", "0.0634"),
    (4, "0.043", "0.04273", "0.05087", "0.0476"),
    (10, "0.1018", "0.10187", "0.11947", "0.0192"),
)


def comparisons() -> Iterator[Comparison]:
    valve = ReliefValve(lambda_fto_per_hour=2.1e-6, hep_isolation=0.1, hep_test=0.1)
    again = "Lee et al., recomputed"
    for years, printed, state_3, long_run, leaks in _TABLE:
        months, at = 12 * years, f"{years}-year interval"
        pfd = valve.published_pfd(months)
        # The paper's own instant leaves out the 32 hours of maintenance.
        as_published = valve.states(months, [1.5 * years * HOURS_PER_YEAR])[0, 2]
        yield Comparison("Lee et al., section 4", f"PFD, {at}", printed, as_published)
        yield recomputed(again, f"state 3, {at}", state_3, pfd)
        yield recomputed(again, f"long-run PFD, {at}", long_run, valve.long_run_pfd(months))
        yield recomputed(again, f"leaks a year, {at}", leaks, valve.induced_leaks_per_year(months))
    yield recomputed(
        again, "years to a PFD of 0.04", "3.116", valve.longest_interval_months(0.04) / 12
    )
    total = float(valve._phases()[2][4].sum())
    reason = "A row of probabilities must sum to 1: its last entry is 0, not 1."
    yield Comparison(
        "Lee et al., matrix M3", "sum of row 5", "2", total, "1.000000", reason, misprint=True
    )
