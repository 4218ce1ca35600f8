"""Writes files safely, with locks, changes that arrive whole, and a site's revisions."""
