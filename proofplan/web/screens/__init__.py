"""Holds the screens, each in a module, or in a folder with its panels."""
