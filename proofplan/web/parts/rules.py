"""Lets the user set rules on a file's rows: a column's header, and the cells that count."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from functools import partial

from nicegui import ui

from proofplan.web.parts import widgets as w
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.tab import Tab


def draw_rules(
    tab: Tab,
    label: str,
    rules: Mapping[str, str],
    change: Callable[[dict[str, str]], Awaitable[object]],
    headers: Sequence[str] | None = None,
) -> None:
    """Draw the rules and a form that adds one. With no `headers` to offer, the header is typed."""
    draft = Draft(tab, label, {"header": "" if headers is None else None, "cell": ""})

    async def add() -> None:
        name, cells = (header.value or "").strip(), cell.value.strip()
        if not (name and cells):
            with advice.clear():
                w.banner("warn", "A rule needs both a column and its cell.")
            return
        draft.discard()
        await change({**rules, name: "|".join(filter(None, (rules.get(name), cells)))})

    for name, cells in rules.items():
        rest = {other: each for other, each in rules.items() if other != name}
        draw_removable(rule_text(label, name, cells), partial(change, rest))
    with w.box("form-row"):
        header = (
            draft.field("header", ui.input, label, placeholder="a column's header")
            if headers is None
            else draft.choice("header", list(headers), label)
        ).style("flex: 1.6")
        cell = draft.field("cell", ui.input, "cell is", placeholder="A|B")
        cell.on("keydown.enter", add, [])
        w.named(w.button("Add", add), f"Add: {label}")
    advice = w.box()


def rule_text(label: str, header: str, cells: str) -> str:
    """Return a rule in words.

    >>> rule_text("Leave out rows whose", "Status", "Spare|Gone")
    'Leave out rows whose Status is Spare or Gone'
    """
    return f"{label} {header} is {cells.replace('|', ' or ')}"


def draw_removable(text: str, remove: Callable[[], object]) -> None:
    with w.box("rule"):
        w.text(text, "grow lines")
        w.icon_button(f"Remove: {text}", "close", remove).props("size=sm")
