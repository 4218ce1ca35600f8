"""Holds an evaluator for each kind of asset, in a module that has the name of the kind's table."""
