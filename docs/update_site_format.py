"""Rewrites the tables in site-format.md from the schema: python docs/update_site_format.py"""

from collections.abc import Iterable
from pathlib import Path

from portfolios.checking.devices import INPUT_TABLES
from portfolios.schema import ASSET_TABLES
from portfolios.schema.common import ASSET_COLUMNS
from proofplan.site_files.format_descriptions import HEADINGS, Entry, column_entry, setting_entries

PAGE = Path(__file__).with_name("site-format.md")
MARKER = "<!-- Below this line, update_site_format.py writes the page from the schema. -->"


def _section(title: str, lead: str, entries: Iterable[Entry]) -> str:
    rows = [HEADINGS, ("---",) * len(HEADINGS), *((f"`{e.name}`", *e[1:]) for e in entries)]
    lines = ("| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in rows)
    return f"## {title}\n\n{lead}\n\n" + "\n".join(lines) + "\n"


def updated(page: str) -> str:
    *others, last = (f"`{table.name}`" for table in ASSET_TABLES)
    sections = [
        _section("Settings", "`NAME` stands for a name of your own.", setting_entries()),
        _section(
            "Every asset table",
            f"These are in {', '.join(others)} and {last}.",
            map(column_entry, ASSET_COLUMNS),
        ),
    ]
    for table in INPUT_TABLES.values():
        own = (column_entry(column) for column in table.columns if column not in ASSET_COLUMNS)
        sections.append(_section(f"`{table.name}`", table.help, own))
    return f"{page.partition(MARKER)[0]}{MARKER}\n\n" + "\n".join(sections)


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
