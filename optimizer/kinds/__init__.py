"""One evaluator for each asset kind, behind the interface in `base`."""
