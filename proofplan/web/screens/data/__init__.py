"""The Data screen and its panels."""
