"""Keeps users' text from becoming a formula when a spreadsheet opens a CSV file."""

import re
from typing import Any

# Text that already starts with apostrophes gains one more, so that reading can always take one off.
_LIKE_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def escaped(cell: Any) -> Any:
    """Return the cell with an apostrophe before any text that starts with =, +, - or @."""
    return "'" + cell if isinstance(cell, str) and _LIKE_FORMULA.match(cell) else cell


def unescaped(text: str) -> str:
    """Return the text without the apostrophe that `escaped` put before it."""
    return text[1:] if text[:1] == "'" and _LIKE_FORMULA.match(text) else text
