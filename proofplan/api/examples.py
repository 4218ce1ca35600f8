"""Invented sites to try the product on."""

from portfolios.examples import demo_site
from portfolios.examples.synthetic import synthetic_site

__all__ = ["demo_site", "synthetic_site"]
