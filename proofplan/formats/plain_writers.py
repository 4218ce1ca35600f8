"""Writers of plain values. They need no pandas, so a second process can start on them at once."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from proofplan.formats.books import Book


def write_books(books: Iterable[tuple[Path, Book]]) -> None:
    from proofplan.formats.xlsx import workbook_bytes  # slow to load

    for path, book in books:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(workbook_bytes(book))


def write_lines(lines: Iterable[str], path: Path, for_excel: bool) -> None:
    """Excel needs a byte-order mark to read past ASCII. A program may take it for a letter."""
    text = "\r\n".join([*lines, ""])
    path.write_bytes(text.encode("utf-8-sig" if for_excel and not text.isascii() else "utf-8"))


def write_extracts(
    folder: Path, header: str, lines: Sequence[str], rows_by_file: Mapping[str, Sequence[int]]
) -> None:
    """CSV files for Excel, each with some of the lines. Their names are relative to `folder`."""
    for place in {"", *(name.rpartition("/")[0] for name in rows_by_file)}:
        (folder / place).mkdir(parents=True, exist_ok=True)
    for name, rows in rows_by_file.items():
        write_lines([header, *map(lines.__getitem__, rows)], folder / name, for_excel=True)
