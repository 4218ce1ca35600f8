"""The Assets screen and its panels."""
