"""The HTML templates, which escape all text."""

from contextlib import suppress
from datetime import date
from functools import cache
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

import jinja2
from jinja2.bccache import Bucket

from proofplan.version import __version__
from proofplan.wording import formats
from proofplan.wording.headline import figure_text

STATIC_FOLDER = Path(__file__).parent / "static"
_FORMATS = (
    "by_owner default_text digits exact money month_text plain_name plain_rules ratio ratio_chart "
    "setting_text state tag_class upper_first"
)


class _Compiled(jinja2.FileSystemBytecodeCache):
    """Keeps compiled templates as Python keeps its modules: beside them, where that is allowed."""

    def __init__(self) -> None:
        super().__init__(str(Path(__file__).parent / "__pycache__"), f"%s.{__version__}.jinja")

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError, EOFError, UnpicklingError):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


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
        bytecode_cache=_Compiled(),
    )
    environment.filters["figure"] = figure_text
    for name in _FORMATS.split():
        environment.filters[name] = getattr(formats, name)
    return environment
