"""Defines how a setting is declared.

A settings class is a frozen dataclass. Each field is a `setting`, another settings class (a
section of site.toml), a tuple of values, or a mapping from names to values or settings classes.
Its `__post_init__` may raise ValueError for values that contradict each other.
"""

from collections.abc import Callable
from dataclasses import MISSING, field
from typing import Any

from portfolios.schema.columns import Column, Kind
from portfolios.schema.months import LONGEST_INTERVAL_MONTHS


def setting(
    kind: Kind | None, help_text: str, default: Any = MISSING, unit: str = "", **limits: Any
) -> Any:
    """Declare one setting as a dataclass field.

    `kind` is the kind of its innermost values, or None where those are settings classes. A callable
    default is called. With no default, the setting is required.
    """
    metadata = {"help": help_text, "column": kind and Column("", kind, help_text, unit, **limits)}
    factory: Callable[[], Any] | None = default if callable(default) else None
    if factory:
        return field(default_factory=factory, metadata=metadata)
    return field(default=default, metadata=metadata)


def months_setting(help_text: str, default: Any, at_least: int = 1) -> Any:
    """Declare a setting whose values are whole months, up to the longest interval."""
    limits = {"at_least": at_least, "at_most": LONGEST_INTERVAL_MONTHS}
    return setting(Kind.WHOLE, help_text, default, "months", **limits)
