"""Writes a deferral's record."""

from os import PathLike
from pathlib import Path

from optimizer.whatif.deferral import Deferral
from portfolios.schema.problems import InputError
from proofplan.documents.deferral import deferral_html
from proofplan.files.atomic import write_text_file


def write_deferral(
    deferral: Deferral, path: str | PathLike[str], *, reason: str = "", measures: str = ""
) -> None:
    """Write the record as one HTML page. A blank reason or measures leaves a box to fill in."""
    path = Path(path)
    if path.suffix.casefold() not in (".html", ".htm") or path.is_dir():
        raise InputError(f"The record is a web page: name a file that ends in .html, not {path}.")
    page = deferral_html(deferral, reason, measures)
    write_text_file(path, page)
