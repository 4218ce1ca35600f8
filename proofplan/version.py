"""Gives the product's version, under its public name."""

from portfolios.version import __version__

__all__ = ["__version__"]
