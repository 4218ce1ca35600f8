"""Checks before a solve that an output can be written and would spoil no input."""

import os
from collections.abc import Iterable
from pathlib import Path

from portfolios.loading.site_files import SETTINGS_FILE, TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from portfolios.schema.problems import InputError
from proofplan.storage.output_sets import PLAN_OUTPUT, OutputSet

_DOCUMENTS = (".pdf", ".doc", ".docx", ".odt", ".rtf", *TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)
_PRINT_IT = " For a PDF, open the page in a browser and print it to a file."


def check_not_document(folder: Path, remedy: str) -> None:
    """Raise InputError if a folder to write is named like a document, such as case.pdf."""
    if (suffix := folder.suffix.lower()) in _DOCUMENTS and not folder.is_dir():
        advice = remedy + _PRINT_IT * (suffix == ".pdf")
        raise InputError(f"This output cannot be one {suffix} file. {advice}")


def check_not_pdf(folder: Path) -> None:
    if folder.suffix.lower() == ".pdf":
        check_not_document(folder, "Name a folder.")


def check_folder(folder: Path) -> None:
    nearest = next(each for each in (folder, *folder.resolve().parents) if each.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest} is a file. Name a folder for the output.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"You may not write in {nearest}. Name another folder for the output.")


def check_output(folder: Path, output: OutputSet, source: Path | None) -> None:
    """Raise InputError unless `folder` can take the output without harm to the site at `source`."""
    check_folder(folder)
    check_not_pdf(folder)
    for name in output.files:
        check_not_input(folder / name, source)
        if (folder / name).is_dir():
            raise InputError(f"{folder / name} is a folder. Rename it, or name another folder.")
    for name in output.folders:
        check_folder(folder / name)
    for place in (folder, *(folder / name for name in output.folders)):
        if output.resembles_site_tables and _is_site_folder(place, source):
            raise InputError(
                f"{place} holds the site, and the output's tables would be taken for the site's. "
                f"Name another folder, such as {place / output.name}."
            )


def check_file(path: Path, source: Path | None = None, plan: Path | None = None) -> None:
    """Raise InputError if this file would replace a part of the site or plan that was read."""
    check_folder(path.parent)
    is_table = path.suffix.lower() in (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, ".toml")
    if path.is_dir() or (is_table and _is_site_folder(path.parent, source)):
        raise InputError(f"{path} is a folder or a part of the site. Name a new file.")
    check_not_input(path, source)
    if plan:
        folder = plan if plan.is_dir() else plan.parent
        if _is_one_of(path, (folder / name for name in PLAN_OUTPUT.files)):
            raise InputError(f"{path} is a part of the plan that was read. Name a new file.")


def page_path(given: str | os.PathLike[str]) -> Path:
    path = Path(given).expanduser()
    if path.suffix.casefold() not in (".html", ".htm") or path.is_dir():
        advice = _PRINT_IT * (path.suffix.lower() == ".pdf")
        raise InputError(f"This is a web page: name a file that ends in .html, not {path}.{advice}")
    return path


def check_not_input(path: Path, source: Path | None) -> None:
    if source and _is_one_of(path, (source, *source.resolve().parents)):
        raise InputError(f"The output would replace the input {source}. Name another place.")


def _is_site_folder(folder: Path, source: Path | None) -> bool:
    if source is None:
        return False
    if source.is_dir():
        return _is_one_of(folder, [source])
    has_settings = source.suffix.lower() == ".toml" or (folder / SETTINGS_FILE).exists()
    return has_settings and _is_one_of(folder, [source.parent])


def _is_one_of(path: Path, others: Iterable[Path]) -> bool:
    """Return whether a path is the same file as one of these, even by a link or in another case."""
    path = path.resolve()
    return path.exists() and any(each.exists() and path.samefile(each) for each in others)
