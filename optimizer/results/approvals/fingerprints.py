"""Extends a fingerprint to what the approvals add to a verdict."""

import hashlib


def with_approval_point(fingerprint: str, point: str) -> str:
    """Return a fingerprint that covers this sentence too. With no sentence, it is the same one."""
    return hashlib.sha256(f"{fingerprint}{point}".encode()).hexdigest() if point else fingerprint
