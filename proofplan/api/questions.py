"""Public what-if questions that need no solver."""

from optimizer.whatif import deferral, extension
from optimizer.whatif.deferral import Deferral
from optimizer.whatif.extension import WhatIf
from optimizer.whatif.turnaround import answer
from optimizer.whatif.turnaround.answer_types import Turnaround
from proofplan.plan_files.by_path import taking_paths

__all__ = ["Deferral", "Turnaround", "WhatIf", "defer", "turnaround", "what_if"]

defer = taking_paths(deferral.defer)
what_if = taking_paths(extension.what_if)
turnaround = taking_paths(answer.turnaround)
