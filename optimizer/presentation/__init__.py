"""Results as people and programs receive them: printed tables, blank cells and plain values."""
