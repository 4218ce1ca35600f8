"""Holds the public functions, listed in `proofplan/__init__.pyi`, and those that screens need."""
