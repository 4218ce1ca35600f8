"""Loads a site or a register with no import, and warns of what an import would ask about it."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from portfolios.layouts.columns import SheetColumns
from portfolios.loading.loader import Loader
from portfolios.loading.opened_site import open_site
from portfolios.messages import message, option
from portfolios.schema.kinds import ASSET_NAMES
from portfolios.schema.problems import Problem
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
    opened = open_site(Path(path).expanduser())
    return with_unasked_questions(opened.site, opened.loader)


def with_unasked_questions(site: Site, loader: Loader) -> Site:
    """Return the site with a warning for each unread column that an import would ask about."""
    warned = {(note.table, note.column) for note in site.notes if note.kind == "warning"}
    notes = [
        note
        for table, columns in loader.columns.items()
        if table in (*ASSET_NAMES, "elements", "devices")
        for note in _warnings(columns, list(loader.options.ignore))
        if (note.table, note.column) not in warned
    ]
    return replace(site, notes=(*notes, *site.notes)) if notes else site


def _warnings(columns: SheetColumns, ignore: list[str]) -> list[Problem]:
    read = {source.header for source in columns.sources}
    if all(text in read or text.startswith("#") for text in columns.header.texts):
        return []
    # Most sites have no unread column, and need not load these.
    from portfolios.importing.mappings import RegisterSheet
    from portfolios.importing.questions.registers import questions_about
    from portfolios.importing.questions.unread import SheetInQuestion

    sheet = SheetInQuestion(columns, RegisterSheet(columns.table, ignore=ignore), {})
    return [
        Problem.note(
            "warning",
            each.sheet,
            each.column,
            message(
                f"{each.with_samples} The likeliest answer is: {each.answers[0].label}. A plan "
                "leaves this out, and may be unsafe for it. Answer with ",
                option(function="import_register"),
                ", or start the header with # if it does not matter.",
            ),
        )
        for each in questions_about(sheet)
        if each.column not in read
    ]
