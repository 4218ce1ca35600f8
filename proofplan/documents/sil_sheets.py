"""Renders SIL verification sheets as one web page, which prints a sheet to a page."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from optimizer.assurance.sil_sheet import SilSheet
from proofplan.documents.templates import render

_LEFT, _RIGHT, _TOP, _BOTTOM = 42, 470, 8, 140
_MOST_DECADES, _MOST_YEAR_MARKS = 5, 8


class _Chart(NamedTuple):
    points: str
    decades: list[tuple[float, str]]
    bands: list[tuple[float, str]]
    years: list[tuple[float, int]]
    target: float | None


def sil_sheets_html(sheets: Sequence[SilSheet]) -> str:
    return render("sil_sheets.html", pages=[(sheet, _chart(sheet)) for sheet in sheets])


def _chart(sheet: SilSheet) -> _Chart:
    """Return the marks of the PFD over time, on a log scale. A lower PFD sits on its edge."""
    curve, target = sheet.over_time, sheet.target_pfd
    high = math.ceil(math.log10(min(max(curve.peak, target or 0, 1e-5) * 1.2, 1)))
    least = max(min(curve.pfd), min(curve.mean, target or 1) / 30, 10.0 ** (high - _MOST_DECADES))
    low = min(math.floor(math.log10(min(least, target or 1))), high - 2)
    horizon = round(curve.months[-1])

    def x(month: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * month / horizon, 1)

    def y(pfd: float) -> float:
        share = (math.log10(max(pfd, 10.0**low)) - low) / (high - low)
        return round(_BOTTOM - share * (_BOTTOM - _TOP), 1)

    year, month = map(int, curve.start.split("-"))
    every = 12 * math.ceil(horizon / 12 / _MOST_YEAR_MARKS)
    januaries = range((13 - month) % 12, horizon + 1, every)
    return _Chart(
        " ".join(f"{x(at)},{y(pfd)}" for at, pfd in zip(curve.months, curve.pfd, strict=True)),
        [(y(10.0**n), f"1e{n}" if n else "1") for n in range(low, high + 1)],
        [(y(10 ** (n - 0.5)), f"SIL {-n}") for n in range(low + 1, high + 1) if -4 <= n < 0],
        [(x(at), year + (month - 1 + at) // 12) for at in januaries],
        None if target is None else y(target),
    )
