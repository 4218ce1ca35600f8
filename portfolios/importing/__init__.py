"""A plant's own register to our tables."""
