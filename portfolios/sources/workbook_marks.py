"""Finds what a workbook holds besides values: errors, unsaved formulas, formats and merges.

Calamine returns an error or an unsaved formula as a blank, which would take a default unseen. It
also sets memory aside for a sheet's whole extent. So each sheet's XML is scanned first.
"""

import io
import posixpath
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat
from zipfile import ZipFile

from portfolios.cells.reader import PADDING, Formatted, UnsavedFormula
from portfolios.sources import limits
from portfolios.sources.sheets import column_index

Place = tuple[int, int]  # row and column, from 0
Attributes = dict[str, str]
PERCENT = "%"
DAYS_1900_TO_1904 = 1462
# A cell this far past all before it is read first, since it may be only a space.
_FAR_ROWS, _FAR_COLUMNS = 500, 50


@dataclass
class Marks:
    """Holds what a scan of one sheet found besides its values, and how far the sheet reaches."""

    cells: dict[Place, Any] = field(default_factory=dict)  # these replace the values
    formats: dict[Place, str] = field(default_factory=dict)  # as `significant_format` gives them
    merges: list[tuple[Place, Place]] = field(default_factory=list)  # first and last cell
    strays: list[str] = field(default_factory=list)  # far cells that hold only spaces: "AB9999"
    rows: int = 0
    columns: int = 0


def significant_format(code: str) -> str:
    """Return PERCENT, a run of zeros, or "" if the format does not change a number's meaning."""
    if "%" in re.sub(r'"[^"]*"|\\.|\[[^]]*]', "", code):
        return PERCENT
    return code if re.fullmatch("00+", code) else ""


def as_shown(value: Any, code: str) -> Any:
    """Return a number as its significant format shows it, such as 90% or 007."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    if code == PERCENT:
        shown = f"{value * 100:.14g}%"
        could_be_thousands = re.search(r"\.\d{3}%", shown)
        return Formatted(f"{value * 100:.13e}%" if could_be_thousands else shown)
    return Formatted(f"{value:0{len(code)}.0f}") if value >= 0 and value % 1 == 0 else value


@cache
def _without_namespace(name: str) -> str:
    return name.rpartition(":")[2]


def _parser(start: Callable[[str, Attributes], None]) -> Any:
    """Return an XML parser that calls `start` for each element, and refuses a document type."""

    def refuse(*_: Any) -> None:
        raise ValueError("a workbook has no document type")

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = start
    return parser


def _tree(archive: ZipFile, part: str) -> Element:
    """Return an XML part with no namespaces in its names. A part that is absent is empty."""
    builder = TreeBuilder()

    def start(name: str, attributes: Attributes) -> None:
        plain = {_without_namespace(key): text for key, text in attributes.items()}
        builder.start(_without_namespace(name), plain)

    parser = _parser(start)
    parser.EndElementHandler = lambda name: builder.end(_without_namespace(name))
    parser.CharacterDataHandler = builder.data
    parser.Parse(archive.read(part) if part in archive.namelist() else "<absent/>", True)
    return builder.close()


class XlsxMarks:
    """Reads the marks of each sheet from an xlsx archive when they are needed."""

    def __init__(self, archive: ZipFile) -> None:
        self.archive = archive
        links = _tree(archive, "xl/_rels/workbook.xml.rels")
        book = _tree(archive, "xl/workbook.xml")
        targets = {
            link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"])).lstrip("/")
            for link in (each.attrib for each in links.iter("Relationship"))
        }
        self.parts = {s.attrib["name"]: targets[s.attrib["id"]] for s in book.iter("sheet")}
        from_1904 = any(item.get("date1904") in ("1", "true") for item in book.iter("workbookPr"))
        self.serial_offset_days = DAYS_1900_TO_1904 if from_1904 else 0
        # XlsxWriter saves 0 for every formula; its files are known by these two traits.
        self.zero_is_unsaved = any(
            item.get("fullCalcOnLoad") == "1" and item.get("calcId") == "124519"
            for item in book.iter("calcPr")
        )

    @cached_property
    def formats(self) -> dict[str, str]:
        """Return the significant formats, by the style number that cells carry."""
        tree, codes = _tree(self.archive, "xl/styles.xml"), {"9": "0%", "10": "0.00%"}
        for item in tree.iterfind("numFmts//numFmt"):
            codes[item.attrib["numFmtId"]] = item.attrib["formatCode"]
        used = (style.get("numFmtId", "") for style in tree.iterfind("cellXfs//xf"))
        styles = (significant_format(codes.get(number, "")) for number in used)
        return {str(number): code for number, code in enumerate(styles) if code}

    def of(self, sheet: str) -> Marks:
        scan = _XlsxScan(sheet, self)
        with self.archive.open(self.parts[sheet]) as stream:
            scan.parser.ParseFile(stream)
        return scan.marks

    @cached_property
    def shared_strings(self) -> list[str]:
        parts = (part for part in self.archive.namelist() if part.lower() == "xl/sharedstrings.xml")
        strings = _tree(self.archive, next(parts, "")).iter("si")
        return ["".join(string.itertext()) for string in strings]

    def without(self, sheet: str, strays: list[str]) -> io.BytesIO:
        """Return a copy of the workbook that lacks these cells of one sheet."""
        gone, copy = {stray.encode() for stray in strays}, io.BytesIO()
        cell = re.compile(rb"<((?:\w+:)?c)\s[^>]*?\br=.(\w+)[^>]*(?<!/)>.*?</\1>", re.DOTALL)
        with ZipFile(copy, "w") as target:
            for part in self.archive.namelist():
                data = self.archive.read(part)
                if part == self.parts[sheet]:
                    data = cell.sub(lambda found: b"" if found[2] in gone else found[0], data)
                target.writestr(part, data)
        copy.seek(0)
        return copy


class _XlsxScan:
    """Collects the marks of an xlsx sheet in one pass over its XML."""

    def __init__(self, sheet: str, book: XlsxMarks) -> None:
        self.sheet, self.book, self.marks = sheet, book, Marks()
        self.parser = _parser(self.start)
        self.row = self.column = -1
        self.cell: Attributes = {}
        self.has_formula = self.has_value = False
        self.texts: list[str] = []  # since the cell's value began
        self.parser.CharacterDataHandler = self.texts.append
        self.parser.EndElementHandler = self.end

    def start(self, name: str, attributes: Attributes) -> None:
        name = _without_namespace(name)
        if name == "c":
            self.cell, self.has_formula, self.has_value = attributes, False, False
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                self.row, self.column = int(reference[len(letters) :]) - 1, column_index(letters)
            else:
                self.column += 1
        elif name in ("v", "is"):
            self.has_value = True
            self.texts.clear()
        elif name == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
        elif name == "f":
            self.has_formula = True

    def end(self, name: str) -> None:
        """Record a cell's marks at its end, and grow the sheet's extent to it."""
        if _without_namespace(name) != "c" or not (self.has_formula or self.has_value):
            return
        marks, place, kind = self.marks, (self.row, self.column), self.cell.get("t")
        text = "".join(self.texts).strip() if self.has_value else ""
        if self.row >= marks.rows or self.column >= marks.columns:
            if self.is_stray(text):
                marks.strays.append(self.cell["r"])
                return
            marks.rows = max(marks.rows, self.row + 1)
            marks.columns = max(marks.columns, self.column + 1)
            limits.check_extent(self.sheet, marks.rows, marks.columns)
        if code := self.book.formats.get(self.cell.get("s", "")):
            marks.formats[place] = code
        if kind == "e" and text:
            marks.cells[place] = text
        elif self.has_formula and not self.is_saved(text):
            marks.cells[place] = UnsavedFormula()

    def is_saved(self, text: str) -> bool:
        """Return whether the cell's formula has a saved result. One that is text may be ""."""
        if self.cell.get("t") in ("str", "inlineStr"):
            return self.has_value
        return text != "" and not (self.book.zero_is_unsaved and text == "0")

    def is_stray(self, text: str) -> bool:
        """Return whether the cell is far from the rest, and holds only spaces."""
        marks, kind = self.marks, self.cell.get("t")
        is_far = self.row > marks.rows + _FAR_ROWS or self.column > marks.columns + _FAR_COLUMNS
        is_text = kind in ("s", "str", "inlineStr") and not self.has_formula
        if not (is_far and is_text and "r" in self.cell):
            return False
        return not (self.book.shared_strings[int(text)] if kind == "s" else text).strip(PADDING)


