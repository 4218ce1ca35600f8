"""Tells what type a file is, and opens it as sheets."""

import re
from collections.abc import Callable
from pathlib import Path

from portfolios.schema.problems import InputError, Problem
from portfolios.sources.sheets import Sheet
from portfolios.sources.text_files import text_grid

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_STARTS = {
    rb"%PDF-": "a PDF document",
    rb"\{\\rtf": "a word-processor document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"SQLite format|.{4}Standard (Jet|ACE)": "a database",
    rb"(\xef\xbb\xbf)?\s*<(!doctype html|html|table)": "a web page",
    rb"(\xef\xbb\xbf)?\s*<\?xml": "an XML file",
}
_OTHER_SUFFIXES = {
    **dict.fromkeys((".doc", ".docx", ".odt"), "a word-processor document"),
    **dict.fromkeys((".ppt", ".pptx"), "a presentation"),
    **dict.fromkeys((".zip", ".7z", ".gz", ".rar"), "an archive"),
    ".json": "a JSON file",
    ".xlsb": "a binary workbook",
    ".numbers": "a Numbers workbook",
    ".parquet": "a Parquet file",
}
Encoding = Callable[[], str]  # called only when a text file is read: the settings may give it


def read_sheets(path: Path, content: bytes, encoding: Encoding) -> list[Sheet]:
    """Return a file's sheets. Its first bytes tell its type, since an .xls export may be text."""
    _refuse_other_types(path, content[:512])
    if content.startswith(_WORKBOOK_STARTS):
        from portfolios.sources.workbooks import workbook_sheets

        return workbook_sheets(path, content)
    return [Sheet(path.stem, path, lambda: text_grid(path.stem, content, encoding()), path.stem)]


def _refuse_other_types(path: Path, start: bytes) -> None:
    by_start = (kind for mark, kind in _OTHER_STARTS.items() if re.match(mark, start, re.I))
    if kind := next(by_start, "") or _OTHER_SUFFIXES.get(path.suffix.lower()):
        cause = f"It is {kind}, a type of file that proofplan does not read"
        remedy = "Export or save the table as CSV or as an .xlsx workbook"
        raise InputError(Problem(path.name, cause=cause, remedy=remedy))
