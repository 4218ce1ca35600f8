"""Finds how far a unit's next shutdown can slip, and what would let it slip further."""
