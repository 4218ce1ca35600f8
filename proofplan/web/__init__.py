"""Holds the local application that `proofplan serve` runs. It computes no figure of its own."""
