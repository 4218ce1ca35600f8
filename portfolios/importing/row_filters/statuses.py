"""Warns of the rows that a register's status column shows to be removed."""

from portfolios.headers.vocabulary import STATUS
from portfolios.importing.contents import REMOVAL_WORDS
from portfolios.importing.mappings import RegisterSheet
from portfolios.layouts.cell_contents import passing
from portfolios.layouts.columns import SheetColumns
from portfolios.messages import option
from portfolios.schema.problems import listed, quoted, rows_text


def warn_of_removed_assets(columns: SheetColumns, mapping: RegisterSheet) -> None:
    """Warn of removed assets, unless the user has a rule on their column."""
    ruled = columns.header.columns_called_any([*mapping.keep, *mapping.skip, *mapping.ignore])
    for index, header in enumerate(columns.header.texts if columns.own("tag") else ()):
        is_status = STATUS.search(header.replace("_", " ")) and header[:1] != "#"
        texts = columns.texts_at(index) if is_status and index not in ruled else []
        if words := dict.fromkeys(filter(REMOVAL_WORDS.search, texts)):
            where = rows_text(columns.rows[passing(texts, words.__contains__)].tolist())
            text = f"Planned like the rest: {listed(map(quoted, words))} in {where}."
            columns.warn(
                header, text, " To leave such rows out, give ", option(skip={header: "WORD"}), "."
            )
