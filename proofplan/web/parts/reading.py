"""Offers the choices of how a file's dates, numbers and letters are read."""

from nicegui import ui

READING = {
    "date_order": ("Dates", {"dmy": "Day first", "mdy": "Month first"}),
    "decimal_mark": ("Decimal mark", {"point": "Point: 1.5", "comma": "Comma: 1,5"}),
    "length_unit": ("Walls with no unit", {"mm": "Millimetres", "in": "Inches", "mil": "Mils"}),
    "encoding": (
        "Code page",
        {"cp1252": "Western", "cp1250": "Central European", "cp1251": "Cyrillic", "gbk": "Chinese"},
    ),
}


def reading_select(name: str, value: str = "") -> ui.select:
    """Draw the choice for one reading option. Its value is "" for automatic."""
    label, choices = READING[name]
    offered = {"": "Automatic"} | choices
    offered.setdefault(value, value)  # a saved mapping may name any code page
    return ui.select(offered, label=label, value=value)
