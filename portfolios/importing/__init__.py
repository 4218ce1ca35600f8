"""Turns a plant's own register or log into our tables."""
