"""Renders the HTML templates, which escape all text, and gives them their filters."""

from collections.abc import Iterable, Mapping
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from models.working import terms_used
from portfolios import number_formats
from portfolios.schema.assumed import GENERIC_MARK
from proofplan.documents.ratio_chart import ratio_chart
from proofplan.documents.wall_chart import wall_chart
from proofplan.version import __version__
from proofplan.wording.labels import default_text, input_label, setting_text, upper_first
from proofplan.wording.site_rules import plain_rules
from proofplan.wording.walls import wall_caption

STATIC_FOLDER = Path(__file__).parent / "static"
LONGEST_WHOLE_TAG = 24  # characters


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
    words = (default_text, input_label, plain_rules, setting_text, upper_first, wall_caption)
    layout = (by_owner, ratio_chart, tag_class, verdict_class, wall_chart)
    numbers = (each for name, each in vars(number_formats).items() if name.endswith("_text"))
    environment.filters |= {each.__name__: each for each in (*words, *layout, *numbers)}
    environment.globals |= {"terms_used": terms_used, "GENERIC_MARK": GENERIC_MARK}
    return environment


def tag_class(tag: str) -> str:
    """Return a tag's CSS class. It stays on one line unless it would crowd the other columns."""
    return "long-tag" if len(tag) > LONGEST_WHOLE_TAG else "tag"


def verdict_class(verdict: str) -> str:
    """Return the CSS class of an ALARP verdict."""
    return {"demonstrated": "pass", "incomplete": "open"}.get(verdict, "fail")


def by_owner(
    inputs: Iterable[Mapping[str, Any]], tag: str
) -> list[tuple[str, list[Mapping[str, Any]]]]:
    """Return the inputs under a heading for the asset, for each element and for each subsystem."""
    groups: dict[str, list[Mapping[str, Any]]] = {}
    for each in inputs:
        kind = {"elements": "Element ", "subsystems": "Subsystem "}.get(each["table"], "")
        groups.setdefault(kind + (each["of"] or tag), []).append(each)
    return list(groups.items())
