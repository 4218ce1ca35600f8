"""Handles file formats, with no knowledge of plans."""
