"""Reads band rows, which name the plant unit of the rows below them."""

import re

import numpy as np

from portfolios.layouts.cell_contents import passing
from portfolios.layouts.columns import SheetColumns, is_filled
from portfolios.layouts.header_rows import texts_of
from portfolios.messages import option
from portfolios.schema.problems import listed, quoted

_REMARK = re.compile(
    r"(?i)[#*(]|\W+$|(notes?|source|end|page|sheet|printed|(sub ?)?totals?)\b|.*(: |\.$)"
)
_WORD = re.compile(r"[^\W\d_]{4,}")
_LONGEST_NAME = 50


def units_from_bands(columns: SheetColumns) -> None:
    """Fill each blank unit from the nearest band row above it."""
    bands = dict(sorted((_plain_bands(columns) | columns.bands).items()))
    if not bands or not (unit := columns.own_or_blank("unit")):
        return
    names = np.array(["", *bands.values()], dtype=object)
    above = names[np.searchsorted(list(bands), columns.positions)]
    if (~is_filled(unit.cells) & (above != "")).any():
        unit.cells = np.where(is_filled(unit.cells), unit.cells, above)
        text = f"taken from the band rows: {listed(dict.fromkeys(bands.values()))}"
        columns.note_conversion("unit", text)


def _plain_bands(columns: SheetColumns) -> dict[int, str]:
    """Return the band rows that are one cell unlike the tags, such as `Kiln` or `Train 2`.

    Those that had been taken for data rows are removed from the data.
    """
    if not (tag := columns.own("tag")):
        return {}
    start, tags = columns.header.first_data_row, tag.texts
    cells = columns.grid.cells[start:]
    first = cells[np.arange(len(cells)), (cells != "").argmax(axis=1)][:, None]
    is_lone = ((cells == "") | (cells == first)).all(axis=1) & (first[:, 0] != "")
    is_full = ~is_lone[columns.positions - start]
    usual = [text for text, full in zip(tags, is_full, strict=True) if full] or tags
    numbered = passing(usual, re.compile(r"\d").search).sum()
    if numbered <= len(usual) * (0.8 if is_full.any() else 0.5):
        return {}
    words = {word.casefold() for text in usual for word in _WORD.findall(text)}

    def is_unlike(text: str) -> bool:
        own = {word.casefold() for word in _WORD.findall(text) if not word.isupper() or " " in text}
        return not re.search(r"\d", text) or (" " in text and bool(own) and own.isdisjoint(words))

    lone = zip(np.flatnonzero(is_lone) + start, texts_of(first[is_lone, 0]), strict=True)
    found = {int(position): text for position, text in lone if text and is_unlike(text)}
    # Where tags stand alone too and the list opens with no heading, one word may be an asset.
    assets = ~np.isin(columns.positions, list(found))
    first_heading = min([*found, *columns.bands], default=0)
    if (assets & ~is_full).any() and columns.positions[assets].min() < first_heading:
        tag_at = dict(zip(columns.positions.tolist(), tags, strict=True))
        kept = [text for at, text in found.items() if tag_at.get(at) == text and _is_one_word(text)]
        found = {position: text for position, text in found.items() if text not in kept}
        if kept:
            columns.warn(
                tag.header,
                f"Taken for assets, though unlike the other tags: {listed(map(quoted, kept))}. "
                "Leave out a heading by ",
                option(skip={tag.header: kept[0]}),
                ".",
            )
    among_data = np.isin(columns.positions, list(found))
    if among_data.any():
        names = listed(quoted(found[position]) for position in columns.positions[among_data])
        text = f"Taken for headings, and not for assets, as their rows hold nothing else: {names}."
        columns.warn(tag.header, text)
        columns.take(~among_data)
    return {
        position: text.rstrip(" :")
        for position, text in found.items()
        if position < columns.positions.max(initial=0)
        and len(text) <= _LONGEST_NAME
        and not _REMARK.match(text)
    }


def _is_one_word(text: str) -> bool:
    return text.isalpha() and not _REMARK.match(text)
