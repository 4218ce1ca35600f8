"""Work packs, test logs and maintenance systems' exports, read against a site."""
