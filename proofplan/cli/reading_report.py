"""How a site was read, in plain text."""

from collections.abc import Iterable, Sequence

from portfolios.importing.proposing import MappedColumn
from portfolios.reading.kept_notes import KEPT_MARK, is_renaming
from portfolios.site import Site
from portfolios.writing import tables_with_rows

_TITLES = {"converted": "Conversions", "ignored": "Ignored", "warning": "Warnings"}
_LONGEST_DEFAULT = 160


def reading_report(site: Site, *, after_import: bool = False) -> str:
    """After an import the mapping has been shown, and the notes of earlier ones are left out."""
    lines, notes = [], site.notes
    if after_import:
        notes = tuple(n for n in notes if not is_renaming(n) and not n.text.startswith(KEPT_MARK))
    else:
        lines += _section("Defaults", (_cut(str(d), _LONGEST_DEFAULT) for d in site.defaults))
    for kind, title in _TITLES.items():
        lines += _section(title, (str(note) for note in notes if note.kind == kind))
    rows = ", ".join(f"{name} {len(site.table(name)):,}" for name in tables_with_rows(site))
    lines += [f"{site.settings.name}: no errors. Rows: {rows}.", f"Digest: {site.digest}"]
    return _printable(lines)


def mapping_report(columns: Sequence[MappedColumn]) -> str:
    rows = [("sheet", "header", "read as", "basis", "first value")]
    rows += [(c.sheet, c.header, c.target or "-", c.basis, _cut(c.sample, 30)) for c in columns]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return _printable([*lines, ""])


def _section(title: str, items: Iterable[str]) -> list[str]:
    lines = [f"- {item}" for item in items]
    return [f"{title}:", *lines, ""] if lines else []


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def _printable(lines: Iterable[str]) -> str:
    return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)
