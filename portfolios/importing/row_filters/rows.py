"""Leaves out rows by the user's rules, and amends the cells of those that stay."""

import re
from collections.abc import Mapping

import numpy as np

from portfolios.layouts.cell_contents import passing
from portfolios.layouts.columns import SheetColumns
from portfolios.layouts.header_rows import fits
from portfolios.schema.problems import quoted, rows_text

_NO_LOSS = re.compile(r"[-\u2212][\d.,]+([eE]-?\d+)?|0([.,]0*)?")


def apply_rules(columns: SheetColumns, keep: Mapping[str, str], skip: Mapping[str, str]) -> None:
    """Keep or skip rows by their cells.

    Each rule is a header and its cells, with a bar between alternatives and * for any text.
    """
    for rules, wanted in ((keep, True), (skip, False)):
        for header, patterns in rules.items():
            cells = columns.texts_under(header)
            met = {c: any(fits(c, each) for each in patterns.split("|")) for c in set(cells)}
            why = f"where {header} is {'not ' if wanted else ''}{quoted(patterns)}"
            unwanted = np.array([met[cell] != wanted for cell in cells], dtype=bool)
            columns.skip_rows(unwanted, why)


def blank_rates_of_no_loss(columns: SheetColumns) -> None:
    """Blank corrosion rates of zero or less, which come from scatter in a survey's readings."""
    for source in columns.sources_for("rate_scale_mm_per_year"):
        is_nil = passing(source.texts, _NO_LOSS.fullmatch)
        if is_nil.any():
            source.cells = np.where(is_nil, "", source.cells)
            where = rows_text(columns.rows[is_nil].tolist())
            text = f"A corrosion rate of zero or less is taken as blank: {where}."
            columns.warn(source.header, text)


def add_to_description(columns: SheetColumns, texts: list[str]) -> None:
    if description := columns.own_or_blank("description"):
        pairs = zip(description.texts, texts, strict=True)
        joined = ["; ".join(filter(None, pair)) for pair in pairs]
        description.cells = np.array(joined, dtype=object)


def carry_through(columns: SheetColumns, headers: list[str]) -> None:
    """Add these columns to the description, which reaches every output."""
    indices = columns.header.columns_called_any(headers)
    for header in dict.fromkeys(columns.header.texts[index] for index in indices):
        cells = columns.texts_under(header)
        add_to_description(columns, [cell and f"{header}: {cell}" for cell in cells])
        if columns.own("description"):
            columns.note_conversion(header, "carried in the description")
