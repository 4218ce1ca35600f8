"""Public what-if questions that need no solver."""

from optimizer.whatif.deferral import Deferral, defer
from optimizer.whatif.extension import WhatIf, what_if
from optimizer.whatif.turnaround.answer import turnaround
from optimizer.whatif.turnaround.records import Turnaround

__all__ = ["Deferral", "Turnaround", "WhatIf", "defer", "turnaround", "what_if"]
