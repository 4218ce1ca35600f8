"""The What if screen and its panels."""
