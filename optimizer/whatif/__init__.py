"""Questions about changes: a longer interval, a late test, a different site."""
