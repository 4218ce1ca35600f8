"""Draws the small pieces of every screen.

Users' text goes only into labels and values, never into markup.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from inspect import iscoroutine
from typing import Any, Literal, TypeVar

from nicegui import ui

from proofplan.wording.screens import on_screen

Element = TypeVar("Element", bound=ui.element)
Tone = Literal["good", "warn", "bad", "info"]
ButtonKind = Literal["main", "plain", "quiet"]
ICONS = {"good": "check_circle", "warn": "warning", "bad": "cancel", "info": "info"}
TONES_OF_STATES: dict[str, Tone] = {"within limits": "good", "open": "warn", "fails": "bad"}

ui.button.default_props("unelevated no-caps")
for _field in (ui.input, ui.number, ui.select, ui.textarea):
    _field.default_props("outlined dense stack-label hide-bottom-space")
ui.select.default_props("options-dense")


def box(classes: str = "", tag: str = "div") -> ui.element:
    return ui.element(tag).classes(classes)


def text(content: str, classes: str = "") -> ui.label:
    return ui.label(content).classes(classes)


def named(element: Element, name: str) -> Element:
    """Give an element the name that a screen reader calls it, and return the element."""
    element.props["aria-label"] = name
    return element


def bound_field(
    values: dict[str, Any], name: str, field: Callable[..., Any], **options: Any
) -> Any:
    """Draw a field that starts with `values[name]`, and writes every change back."""
    # A value set afterwards reaches the browser late, and wipes what has been typed by then.
    entry = field(value=values[name], **options)
    return entry.on_value_change(lambda event: values.update({name: event.value}))


def heading(content: str, level: int = 2) -> ui.label:
    return text(content, f"heading-{level}").props(f"role=heading aria-level={level}")


def title_bar(title: str, subtitle: str = "") -> ui.element:
    """Draw a screen's title. What is drawn inside it goes to the right."""
    with box("title-bar") as element, box("grow"):
        heading(title, 1)
        if subtitle:
            text(subtitle, "soft")
    return element


def card(title: str = "", subtitle: str = "", classes: str = "") -> ui.element:
    with box(f"card {classes}", "section") as element:
        if title:
            with box():
                heading(title)
                if subtitle:
                    text(subtitle, "soft")
    return element


def fold(title: str, is_open: bool = False) -> ui.expansion:
    # No slide: a list that is opened during one is hidden once its field slides out of view.
    return ui.expansion(title, value=is_open).props("dense :duration=0").classes("fold")


def button(
    label: str,
    on_click: Callable[[], Any] | None = None,
    kind: ButtonKind = "plain",
    icon: str | None = None,
) -> ui.button:
    """Draw a button that ignores a second click until the first has been dealt with."""
    is_busy = False

    async def clicked() -> None:
        nonlocal is_busy
        if on_click and not is_busy:
            is_busy = True
            try:
                # Not any awaitable: closing a dialog gives the dialog, and awaiting that opens it.
                if iscoroutine(result := on_click()):
                    await result
            finally:
                is_busy = False

    made = ui.button(label, on_click=clicked if on_click else None, icon=icon)
    return made.props({"main": "", "plain": "outline", "quiet": "flat dense"}[kind])


def icon_button(name: str, icon: str, on_click: Callable[[], Any]) -> ui.button:
    return named(button("", on_click, "quiet", icon).props("round"), name)


def link_button(
    label: str, address: str, icon: str = "download", kind: ButtonKind = "plain"
) -> ui.button:
    """Draw a download link, or with any other icon a link that opens a new tab."""
    made = button(label, kind=kind, icon=icon)
    made.props["href"] = address
    return made.props("download" if icon == "download" else "target=_blank")


def link(label: str, on_click: Callable[[], Any]) -> None:
    with box("link", "button").on("click", lambda: on_click(), []):
        text(label)


def banner(tone: Tone, message: str) -> ui.element:
    """Draw a message with the icon and colour of its tone. What is drawn inside it follows."""
    with box(f"banner {tone}").props("role=alert" if tone == "bad" else "role=status") as element:
        ui.icon(ICONS[tone])
        text(on_screen(message), "grow lines")
    return element


def bullets(items: Iterable[str], classes: str = "") -> None:
    with box(f"bullets {classes}").props("role=list"):
        for item in items:
            text(on_screen(item)).props("role=listitem")


def tile(label: str, value: str, note: str = "", tone: Tone | None = None) -> ui.element:
    with box("tile") as element:
        text(label, "soft")
        text(value, "tile-value")
        text(note, f"tile-note {tone or 'soft'}")
    return element


def table(
    headers: Sequence[str],
    rows: Iterable[Sequence[str]],
    on_first: Callable[[str], Any] | None = None,
    classes: str = "",
) -> None:
    """Draw a short table. With `on_first`, each row's first cell is a link."""
    with box(f"facts {classes}", "table"):
        with box(tag="thead"), box(tag="tr"):
            for header in headers:
                with box(tag="th"):
                    text(header)
        with box(tag="tbody"):
            for row in rows:
                with box(tag="tr"):
                    for position, cell in enumerate(row):
                        with box(tag="td"):
                            if on_first and not position:
                                link(cell, partial(on_first, cell))
                            else:
                                text(cell)


def placeholder(icon: str, title: str, message: str) -> ui.element:
    """Draw the card that stands where there is nothing to show yet."""
    with box("card empty") as element:
        ui.icon(icon)
        heading(title)
        text(message, "soft")
    return element


def month_input(label: str, value: str = "") -> ui.input:
    return ui.input(label, value=value, placeholder="2027-09").props("type=month")


def tabs(pages: Sequence[str], chosen: str) -> ui.tabs:
    with ui.tabs(value=chosen).props("dense no-caps align=left") as made:  # type: ignore[arg-type]
        for page in pages:
            ui.tab(page)
    return made


def paged(memory: dict[str, Any], key: str, pages: Mapping[str, Callable[[], None]]) -> None:
    """Draw tabs over a body that fills the screen. The chosen one is kept in `memory`."""

    def turn(page: str) -> None:
        memory[key] = page
        with body.clear():
            pages[page]()

    shown = tabs(list(pages), memory[key] if memory.get(key) in pages else next(iter(pages)))
    body = box("stack page-body")
    shown.on_value_change(lambda event: turn(str(event.value)))
    turn(str(shown.value))
