"""Public names for evidence from the plant."""

from optimizer.programme import compliance as _compliance
from optimizer.programme import evidence
from optimizer.programme import status as _status
from optimizer.programme.status import Status
from proofplan.plan_files.by_path import taking_paths

__all__ = [
    "Status",
    "compliance",
    "demand_evidence",
    "rate_evidence",
    "status",
    "with_updated_rates",
]

compliance = taking_paths(_compliance.compliance)
demand_evidence = taking_paths(evidence.demand_evidence)
rate_evidence = taking_paths(evidence.rate_evidence)
with_updated_rates = taking_paths(evidence.with_updated_rates)
status = taking_paths(_status.status)
