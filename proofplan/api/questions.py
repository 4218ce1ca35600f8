"""Public what-if questions that need no solver."""

from optimizer.whatif.deferral import Deferral, defer
from optimizer.whatif.extension import WhatIf, what_if

__all__ = ["Deferral", "WhatIf", "defer", "what_if"]
