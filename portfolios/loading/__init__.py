"""Loads a site from a folder, a workbook or the file of one table."""

from os import PathLike
from pathlib import Path

from portfolios.schema.problems import InputError as InputError
from portfolios.site import Site


def load_site(path: str | PathLike[str]) -> Site:
    """Return the checked site in these files, or raise an InputError that lists every fault."""
    from portfolios.loading.opened_site import open_site

    return open_site(Path(path).expanduser()).site
