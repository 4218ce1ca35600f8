"""Checks and costs any plan, with no solver."""
