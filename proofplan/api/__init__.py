"""The public functions, listed in `proofplan/__init__.pyi`, and those that the screens need."""
