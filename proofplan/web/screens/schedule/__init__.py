"""The Schedule screen and its panels."""
