"""File formats, with no knowledge of plans."""
