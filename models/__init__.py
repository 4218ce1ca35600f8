"""This package holds the published models, as pure functions on arrays."""
