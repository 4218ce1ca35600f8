"""Guesses at the columns of a parts list."""

import re

from portfolios.headers.matching import split_group
from portfolios.headers.tables import RATE_SOURCES
from portfolios.headers.vocabulary import PART_NAME, SAFE_UNDETECTED
from portfolios.importing.guessing.proposal import Proposal
from portfolios.layouts.header_rows import texts_of
from portfolios.layouts.parts_lists import functions_by_item_number
from portfolios.schema.units import words


def guess_parts(sheet: Proposal) -> None:
    """Guess the parts' names and safe failure rates, if the sheet looks like a parts list."""
    header, body, places = sheet.header, sheet.body, sheet.places()
    if any(group for group, _ in places.values()) or not sheet.gives(*RATE_SOURCES):
        return
    components = [
        index
        for index, text in enumerate(header.texts)
        if PART_NAME.match(text) and (index not in places or places[index][1] == "part")
        if any(split_group(cell)[1] for cell in texts_of(body[:, index]))
    ]
    is_numbered = any(functions_by_item_number(texts_of(cells)) for cells in body.T)
    if not components or not (is_numbered or len(sheet.indices_of("tag")) > 1):
        return
    if components[0] not in sheet.found:
        sheet.guess(components[0], "part")
    for index, text in sheet.unclaimed().items():
        if named := SAFE_UNDETECTED.match(" ".join(words(text))):
            unit = re.search(r"\(.*\)", text)
            sheet.guess(
                index, "lambda_s" + (f" {unit[0]}" if unit else named.string[named.end() :])
            )
