"""Holds what the subcommands of `model` share. Each published model has its own module."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from proofplan.cli.json_output import echo_json
from proofplan.cli.terminal import echo, echo_table

if TYPE_CHECKING:
    from proofplan.formats.charts import Chart

PlotOption = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Save a chart: png, svg or pdf.")
]


@contextmanager
def refusing_bad_values() -> Iterator[None]:
    """Turn the ValueError by which a model refuses a value into an InputError."""
    from portfolios.schema.problems import InputError

    try:
        yield
    except ValueError as error:
        raise InputError(str(error)) from error


def show(result: Mapping[str, Any], chart: Chart, as_json: bool, plot: Path | None) -> None:
    """Print a model's result and save its chart. A list in `result` is a table of rows."""
    if plot:
        from proofplan.formats.charts import save_chart

        save_chart(chart, plot)
    if as_json:
        echo_json(_finite(result))
        return
    figures = {name: value for name, value in result.items() if not isinstance(value, list)}
    echo_table([{"figure": name, "value": value} for name, value in figures.items()])
    for name, rows in result.items():
        if isinstance(rows, list) and rows:
            echo(f"\n{name.replace('_', ' ').capitalize()}:")
            echo_table(rows)


def settings_of(text: str, option: str) -> dict[str, str]:
    """Return text such as `a=1,b=2` as a mapping."""
    pairs = [part.partition("=") for part in text.split(",")]
    if not all(equals for _, equals, _ in pairs):
        raise ValueError(f"{option} takes NAME=VALUE, not {text}")
    return {name.strip(): value.strip() for name, _, value in pairs}


def _finite(result: Mapping[str, Any]) -> Any:
    """Return the result with None for each infinity and NaN, which JSON lacks."""
    return json.loads(json.dumps(result), parse_constant=lambda _: None)
