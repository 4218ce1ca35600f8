"""Recognises which table a sheet holds, from its headers, its name and its tags."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from portfolios.headers.tables import SHEET_TABLES, table_named
from portfolios.headers.vocabulary import TABLE_CLUES
from portfolios.layouts.columns import SheetMapping
from portfolios.layouts.header_rows import texts_of
from portfolios.schema.hazards import LOPA_NAMES
from portfolios.schema.problems import InputError
from portfolios.sources.sheets import Sheet

# An area's letters may stand before the number, as in PSV-HP-12.
RELIEF_TAG = re.compile(
    r"(?<![A-Z])((P[SRZ]V|[TS]RV|TSV|PVR?V|VSV|PRD)([ _-]\D*)?|(PSE|RV)[ _-]*)\d", re.IGNORECASE
)
_TAGS = {
    "functions": re.compile(r"(?<![A-Z])(SI[FS]|[PLTF]D?[ASZ](HH|LL))[ _-]*\d", re.IGNORECASE),
    "relief_valves": RELIEF_TAG,
}
_LIKE_A_TAG = re.compile(r"(\S+ )?\S*[^\W\d]\S* ?\d.{0,20}")
_CLUE_IN_COLUMNS = 1.5  # a clue outweighs one column that two tables happen to share
_TAGS_SAMPLED = 200
_MOST_HEADERS = 0.6


@dataclass(frozen=True)
class Fit:
    """Says how well a sheet fits one table."""

    table: str
    columns: frozenset[tuple[str | None, str]]  # each with its group
    share: float  # of the sheet's headers
    is_complete: bool  # no required column is missing
    tags: tuple[str, ...]
    clues: int  # one if its words suggest the table, and one if its tags do
    has_its_tags: bool = False  # their letters are those of this table

    def has(self, *names: str) -> bool:
        return all((None, name) in self.columns for name in names)

    @property
    def score(self) -> tuple[float, bool]:
        """Return a key by which the best fit is the greatest."""
        is_sure = self.has("class") or (self.table != "functions" and self.is_complete)
        return len(self.columns) + _CLUE_IN_COLUMNS * (self.clues + is_sure), self.is_complete


def fit_of(sheet: Sheet, table: str) -> Fit:
    mapping = SheetMapping(table)
    header = mapping.header_in(sheet.grid)
    if header is None:
        return Fit(table, frozenset(), 0.0, False, (), 0)
    matches = mapping.matches_in(header)
    found = frozenset(match.place for match in matches.values())
    required = {(None, column.name) for column in SHEET_TABLES[table].columns if column.required}
    body = sheet.grid.cells[header.first_data_row :][:_TAGS_SAMPLED]
    tag_at = [(match.rank, index) for index, match in matches.items() if match.column.name == "tag"]
    candidates = (
        [min(tag_at)[1]] if tag_at else [n for n in range(body.shape[1]) if n not in matches]
    )
    texts = (tuple(filter(None, texts_of(body[:, index]))) for index in candidates)
    tags = max(texts, key=lambda own: likeness_to_tags(own, table), default=())
    words = re.sub(r"[\W_]+", " ", " ".join([sheet.name, sheet.file.stem, *header.texts]))
    clues = bool(table in TABLE_CLUES and TABLE_CLUES[table].search(words))
    by_tags = _have_letters(tags, table)
    share = len(found) / max(sum(map(bool, header.texts)), 1)
    return Fit(table, found, share, required <= found, tags, clues + by_tags, by_tags)


def _have_letters(tags: Sequence[str], table: str) -> bool:
    letters = _TAGS.get(table, re.compile("$^"))
    numbered = [tag for tag in tags if re.search(r"\d", tag)]  # and so not a band row's label
    return sum(bool(letters.search(tag)) for tag in numbered) > len(numbered) / 2


def likeness_to_tags(texts: Sequence[str], table: str) -> tuple[bool, int]:
    """Return a key by which, of columns with unknown headers, the one of tags is the greatest."""
    like_tags = [text for text in set(texts) if _LIKE_A_TAG.fullmatch(text)]
    # A drawing's number is as like a tag as any, so the letters count first.
    return _have_letters(texts, table) and len(like_tags) > len(texts) / 2, len(like_tags)


def likeliest_table(sheet: Sheet, tables: Iterable[str]) -> Fit:
    """Return the fit of the table, among these, that the sheet fits best."""
    fits = [fit_of(sheet, table) for table in tables]
    # The subsystems table has the columns of most others, so only its name can choose it.
    plain = [fit for fit in fits if fit.table != "subsystems" or "subsystem" in sheet.name.lower()]
    return max(plain or fits, key=lambda fit: fit.score)


def table_by_name(sheet: Sheet, beside: Sequence[Sheet] = ()) -> str | None:
    """Return the table that a sheet's name gives, if any.

    Registers, and format version 1, also say "subsystems" for a list of elements. A plant may have
    a sheet called Hazards or People of its own, so such a name counts only with the right headers.
    Beside the other tables of a LOPA, a wrong header is an error, and must not be passed over.
    """
    if (table := table_named(sheet.name)) == "subsystems":
        with suppress(InputError):
            own, elements = fit_of(sheet, "subsystems"), fit_of(sheet, "elements")
            if not own.has("test_hours") and len(elements.columns) > len(own.columns):
                return "elements"
    if table in LOPA_NAMES and not _is_of_a_lopa(sheet):
        others = (each for each in beside if table_named(each.name) != "people")
        return table if table != "people" and any(map(_is_of_a_lopa, others)) else None
    return table


def _is_of_a_lopa(sheet: Sheet) -> bool:
    """Return whether a sheet has both the name and the headers of one of a LOPA's tables."""
    if (table := table_named(sheet.name)) not in LOPA_NAMES or table is None:
        return False
    try:
        fit, header = fit_of(sheet, table), SheetMapping(table).header_in(sheet.grid)
    except InputError:
        return False
    if header is None or table == "people":
        return len(fit.columns) > 1
    is_spelt_so = {*filter(None, header.texts)} <= {c.name for c in SHEET_TABLES[table].columns}
    is_alike = fit.share >= _MOST_HEADERS and (table != "hazards" or fit.has("tolerable_per_year"))
    return fit.is_complete and (is_spelt_so or is_alike)
