"""Rewrites the findings in verdicts.md from their declarations: python docs/update_verdicts.py"""

import tomllib
from pathlib import Path

from optimizer.assets import findings
from optimizer.assets.findings import Effect, FindingKind

PAGE = Path(__file__).with_name("verdicts.md")
MARKER = "<!-- Below this line, update_verdicts.py writes the page from the declarations. -->"
MEANINGS = tomllib.loads(PAGE.with_name("finding_meanings.toml").read_text(encoding="utf-8"))
_HEAD = "| `code` | `problem` | Effect | Meaning |\n|---|---|---|---|\n"
_EFFECTS = {Effect.FAILS: "fails", Effect.LEAVES_OPEN: "open", Effect.INFORMS: "notice"}


def listed_kinds() -> list[FindingKind]:
    """Return the kinds of finding that exceptions.csv can hold, the gravest first."""
    kinds = [each for each in vars(findings).values() if isinstance(each, FindingKind)]
    return [each for effect in Effect for each in kinds if each.effect is effect and each.title]


def updated(page: str) -> str:
    rows = (
        f"| `{each.code}` | {each.title} | {_EFFECTS[each.effect]} | {MEANINGS[each.code]} |\n"
        for each in listed_kinds()
    )
    return f"{page.partition(MARKER)[0]}{MARKER}\n\n{_HEAD}{''.join(rows)}"


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
