"""The HTML templates, which escape all text."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from proofplan.documents.headline import figure_text
from proofplan.version import __version__

STATIC_FOLDER = Path(__file__).parent / "static"


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(version=__version__, **values)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(STATIC_FOLDER),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        auto_reload=False,
    )
    environment.filters["figure"] = figure_text
    environment.filters["digits"] = _digits
    return environment


def _digits(value: Any) -> str:
    """Enough figures for a reader to redo the arithmetic."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:,.5g}"
    return "-" if value is None else str(value)
