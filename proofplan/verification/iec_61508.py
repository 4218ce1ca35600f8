"""Verify the simplified equations against cells of the tables in IEC 61508-6 Annex B."""

from collections.abc import Iterator

from models.safety_function.single import Element, assess_function
from proofplan.verification.comparison import Basis, Comparison

# IEC 61508-6:2010, as transcribed by the PRISM SIL engine project. Beta_d is half of beta, and
# MTTR and MRT are 8 hours. Columns: table, voting, dangerous rate per hour, diagnostic coverage,
# beta, months between tests, test coverage, PFDavg.
_PFD_CELLS = (
    ("B.2", "1oo1", 5e-8, 0.0, 0, 6, 1, "1.1e-4"),
    ("B.2", "1oo1", 2.5e-6, 0.9, 0, 6, 1, "5.7e-4"),
    ("B.2", "1oo2", 5e-8, 0.0, 0.1, 6, 1, "1.1e-5"),
    ("B.2", "1oo2", 2.5e-6, 0.6, 0.02, 6, 1, "5.0e-5"),
    ("B.2", "1oo2", 5e-8, 0.9, 0.02, 6, 1, "2.2e-7"),
    ("B.2", "1oo2", 2.5e-6, 0.9, 0.2, 6, 1, "1.1e-4"),
    ("B.2", "1oo2", 5e-8, 0.99, 0.2, 6, 1, "2.6e-7"),
    ("B.2", "2oo2", 5e-6, 0.6, 0, 6, 1, "8.8e-3"),
    ("B.2", "2oo3", 2.5e-7, 0.0, 0.02, 6, 1, "1.2e-5"),
    ("B.2", "2oo3", 5e-6, 0.0, 0.2, 6, 1, "2.5e-3"),
    ("B.2", "2oo3", 2.5e-7, 0.6, 0.2, 6, 1, "4.4e-5"),
    ("B.2", "2oo3", 5e-6, 0.9, 0.1, 6, 1, "1.2e-4"),
    ("B.2", "2oo3", 2.5e-7, 0.99, 0.1, 6, 1, "6.5e-7"),
    ("B.2", "1oo3", 5e-6, 0.0, 0.02, 6, 1, "2.2e-4"),
    ("B.2", "1oo3", 2.5e-7, 0.99, 0.02, 6, 1, "1.3e-7"),
    ("B.3", "1oo1", 2.5e-5, 0.6, 0, 12, 1, "4.4e-2"),
    ("B.3", "1oo2", 5e-7, 0.0, 0.02, 12, 1, "5.0e-5"),
    ("B.3", "1oo2", 2.5e-5, 0.0, 0.2, 12, 1, "3.2e-2"),
    ("B.3", "1oo2", 5e-7, 0.6, 0.2, 12, 1, "1.8e-4"),
    ("B.3", "1oo2", 2.5e-5, 0.9, 0.1, 12, 1, "1.3e-3"),
    ("B.3", "1oo2", 5e-7, 0.99, 0.1, 12, 1, "2.4e-6"),
    ("B.3", "2oo2", 5e-8, 0.6, 0, 12, 1, "1.8e-4"),
    ("B.3", "2oo2", 2.5e-6, 0.99, 0, 12, 1, "2.6e-4"),
    ("B.3", "2oo3", 5e-8, 0.0, 0.2, 12, 1, "4.4e-5"),
    ("B.3", "2oo3", 2.5e-6, 0.6, 0.1, 12, 1, "5.1e-4"),
    ("B.3", "2oo3", 5e-8, 0.9, 0.1, 12, 1, "2.2e-6"),
    ("B.3", "2oo3", 2.5e-6, 0.99, 0.02, 12, 1, "2.5e-6"),
    ("B.3", "1oo3", 5e-8, 0.0, 0.02, 12, 1, "4.4e-6"),
    ("B.3", "1oo3", 2.5e-6, 0.9, 0.02, 12, 1, "2.2e-5"),
    ("B.9", "1oo2", 5e-6, 0, 0.1, 12, 1, "2.7e-3"),
    ("B.9", "1oo2", 5e-6, 0, 0.1, 12, 0.9, "6.0e-3"),
    ("B.9", "1oo2", 5e-6, 0.6, 0.1, 12, 1, "9.7e-4"),
    ("B.9", "1oo2", 5e-6, 0.6, 0.1, 12, 0.9, "2.0e-3"),
    ("B.9", "1oo2", 5e-6, 0.9, 0.1, 12, 1, "2.3e-4"),
    ("B.9", "1oo2", 5e-6, 0.9, 0.1, 12, 0.9, "4.4e-4"),
    ("B.9", "1oo2", 5e-6, 0.99, 0.1, 12, 1, "2.4e-5"),
    ("B.9", "1oo2", 5e-6, 0.99, 0.1, 12, 0.9, "4.4e-5"),
)
# Table B.13, from the same transcription, at 12 months. Columns: voting, dangerous rate per hour,
# diagnostic coverage, beta, PFH, and where the equations give another PFH, that one. All four such
# cells of the 216 transcribed are here.
_PFH_CELLS = (
    ("1oo1", 2.5e-6, 0.0, 0.0, "2.5e-6", ""),
    ("1oo1", 2.5e-5, 0.6, 0.0, "1.0e-5", ""),
    ("1oo1", 2.5e-7, 0.99, 0.0, "2.5e-9", ""),
    ("1oo2", 2.5e-6, 0.0, 0.02, "1.0e-7", ""),
    ("1oo2", 2.5e-5, 0.0, 0.1, "6.9e-6", ""),
    ("1oo2", 2.5e-7, 0.6, 0.02, "2.1e-9", ""),
    ("1oo2", 2.5e-6, 0.6, 0.1, "1.1e-7", ""),
    ("1oo2", 2.5e-5, 0.6, 0.2, "2.6e-6", ""),
    ("1oo2", 2.5e-7, 0.9, 0.1, "2.5e-9", ""),
    ("1oo2", 2.5e-6, 0.9, 0.2, "5.0e-8", ""),
    ("1oo2", 2.5e-5, 0.99, 0.02, "5.6e-9", ""),
    ("1oo2", 2.5e-7, 0.99, 0.2, "5.0e-10", ""),
    ("1oo2", 2.5e-5, 0.99, 0.2, "5.1e-8", "5.047e-8"),
    ("2oo2", 2.5e-6, 0.0, 0.0, "5.0e-6", ""),
    ("2oo2", 2.5e-5, 0.6, 0.0, "2.0e-5", ""),
    ("2oo2", 2.5e-7, 0.99, 0.0, "5.0e-9", ""),
    ("2oo3", 2.5e-6, 0.0, 0.02, "2.1e-7", ""),
    ("2oo3", 2.5e-5, 0.0, 0.1, "1.6e-5", ""),
    ("2oo3", 2.5e-7, 0.6, 0.02, "2.3e-9", ""),
    ("2oo3", 2.5e-6, 0.6, 0.1, "1.2e-7", ""),
    ("2oo3", 2.5e-5, 0.6, 0.2, "3.8e-6", ""),
    ("2oo3", 2.5e-7, 0.9, 0.1, "2.5e-9", ""),
    ("2oo3", 2.5e-6, 0.9, 0.2, "5.1e-8", ""),
    ("2oo3", 2.5e-5, 0.99, 0.02, "6.9e-9", ""),
    ("2oo3", 2.5e-7, 0.99, 0.2, "5.0e-10", ""),
    ("1oo3", 2.5e-6, 0.0, 0.02, "5.1e-8", ""),
    ("1oo3", 5e-6, 0.0, 0.02, "1.1e-7", ""),
    ("1oo3", 2.5e-5, 0.0, 0.02, "1.4e-6", "1.634e-6"),
    ("1oo3", 5e-6, 0.6, 0.02, "4.0e-8", "4.059e-8"),
    ("1oo3", 2.5e-5, 0.6, 0.02, "2.6e-7", "2.739e-7"),
    ("1oo3", 2.5e-7, 0.99, 0.02, "5.0e-11", ""),
)
_WHY_PFH_DIFFERS = {
    "1oo2": "The equations give a figure that rounds one digit lower. The cause is not known.",
    "1oo3": "The table fits T/4 for the second down time. T/3 is right, and gives a higher figure.",
}


