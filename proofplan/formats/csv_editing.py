"""Edits a delimited text file, and leaves every other byte of it as it was."""

import csv
import io
import re
from collections.abc import Mapping, Sequence

from portfolios.cells.formulas import escaped
from portfolios.schema.settings.plain import as_text
from portfolios.schema.table import MARK_HEADER
from proofplan.formats.grid_edits import Cell, EditRefusedError, GridEdit, NumberText

# UTF-32 comes first, since its byte-order mark can begin like that of UTF-16.
_UNICODE_CODECS = ("utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be")
_LINE_END = re.compile(r"\r\n|\n|\r")


def decoded_exactly(content: bytes, encoding: str) -> tuple[str, str]:
    """Return the text, with any byte-order mark, and the codec that gives these bytes again."""
    marked = (each for each in _UNICODE_CODECS if content.startswith("\ufeff".encode(each)))
    codec = next(marked, encoding)
    text = content.decode(codec)
    if text.encode(codec) != content:
        raise EditRefusedError(f"its text cannot be saved as {codec} again. Save it as CSV UTF-8")
    return text, codec


def encoded(text: str, codec: str) -> bytes:
    try:
        return text.encode(codec)
    except UnicodeEncodeError as error:
        raise EditRefusedError(
            f'its encoding, {codec}, has no "{text[error.start]}". Save it as CSV UTF-8'
        ) from None


def edit_csv(content: bytes, encoding: str, delimiter: str, edit: GridEdit) -> bytes:
    text, codec = decoded_exactly(content, encoding)
    body = text.lstrip("\ufeff").rstrip("\x1a")
    start = len(text) - len(text.lstrip("\ufeff"))
    opening, closing = text[:start], text[start + len(body) :]
    line_end = found[0] if (found := _LINE_END.search(body)) else "\r\n"
    records = _records(body, delimiter)
    header = _fields(records[edit.header_row], delimiter)[0]
    by_row: dict[int, dict[int, Cell]] = {}
    if edit.width > len(header):
        by_row = {row: {} for row in (edit.header_row, *edit.data_rows)}
    for (row, column), cell in edit.cells.items():
        by_row.setdefault(row, {})[column] = cell
    for row, cells in by_row.items():
        records[row] = _edited(records[row], cells, delimiter, edit.width)
    for row in edit.removed_rows:
        records[row] = ""
    if edit.new_rows:
        if records[edit.last_row] and not records[edit.last_row].endswith(("\n", "\r")):
            records[edit.last_row] += line_end
        added = (_edited(line_end, cells, delimiter, edit.width) for cells in edit.new_rows)
        records[edit.last_row] += "".join(added)
    return encoded(opening + "".join(records) + closing, codec)


def marked_for_excel(content: bytes, delimiter: str) -> bytes:
    """Return one of proofplan's own tables with a byte-order mark, if it is not plain ASCII.

    Excel needs the mark to read past ASCII. A program that reads plain UTF-8 takes the mark for a
    part of the first header, so an empty column goes first and bears it.
    """
    if content.isascii():
        return content
    records = _records(content.decode(), delimiter)
    return (MARK_HEADER + "".join(delimiter + record for record in records)).encode("utf-8-sig")


def _records(text: str, delimiter: str) -> list[str]:
    """Return each row's text with its line end. A quoted cell may run over several lines."""
    lines = io.StringIO(text, newline="").readlines()
    declares_separator = bool(re.match(r'"?sep=', text, re.IGNORECASE))
    records, lines = lines[:declares_separator], lines[declares_separator:]
    reader, start = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 0
    for _ in reader:
        records.append("".join(lines[start : reader.line_num]))
        start = reader.line_num
    return records


def _fields(record: str, delimiter: str) -> tuple[list[str], str]:
    """Return a row's cells as they are written, quotes and all, and its line end."""
    body, mark = record.removesuffix("\n").removesuffix("\r"), re.escape(delimiter)
    fields = re.findall(rf'((?: *"(?:[^"]|"")*")?[^{mark}]*){mark}', body + delimiter)
    return fields, record[len(body) :]


def _edited(record: str, cells: Mapping[int, Cell], delimiter: str, width: int) -> str:
    fields, line_end = _fields(record, delimiter)
    fields += [""] * (width - len(fields))
    for column, cell in cells.items():
        text = cell if isinstance(cell, NumberText) else as_text(escaped(cell))
        needs_quotes = delimiter in text or re.search(r'["\r\n]|^ ', text)
        fields[column] = '"' + text.replace('"', '""') + '"' if needs_quotes else text
    return delimiter.join(fields) + line_end


def new_csv(columns: Mapping[str, Sequence[Cell]]) -> bytes:
    """Return a whole table as proofplan writes one: commas, UTF-8 and Windows line ends."""
    content = io.StringIO()
    texts = ([name, *(as_text(escaped(cell)) for cell in cells)] for name, cells in columns.items())
    csv.writer(content).writerows(zip(*texts, strict=True))
    return marked_for_excel(content.getvalue().encode(), ",")
