"""Reads delimited text, in the encodings and dialects that Windows and spreadsheets write."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice
from pathlib import Path

import numpy as np

from portfolios.cells.formulas import unescaped
from portfolios.schema.problems import InputError, Problem
from portfolios.sources import limits
from portfolios.sources.sheets import Grid, as_cells

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 874, 932, 936, 949, 950)]
_ESCAPED_FORMULA = re.compile(r"'[=+\-@\t\r]")
_SAVE_AS_UTF8 = "Save it as CSV UTF-8"


def decode(data: bytes, name: str, encoding: str, notes: list[Problem]) -> tuple[str, str]:
    """Return a file's text and its codec. `encoding` is the user's, for what is not Unicode."""
    chosen = next((codec for mark, codec in _BYTE_ORDER_MARKS if data.startswith(mark)), "")
    if not chosen and data[:200].count(0) > len(data[:200]) / 4:
        chosen = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        text = data.decode(chosen or "utf-8")
    except UnicodeDecodeError:
        guessed = not chosen and not encoding
        if guessed or chosen == "utf-8-sig":
            _refuse_mixed(data, name, is_marked=not guessed)
        chosen = chosen or encoding or _code_page(data)
        try:
            text = data.decode(chosen)
        except UnicodeError:
            cause = f"It is not text in {chosen}"
            raise InputError(Problem(name, cause=cause, remedy=_SAVE_AS_UTF8)) from None
        if guessed:
            word = re.search(r"[^\s,;]{0,20}[^\0-\x7f][^\s,;]{0,20}", text)
            advice = "If not, save it as CSV UTF-8 or set reading.encoding"
            read = f'Read as {chosen}; check that "{word[0] if word else ""}" is right. {advice}.'
            notes.append(Problem.note("warning", name, "", read))
    if "\0" in text:
        raise InputError(Problem(name, cause="It is not a text file", remedy=_SAVE_AS_UTF8))
    if chosen not in ("", "utf-8-sig"):
        notes.append(Problem.note("converted", name, "", f"text decoded from {chosen}"))
    return text.lstrip("\ufeff").rstrip("\x1a"), chosen or "utf-8"


def _refuse_mixed(data: bytes, name: str, is_marked: bool) -> None:
    """Refuse a UTF-8 file with a stray byte, which is no reason to read it in a code page."""
    text = data.decode("utf-8", "replace")
    strays = text.count("\ufffd")
    if is_marked or len(re.findall(r"[^\0-\x7f\ufffd]", text)) >= 2 * strays:
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        cause = "The file is UTF-8, but a character in this row is not"
        raise InputError(Problem(name, row, cause=cause, remedy="Retype it"))


def _code_page(data: bytes) -> str:
    """Return the likeliest Windows code page of bytes that are not Unicode."""
    if re.search(rb"(?i)\xeb[ _]?du", data[:20_000]):
        return "cp1253"  # only the Greek page can write the header λDU
    if re.search(rb"[a-z][\xb3\xb9\xbf\x9f][a-z]", data):
        return "cp1250"  # in the Western page these are signs, which stand in no word
    # Western text has its accents one or two at a time; other scripts come in runs.
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x82\x83].){2}|[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\n,;\t]*[\x80-\xff][^\n,;\t]*", data[:200_000]))
    best = from_bytes(words, cp_isolation=_WINDOWS_PAGES).best()
    return best.encoding if best else "cp1252"


def read_text_grid(path: Path, encoding: str) -> Grid:
    return text_grid(path.stem, limits.content_of(path), encoding)


def text_grid(name: str, content: bytes, encoding: str) -> Grid:
    """Return the cells of a delimited text, whose encoding and separator are found from it."""
    limits.check_extent(name, max(content.count(b"\n"), content.count(b"\r")), 1)
    notes: list[Problem] = []
    text, codec = decode(content, name, encoding, notes)
    if declared := re.match(r'"?sep=(.)"?[^\w\r\n]*(?=[\r\n])', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda mark: _evenness(text[:100_000], mark))
    if text.count(delimiter) > limits.CELLS:
        lines = text.count("\n") + 1
        limits.check_extent(name, lines, text.count(delimiter) // lines + 1)
    if delimiter != ",":
        between = _DELIMITERS.get(delimiter, delimiter)
        notes.append(Problem.note("converted", name, "", f"columns are separated by {between}"))
    rows = _rows(text, delimiter, name)
    lengths = np.fromiter(map(len, rows), np.int64, len(rows))
    width = int(lengths.max(initial=0))
    limits.check_extent(name, len(rows), width)
    cells = as_cells(rows, width)
    if '="' in text:  # ="007" is how exports keep leading zeros
        cells.flat[:] = [re.sub(r'^="([^"]*)"\Z', r"\1", cell) for cell in cells.flat]
    if "'" in text and _ESCAPED_FORMULA.search(text):
        cells.flat[:] = list(map(unescaped, cells.flat))
    return Grid(cells, delimiter, lengths, notes=notes, encoding=codec)


def _evenness(sample: str, delimiter: str) -> tuple[int, int]:
    """Return a score for a delimiter. The true one gives many rows of one good width."""
    try:
        rows = islice(csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter), 100)
        widths = Counter(len(row) for row in rows)
    except csv.Error:
        return 0, 0
    return max(((n * min(width - 1, 6), width) for width, n in widths.items()), default=(0, 0))


def _rows(text: str, delimiter: str, name: str) -> list[tuple[str, ...]]:
    """Return the rows of a text, or refuse a quotation mark that is never closed."""

    def parse(into: list[tuple[str, ...]], strict: bool) -> list[tuple[str, ...]]:
        lines = io.StringIO(text, newline="")
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
        shared = dict[str, str]().setdefault  # most cells repeat, so one copy saves memory and time
        into.extend(tuple(map(shared, row, row)) for row in reader)
        return into

    good: list[tuple[str, ...]] = []
    try:
        return parse(good, strict=True)
    except csv.Error:
        pass
    # Text after a closing quote does no harm, but an open quote swallows the rows below it.
    try:
        rows = parse([], strict=False)
        if not any("\n" in cell or "\r" in cell for row in rows[len(good) :] for cell in row):
            return rows
    except csv.Error:
        pass
    cause = "A quotation mark opens a cell and is never closed, or the cell is far too long"
    raise InputError(Problem(name, len(good) + 1, cause=cause, remedy="Close or remove the mark"))
