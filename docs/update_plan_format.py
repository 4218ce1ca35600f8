"""Rewrites the columns in plan-format.md from the schema: python docs/update_plan_format.py"""

from pathlib import Path

from portfolios.schema.outputs import OUTPUTS, OutputColumn

PAGE = Path(__file__).with_name("plan-format.md")
MARKER = "<!-- Below this line, update_plan_format.py writes the page from the schema. -->"
_HEAD = "| column | label | type | unit | meaning |\n|---|---|---|---|---|\n"


def _row(column: OutputColumn) -> str:
    meaning = f"For {column.only_for}: " * bool(column.only_for) + column.meaning
    cells = (f"`{column.name}`", column.label, column.kind.name.lower(), column.unit, meaning)
    return f"| {' | '.join(cells)} |\n"


def updated(page: str) -> str:
    sections = (
        f"### {table.title}\n\n{table.meaning}\n\n{_HEAD}"
        + "".join(map(_row, table.columns.values()))
        for table in OUTPUTS.values()
    )
    return f"{page.partition(MARKER)[0]}{MARKER}\n\n" + "\n".join(sections)


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
