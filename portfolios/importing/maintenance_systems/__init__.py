"""Reads work packs, test logs and the exports of maintenance systems against a site."""
