"""Hold Wood's rules for SIL E and M/L functions.

The paper is "What is Good Practice for the Proof Testing of Safety Instrumented Systems of Low
Safety Integrity?".
"""

from collections.abc import Mapping

LONGEST_GAP_MONTHS = 48
EXEMPT_ABOVE_DEMANDS_PER_YEAR = 2.0
DEMAND_CREDIT_MONTHS = 12

# Table 2: is a function of this hazard category tested, as SIL E and as M/L?
TABLE_2: Mapping[str, tuple[bool, bool]] = {
    "1": (False, False),
    "2": (False, False),
    "2/3": (True, False),
    "3": (True, False),
    "3/4": (True, False),
    "4": (True, False),
}
