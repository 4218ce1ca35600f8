"""Tells a device's make and modules from a list of devices, which would be a vote of them all."""

import re

import numpy as np

from portfolios.cells.device_tags import devices_in
from portfolios.headers.group_names import role_of
from portfolios.layouts.columns import SheetColumns
from portfolios.schema.device_types import letters_in, type_named, type_tagged
from portfolios.schema.problems import listed, quoted

_RATING_OR_MODEL = re.compile(r"[\dX.-]+[A-Z]{1,3}(-\d+)?")  # as in 8X4-20MA, 24VDC and 910F-2
_WORD = re.compile(r"(?<![\w-])[^\W\d]{3,}(?![\w-])")


def shorten_model_names(columns: SheetColumns) -> None:
    """Replace each cell that describes one device by that device's name."""
    for source in columns.sources_for("element"):
        role, texts = role_of(source.match.group or ""), source.texts
        names = {text: name for text in dict.fromkeys(texts) if (name := _one_device(text, role))}
        if names:
            cells = [names.get(text, cell) for text, cell in zip(texts, source.cells, strict=True)]
            source.cells = np.array(cells, dtype=object)
            shown = listed(f"{quoted(text)} as {name}" for text, name in names.items())
            columns.note_conversion(source.header, f"read as one device, by its model: {shown}")


def _one_device(cell: str, role: str) -> str:
    """Return the name of the one device that a cell describes, or "" if it may list several.

    A list has tags of the group's kind of device, or tags that are all built alike.
    """
    tags = devices_in(cell)
    if len(tags) < 2 or sum(bool(type_tagged(tag, role)) for tag in tags) > 1:
        return ""
    has_rating = any(map(_RATING_OR_MODEL.fullmatch, tags))
    are_alike = len({re.sub(r"\d+", "0", re.sub(r"[A-Z]+", "A", tag)) for tag in tags}) == 1
    has_same_letters = len({tuple(letters_in(tag)) for tag in tags}) == 1
    words = _WORD.findall(cell)
    if (are_alike and has_same_letters) or not words or not (has_rating or len(words) > len(tags)):
        return ""
    own = next((tag for tag in tags if type_tagged(tag, role)), tags[0])
    kind = type_named(cell, role)
    return f"{own} ({kind.name})" if kind else own
