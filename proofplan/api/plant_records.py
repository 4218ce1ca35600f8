"""Public names for evidence from the plant."""

from optimizer.records.compliance import compliance
from optimizer.records.evidence import demand_evidence, rate_evidence, with_updated_rates
from optimizer.records.status import Status, status

__all__ = [
    "Status",
    "compliance",
    "demand_evidence",
    "rate_evidence",
    "status",
    "with_updated_rates",
]
