"""Saves line charts as pictures."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import cycle
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from portfolios.schema.problems import InputError
from proofplan.storage.atomic import write_file

Series = Mapping[str, tuple[ArrayLike, ArrayLike]]
_SMALLEST_SPAN_IN_WHOLES = 100  # such an axis has no tick between whole numbers
# With no date in it, the same chart is the same file, and no earlier copy needs keeping.
_FORMATS: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}


@dataclass(frozen=True)
class Chart:
    x_label: str
    y_label: str
    lines: Series
    points: Series = field(default_factory=dict)


def chart_bytes(chart: Chart, file_format: str) -> bytes:
    """Return the picture. Lines differ in dash and points in shape, as well as in colour."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4.8), layout="constrained")
    axes = figure.subplots()
    for (name, (x, y)), dash in zip(chart.lines.items(), cycle(("-", "--", ":", "-."))):
        axes.plot(x, y, linestyle=dash, label=name)
    for (name, (x, y)), shape in zip(chart.points.items(), cycle("os^D")):
        axes.plot(x, y, linestyle="", marker=shape, label=name)
    axes.set_xlabel(chart.x_label, parse_math=False)
    axes.set_ylabel(chart.y_label, parse_math=False)
    for axis in (axes.xaxis, axes.yaxis):
        if np.ptp(axis.get_view_interval()) >= _SMALLEST_SPAN_IN_WHOLES:
            axis.set_major_formatter("{x:,.0f}")
    axes.grid(alpha=0.3)
    axes.legend()
    content = io.BytesIO()
    with rc_context({"svg.hashsalt": "proofplan"}):
        figure.savefig(content, format=file_format, dpi=120, metadata=_FORMATS[file_format])
    return content.getvalue()


def save_chart(chart: Chart, path: Path) -> None:
    file_format = path.suffix.lower().lstrip(".")
    if file_format not in _FORMATS:
        raise InputError(f"The name of the plot {path} must end in one of: {', '.join(_FORMATS)}.")
    write_file(path, chart_bytes(chart, file_format))
