"""Parts of a site, and changed copies of it."""
