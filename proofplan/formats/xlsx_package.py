"""Opens the parts of an xlsx workbook, and writes again only those that are asked for as XML.

A library that loads and saves a whole workbook drops its charts and the saved results of its
formulas, so the parts are edited directly.
"""

import posixpath
import re
from copy import deepcopy
from functools import cached_property
from itertools import count

from lxml import etree

from proofplan.storage.zip_parts import pack, unpack

Element = etree._Element
_BOOK = "xl/workbook.xml"
_TYPES = "[Content_Types].xml"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_BUILT_IN_DATE_FORMATS = {"14", "15", "16", "17", "22"}
_LITERALS = r'"[^"]*"|\\.|\[[^]]*]'
_BEFORE_CALCULATION = ("sheets", "functionGroups", "externalReferences", "definedNames")


def child(parent: Element, name: str, /, **attributes: str) -> Element:
    """Return a new last child, in its parent's namespace."""
    return etree.SubElement(parent, f"{{{etree.QName(parent).namespace}}}{name}", attributes)


def children(parent: Element, path: str) -> list[Element]:
    """Return the elements at a path of names, such as "sheets/sheet", in any namespace."""
    return parent.findall("/".join(f"{{*}}{name}" for name in path.split("/")))


class Package:
    """Holds an xlsx workbook that is open for editing."""

    def __init__(self, content: bytes) -> None:
        self.parts = unpack(content)
        self._parsed: dict[str, Element] = {}
        self._dated_copies: dict[str, str] = {}

    def read(self, part: str) -> Element:
        """Return a part to look at. It stays in the workbook byte for byte."""
        if part in self._parsed:
            return self._parsed[part]
        parser = etree.XMLParser(resolve_entities=False, huge_tree=True)
        return etree.fromstring(self.parts[part], parser)

    def edit(self, part: str) -> Element:
        """Return a part to change."""
        return self._parsed.setdefault(part, self.read(part))

    def content(self) -> bytes:
        for part, root in self._parsed.items():
            self.parts[part] = etree.tostring(
                root, xml_declaration=True, encoding="UTF-8", standalone=True
            )
        return pack(self.parts)

    def linked(self, part: str, kind: str) -> dict[str, str]:
        """Return the parts of one kind, such as "table", that a part links to, by the link's id."""
        folder, links = posixpath.dirname(part), _links_part(part)
        return {
            link.get("Id", ""): posixpath.normpath(
                posixpath.join("/", folder, link.get("Target", ""))
            ).lstrip("/")
            for link in (self.read(links) if links in self.parts else ())
            if link.get("Type", "").endswith(f"/{kind}")
        }

    @property
    def book(self) -> Element:
        return self.read(_BOOK)

    @cached_property
    def sheet_parts(self) -> dict[str, str]:
        """Return each worksheet's part, by the sheet's name."""
        parts = self.linked(_BOOK, "worksheet")
        return {
            sheet.get("name", ""): parts[link]
            for sheet in children(self.book, "sheets/sheet")
            if (link := sheet.get(_link_attribute(sheet))) in parts
        }

    def add_sheet(self, name: str) -> None:
        parts = (f"xl/worksheets/sheet{number}.xml" for number in count(1))
        part = next(each for each in parts if each not in self.parts)
        (sheets,) = children(self.edit(_BOOK), "sheets")
        namespace = etree.QName(sheets).namespace
        self.parts[part] = f'<worksheet xmlns="{namespace}"><sheetData/></worksheet>'.encode()
        links, attribute = self.edit(_links_part(_BOOK)), _link_attribute(sheets[0])
        taken = {link.get("Id") for link in links}
        link = next(f"rId{number}" for number in count(1) if f"rId{number}" not in taken)
        kind = f"{etree.QName(attribute).namespace}/worksheet"
        child(links, "Relationship", Id=link, Type=kind, Target=part.removeprefix("xl/"))
        number = 1 + max(int(sheet.get("sheetId", 0)) for sheet in sheets)
        child(sheets, "sheet", name=name, sheetId=str(number)).set(attribute, link)
        child(self.edit(_TYPES), "Override", PartName=f"/{part}", ContentType=_SHEET_TYPE)
        self.sheet_parts[name] = part

    @cached_property
    def _styles_part(self) -> str:
        return next(iter(self.linked(_BOOK, "styles").values()), "")

    @cached_property
    def date_styles(self) -> set[str]:
        """Return the numbers of the cell styles that show a number as a date."""
        if not self._styles_part:
            return set()
        styles = self.read(self._styles_part)
        formats = _BUILT_IN_DATE_FORMATS | {
            each.get("numFmtId")
            for each in children(styles, "numFmts/numFmt")
            if re.search("[dy]", re.sub(_LITERALS, "", each.get("formatCode", "").lower()))
        }
        numbered = enumerate(children(styles, "cellXfs/xf"))
        return {str(number) for number, style in numbered if style.get("numFmtId") in formats}

    def as_date_style(self, number: str) -> str | None:
        """Return a cell style that looks like this one and shows dates, if there can be one."""
        if number in self.date_styles:
            return number
        if number not in self._dated_copies and self._styles_part:
            for styles in children(self.edit(self._styles_part), "cellXfs"):
                styles.append(dated := deepcopy(styles[int(number)]))
                dated.attrib.update({"numFmtId": "14", "applyNumberFormat": "1"})
                styles.set("count", str(len(styles)))
                self._dated_copies[number] = str(len(styles) - 1)
        return self._dated_copies.get(number)

    def calculate_on_opening(self) -> None:
        """Have the spreadsheet work out every formula again, and its order of calculation too."""
        book = self.edit(_BOOK)
        if not children(book, "calcPr"):
            last = [each for name in _BEFORE_CALCULATION for each in children(book, name)][-1]
            last.addnext(child(book, "calcPr"))
        (settings,) = children(book, "calcPr")
        if settings.get("fullCalcOnLoad") != "1":
            settings.set("fullCalcOnLoad", "1")
            settings.attrib.pop("calcId", "")  # with both, it could pass for XlsxWriter's
        for link, part in self.linked(_BOOK, "calcChain").items():
            self.parts.pop(part, None)
            for listing, name, value in (
                (_links_part(_BOOK), "Id", link),
                (_TYPES, "PartName", f"/{part}"),
            ):
                root = self.edit(listing)
                root[:] = [each for each in root if each.get(name) != value]


def _links_part(part: str) -> str:
    return posixpath.join(posixpath.dirname(part), "_rels", f"{posixpath.basename(part)}.rels")


def _link_attribute(sheet: Element) -> str:
    return next(name for name in map(str, sheet.attrib) if name.endswith("}id"))
