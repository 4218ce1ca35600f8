"""Keeps what has been typed into a form and not yet saved."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from nicegui import ui
from nicegui.observables import ObservableDict, ObservableList

from proofplan.web.parts import widgets as w
from proofplan.web.parts.tab import Tab


class Draft:
    """Holds a form's `values`, which start from `saved` and are kept on disk as they are typed."""

    def __init__(self, tab: Tab, name: str, saved: dict[str, Any] | list[dict[str, Any]]) -> None:
        self._kept, self._name, self._saved = tab.work.drafts, name, saved
        watched: Any = ObservableList if isinstance(saved, list) else ObservableDict
        self.values: Any = watched(self._kept.typed_over(name, saved), on_change=self._keep)

    @property
    def is_changed(self) -> bool:
        return bool(self.values != self._saved)

    def field(self, name: str, kind: Callable[..., Any], label: str, **more: Any) -> Any:
        return w.bound_field(self.values, name, kind, label=label, **more)

    def choice(self, name: str, choices: Mapping[str, str] | Sequence[str], label: str) -> Any:
        """Draw a list of choices. A kept choice that is no longer offered becomes the first."""
        if self.values[name] is not None and self.values[name] not in choices:
            self.values[name] = next(iter(choices), None)
        return self.field(name, ui.select, label, options=choices)

    def discard(self) -> None:
        self._kept.keep(self._name, self._saved, self._saved)

    def _keep(self) -> None:
        self._kept.keep(self._name, self._saved, self.values)


def kept_input(tab: Tab, name: str, label: str, saved: str = "", **more: Any) -> Any:
    """Draw a text field that has a draft of its own."""
    return Draft(tab, name, {"text": saved}).field("text", ui.input, label, **more)