def comparisons() -> Iterator[Comparison]:
    for table, voting, rate, detected, beta, months, coverage, printed in _PFD_CELLS:
        group = _group(voting, rate, detected, beta, coverage)
        result = assess_function(
            group, full_interval_months=months, mission_months=120, method="iec"
        )
        quantity = f"PFDavg, {voting}, {rate:g}/h, DC {detected:g}, beta {beta:g}, PTC {coverage:g}"
        source = f"IEC 61508-6, table {table}"
        yield Comparison(source, quantity, printed, result.pfd_avg, basis=Basis.TRANSCRIBED)
    for voting, rate, detected, beta, printed, by_equation in _PFH_CELLS:
        group = _group(voting, rate, detected, beta, 1)
        yield Comparison(
            "IEC 61508-6, table B.13",
            f"PFH, {voting}, {rate:g}/h, DC {detected:g}, beta {beta:g}",
            printed,
            assess_function(group, full_interval_months=12, method="iec").pfh_per_hour,
            by_equation,
            _WHY_PFH_DIFFERS[voting] if by_equation else "",
            basis=Basis.TRANSCRIBED,
        )


def _group(voting: str, rate: float, detected: float, beta: float, coverage: float) -> Element:
    return Element(
        voting=voting,
        lambda_du_per_hour=rate * (1 - detected),
        lambda_dd_per_hour=rate * detected,
        beta=beta,
        beta_d=beta / 2,
        full_coverage=coverage,
        mttr_hours=8,
    )
