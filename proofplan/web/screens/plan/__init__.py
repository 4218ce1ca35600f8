"""The Plan screen and its panels."""
