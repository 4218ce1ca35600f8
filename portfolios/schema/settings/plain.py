"""Turns settings into the plain dicts, lists and values that site.toml holds."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np


def as_plain(value: Any) -> Any:
    """Return settings as dicts, lists and values. None is left out, and whole floats are ints."""
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        return {str(name): as_plain(item) for name, item in value.items() if item is not None}
    if isinstance(value, tuple | list):
        return [as_plain(item) for item in value]
    return _whole_if_it_is(value) if isinstance(value, float) else value


def _whole_if_it_is(number: float) -> float:
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def as_text(value: Any) -> str:
    """Return a setting or a cell as a report shows it."""
    if isinstance(value, str):
        return value
    if value is None:  # most cells are blank, so this comes early
        return ""
    if type(value) is float:
        return str(_whole_if_it_is(value))
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[D]"))
    if "__str__" not in vars(type(value)) or not is_dataclass(value):
        value = as_plain(value.item() if isinstance(value, np.generic) else value)
    if isinstance(value, dict):
        return "; ".join(
            f"{name} ({as_text(item)})" if isinstance(item, dict) else f"{name} = {as_text(item)}"
            for name, item in value.items()
        )
    if isinstance(value, list):
        return ", ".join(map(as_text, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value)
