"""Offers choices that several questions share: which assets, and which intervals to start from."""

from typing import Any

from nicegui import ui

import proofplan
from proofplan.web.parts import widgets as w
from proofplan.web.parts.drafts import Draft

_PLAN, _TODAY = "plan", "today"
FROM_THE_PLAN = {"baseline": _PLAN}  # for the draft of a form that has a Baseline
_UNLESS_INTO_THE_LIST = "e => e.relatedTarget?.closest('.q-menu') || emit(e.target.value ?? '')"


def group_select(plan: proofplan.Plan, values: dict[str, Any]) -> Any:
    """Draw a choice of a unit, class or crew, which also takes a typed tag or pattern."""

    def take_typed(event: Any) -> None:
        keys = {label.casefold(): key for key, label in select.options.items()}
        if typed := event.args.strip():
            key = keys.get(typed.casefold(), typed)
            select.set_options({key: typed} | select.options, value=key)

    groups = {"*": "All assets"}
    for kind in ("unit", "class", "crew"):
        names = plan.intervals[kind].dropna().unique() if kind in plan.intervals else ()
        groups |= {f"{kind}:{each}": f"{kind.title()}: {each}" for each in sorted(names) if each}
    values["assets"] = values["assets"] or "*"
    groups.setdefault(values["assets"], values["assets"])
    own: dict[str, Any] = {"new_value_mode": "add-unique", "key_generator": str}
    select = w.bound_field(values, "assets", ui.select, options=groups, label="Assets", **own)
    return select.on("focusout", take_typed, js_handler=_UNLESS_INTO_THE_LIST)


class Baseline:
    """Lets the user start a question from the plan or from today's intervals."""

    def __init__(self, plan: proofplan.Plan, draft: Draft) -> None:
        self._plan = plan
        choices = {_PLAN: "The plan", _TODAY: "Today's intervals"}
        self.select = draft.choice("baseline", choices, "Start from").classes("baseline")
        self.select.set_visibility(plan.summary["intervals_from"] != "today")

    @property
    def plan(self) -> proofplan.Plan | None:
        """Return the chosen plan, or None for today's intervals."""
        is_today = self.select.value == _TODAY or self._plan.summary["intervals_from"] == "today"
        return None if is_today else self._plan

    @property
    def name(self) -> str:
        return "Plan" if self.plan else "Today"