def ods_marks(archive: ZipFile) -> dict[str, Marks]:
    """Return the marks of every sheet of an ods workbook, by the sheet's name."""
    scan = _OdsScan()
    with archive.open("content.xml") as stream:
        scan.parser.ParseFile(stream)
    return scan.sheets


class _OdsScan:
    """Collects the marks of each sheet of an ods workbook in one pass over its XML."""

    def __init__(self) -> None:
        self.parser, self.sheets = _parser(self.start), dict[str, Marks]()
        self.marks, self.sheet = Marks(), ""
        self.rows = self.columns = range(0)

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "table:table":
            self.sheet, self.rows = attributes.get("table:name", ""), range(0)
            self.marks = self.sheets[self.sheet] = Marks()
        elif name == "table:table-row":
            count = int(attributes.get("table:number-rows-repeated", 1))
            self.rows, self.columns = range(self.rows.stop, self.rows.stop + count), range(0)
        elif name in ("table:table-cell", "table:covered-table-cell"):
            count = int(attributes.get("table:number-columns-repeated", 1))
            self.columns = range(self.columns.stop, self.columns.stop + count)
            if "office:value-type" in attributes or "table:formula" in attributes:
                self.value(attributes)

    def value(self, cell: Attributes) -> None:
        marks, kind = self.marks, cell.get("office:value-type")
        marks.rows, marks.columns = self.rows.stop, max(marks.columns, self.columns.stop)
        limits.check_extent(self.sheet, marks.rows, marks.columns)
        places = ((row, column) for row in self.rows for column in self.columns)
        if cell.get("calcext:value-type") == "error":
            marks.cells.update(dict.fromkeys(places, "#ERROR!"))
        elif kind is None:
            marks.cells.update(dict.fromkeys(places, UnsavedFormula()))
        elif kind == "percentage":
            marks.formats.update(dict.fromkeys(places, PERCENT))
        down = int(cell.get("table:number-rows-spanned", 1))
        across = int(cell.get("table:number-columns-spanned", 1))
        if down > 1 or across > 1:
            row, column = self.rows.start, self.columns.start
            marks.merges.append(((row, column), (row + down - 1, column + across - 1)))
