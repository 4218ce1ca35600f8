"""The public functions. `proofplan/__init__.pyi` lists them."""
