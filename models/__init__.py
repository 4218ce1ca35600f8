"""The published models, as pure functions on arrays."""
