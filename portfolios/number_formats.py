"""Writes numbers, intervals and months for people, in every layer of proofplan.

Messages, reasons, pages, the terminal and the application all use these functions. Only a count
(`{n:,}`) and a value that is repeated as the user gave it (`{x:g}`) are formatted where they stand.
"""

from typing import Any

import pandas as pd

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def is_blank(value: Any) -> bool:
    """Return whether a cell is empty: None, NaN, pandas' NA or an empty text."""
    return bool(pd.isna(value) or value == "")


def rounded(number: float, digits: int) -> float:
    """Return a number with only so many significant digits, for a table or a chart."""
    return float(f"{number:.{digits}g}")


def whole_text(number: float) -> str:
    """Return a number rounded to a whole one, with commas between its thousands."""
    return f"{number:,.0f}"


def megabytes_text(size_bytes: float) -> str:
    return f"{whole_text(size_bytes / 1e6)} MB"


def figure_text(value: Any, digits: int = 4) -> str:
    """Return a PFDavg, a rate or a ratio to so many significant digits, or "-" for a blank.

    >>> figure_text(0.00128331), figure_text(0.06789, 2), figure_text(12345.6)
    ('0.001283', '0.068', '12,346')
    """
    if is_blank(value):
        return "-"
    return whole_text(value) if 1000 <= abs(value) < 1e15 else f"{value:.{digits}g}"


def scientific_text(value: float | None) -> str:
    """Return a figure with a power of ten, as SIL verification sheets give it: 1.28e-03."""
    return "-" if value is None else f"{value:.2e}" if value else "0"


def checkable_text(value: Any) -> str:
    """Return any input or result of a signed page, with enough digits to redo the arithmetic."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return whole_text(value) if abs(value) >= 1e4 else f"{value:,.5g}"
    return "-" if value is None else str(value)


def equation_text(value: float) -> str:
    """Return a number for use inside an equation, where a comma would mislead."""
    return f"{value:.0f}" if abs(value) >= 1e5 else f"{value:.6g}"


def percent_text(fraction: Any, decimals: int = 0) -> str:
    """Return a fraction as a percentage, or "-" for a blank."""
    return "-" if is_blank(fraction) else f"{fraction:.{decimals}%}"


def probability_text(probability: float) -> str:
    """Return a probability as a percentage that is rounded down, and never certain.

    >>> probability_text(0.94299), probability_text(1.0), probability_text(1e-5)
    ('94.2%', 'above 99.9%', 'below 0.1%')
    """
    if not 0.001 <= probability <= 0.999:
        return "below 0.1%" if probability < 0.001 else "above 99.9%"
    return percent_text(int(probability * 1000 + 1e-9) / 1000, 1)


def money_text(amount: float, currency: str) -> str:
    """Return an amount with its currency, for a sentence.

    >>> money_text(1234.5678, "GBP"), money_text(2.5, "GBP")
    ('GBP 1,235', 'GBP 2.50')
    """
    return f"{currency} {whole_text(amount) if abs(amount) >= 10 else f'{amount:.2f}'}"


def checkable_money_text(amount: float | None) -> str:
    """Return an amount of a signed page. A small one keeps its digits, as ratios are made of it."""
    if amount is None:
        return "-"
    if abs(amount) >= 100 or not amount % 1:
        return whole_text(amount)
    return f"{amount:.2f}" if abs(amount) >= 0.1 else figure_text(amount, 2)


def total_text(total: Any) -> str:
    """Return a total of money, hours or assets. Only a risk can be blank: it is not priced."""
    if is_blank(total):
        return "not priced"
    return f"{total:,.1f}" if 0 < total < 100 and total % 1 else whole_text(total)


def interval_text(months: Any, if_blank: str = "No test") -> str:
    """Return a whole number of months, such as "1 month" or "18 months"."""
    return if_blank if is_blank(months) else f"{months:.0f} month{'' if months == 1 else 's'}"


def month_text(month: Any) -> str:
    """Return a year-month text with the month's English name, or "-" for a blank.

    >>> month_text("2027-03")
    'Mar 2027'
    """
    return "-" if is_blank(month) else f"{_MONTHS[int(month[5:7]) - 1]} {month[:4]}"
