"""Public names for evidence from the plant."""

from optimizer.records.evidence import compliance, rate_evidence, with_updated_rates

__all__ = ["compliance", "rate_evidence", "with_updated_rates"]
