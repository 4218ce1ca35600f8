"""Describes the site format in words, from the schema, for templates and for the manual."""

from collections.abc import Iterator, Mapping
from dataclasses import MISSING, replace
from typing import Any, NamedTuple, get_args, get_origin

from portfolios.cells.numbers import limits_text
from portfolios.checking.settings import declared, default_of, is_section
from portfolios.schema.columns import Column, Derived, Kind
from portfolios.schema.settings import Settings
from portfolios.schema.settings.plain import as_text
from portfolios.sources.options import ReadingOptions

HEADINGS = ("name", "unit", "values", "if blank", "meaning")
_KINDS = {
    Kind.TEXT: "text",
    Kind.VOTING: "MooN",
    Kind.NUMBER: "number",
    Kind.WHOLE: "whole number",
    Kind.NUMBER_OR_NAME: "name or number",
    Kind.FLAG: "yes, no",
    Kind.DATE: "date",
    Kind.MONTH: "year-month",
}


class Entry(NamedTuple):
    name: str
    unit: str
    values: str
    if_blank: str
    meaning: str


def column_entry(column: Column) -> Entry:
    values = ", ".join(column.choices) or _KINDS[column.kind]
    if limits := limits_text(column):
        values += f", {limits}"
    default = column.default
    if_blank = default.meaning if isinstance(default, Derived) else as_text(default)
    if_blank = "required" if column.required else if_blank
    return Entry(column.name, column.unit, values, if_blank, column.help)


def setting_entries() -> list[Entry]:
    """Return every setting by its dotted name. NAME stands for a name of the site's own."""
    return [*_section(Settings, ""), *_section(ReadingOptions, "reading.")]


def _section(section: type, prefix: str) -> Iterator[Entry]:
    for name, (item, hint) in declared(section).items():
        default, column = default_of(item), item.metadata.get("column")
        is_mapping = get_origin(hint) in (Mapping, dict)
        if is_section(hint):
            yield from _section(hint, f"{prefix}{name}.")
        elif column is None:
            yield Entry(prefix + name, "", "table", as_text(default), item.metadata["help"])
            yield from _section(get_args(hint)[1 if is_mapping else 0], f"{prefix}{name}.NAME.")
        else:
            full_name = f"{prefix}{name}{'.NAME' if is_mapping else ''}"
            entry = column_entry(replace(column, name=full_name))
            values = f"list: {entry.values}" if get_origin(hint) is tuple else entry.values
            yield entry._replace(values=values, if_blank=_default_text(default, column))


def _default_text(default: Any, column: Column) -> str:
    if default is MISSING:
        return "required"
    return "" if column.kind is Kind.MONTH else as_text(default)  # it moves with the date
