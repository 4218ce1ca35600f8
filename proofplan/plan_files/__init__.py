"""A plan's files: writing its folder, and reading it back."""
