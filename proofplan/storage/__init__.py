"""Safe writing: locks, changes that arrive whole, and a site's revisions."""
