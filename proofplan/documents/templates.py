"""The HTML templates, which escape all text."""

from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from proofplan.documents import formats
from proofplan.documents.headline import figure_text
from proofplan.version import __version__

STATIC_FOLDER = Path(__file__).parent / "static"
_FORMATS = (
    "by_owner digits exact money month_text plain_name plain_rules ratio ratio_chart "
    "setting_text state tag_class upper_first"
)


def render(template: str, **values: Any) -> str:
    return (
        _environment()
        .get_template(template)
        .render(version=__version__, today=date.today(), **values)
    )


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(STATIC_FOLDER),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        auto_reload=False,
    )
    environment.filters["figure"] = figure_text
    for name in _FORMATS.split():
        environment.filters[name] = getattr(formats, name)
    return environment
