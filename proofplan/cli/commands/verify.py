"""Defines the command `verify`."""

import json
from itertools import groupby

import typer

from proofplan.cli import EXIT_FAILED
from proofplan.cli.arguments import JsonOption
from proofplan.cli.json_output import echo_json
from proofplan.cli.terminal import echo, echo_table

_HEADING = ("source", "basis")


def verify_command(as_json: JsonOption = False) -> None:
    """Compare the models with published and independent values. Exit 1 if any disagrees."""
    from proofplan.verification import DISAGREES, verify

    table = verify()
    rows = json.loads(table.to_json(orient="records", double_precision=15))
    if as_json:
        echo_json(rows)
    else:
        for (source, basis), own in groupby(rows, lambda row: (row["source"], row["basis"])):
            echo(f"{source} ({basis})")
            echo_table([{k: v for k, v in row.items() if k not in _HEADING} for row in own])
            echo()
        for basis, verdicts in table.groupby("basis", sort=False)["verdict"]:
            counts = (f"{verdict}: {count}" for verdict, count in verdicts.value_counts().items())
            echo(f"{str(basis).capitalize()} values - {'; '.join(counts)}")
    if (table["verdict"] == DISAGREES).any():
        raise typer.Exit(EXIT_FAILED)
