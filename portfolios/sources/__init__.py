"""From a file's bytes to a grid of cells, and from a settings file to plain values."""
