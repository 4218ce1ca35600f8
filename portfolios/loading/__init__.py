"""Loads a site from a folder, a workbook or the file of one table."""

from os import PathLike
from pathlib import Path

from portfolios.schema.problems import InputError as InputError
from portfolios.site import Site


def load_site(path: str | PathLike[str]) -> Site:
    """Read a site from its files, and check it.

    Parameters:
        path: A folder of CSV files with site.toml, a workbook, or one table's file.
            docs/site-format.md describes them.

    Returns:
        The checked site. Its `notes` say what was converted or ignored, and its `defaults` what was
        assumed.

    Raises:
        InputError: The files cannot be read or hold faults. It lists every fault at once.

    Example:
        >>> folder = proofplan.write_site(site, "works")
        >>> proofplan.load_site("works")
        <Site 'Demo works (invented data)': 80 assets>
    """
    from portfolios.loading.opened_site import open_site

    return open_site(Path(path).expanduser()).site
