"""What has been typed into a form and not yet saved."""

from copy import deepcopy
from typing import Any, Generic, TypeVar

from proofplan.web.parts.tab import Tab

Values = TypeVar("Values")


class Draft(Generic[Values]):
    """It outlives a visit to another screen, but not a change to the values that are saved."""

    def __init__(self, tab: Tab, name: str, saved: Values) -> None:
        self._kept: dict[str, Any] = tab.memory.setdefault("drafts", {})
        self._name, self._saved = name, saved
        if name not in self._kept or self._kept[name][0] != saved:
            self._kept[name] = saved, deepcopy(saved)
        self.values: Values = self._kept[name][1]

    @property
    def is_changed(self) -> bool:
        return self.values != self._saved

    def discard(self) -> None:
        self._kept.pop(self._name, None)
