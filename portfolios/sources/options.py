"""Declares the [reading] section of the settings, which settles what the files leave open."""

import codecs
from dataclasses import dataclass

from portfolios.schema.columns import Kind
from portfolios.schema.settings.fields import setting


@dataclass(frozen=True)
class ReadingOptions:
    """Says how to read ambiguous files. These options do not enter a site's digest."""

    date_order: str = setting(
        Kind.CHOICE, "How to read 01/02/2026: day first or month first.", "", choices=("dmy", "mdy")
    )
    decimal_mark: str = setting(
        Kind.CHOICE, "How to read 1.234 and 1,234.", "", choices=("point", "comma")
    )
    encoding: str = setting(Kind.TEXT, "The code page of files that are not Unicode: cp1250.", "")
    length_unit: str = setting(
        Kind.CHOICE, "The unit of a wall whose header has none.", "", choices=("mm", "in", "mil")
    )
    ignore: tuple[str, ...] = setting(Kind.TEXT, "Headers to leave out; * is any text.", ())

    def __post_init__(self) -> None:
        try:
            b"a".decode(codecs.lookup(self.encoding or "ascii").name, "replace")
        except (LookupError, ValueError):
            raise ValueError(f"There is no encoding {self.encoding!r}; try cp1252") from None
