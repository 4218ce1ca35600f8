"""Turns a file's bytes into a grid of cells, and a settings file into plain values."""
