"""Provides invented sites: a small one to read and try things on, and a generator of large ones."""

from pathlib import Path

from portfolios.examples.synthetic import synthetic_site as synthetic_site
from portfolios.loading import load_site
from portfolios.site import Site

DEMO_FOLDER = Path(__file__).parent / "demo"


def demo_site() -> Site:
    """Load an invented works of three units, with the examples of the models' source papers.

    Returns:
        The checked site. Its plan starts in January 2027.

    Example:
        >>> proofplan.demo_site()
        <Site 'Demo works (invented data)': 80 assets>
    """
    return load_site(DEMO_FOLDER)
