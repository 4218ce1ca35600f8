"""`proofplan verify`."""

import json

import typer

from proofplan.cli.arguments import JsonOption
from proofplan.cli.tables import echo_table


def register(app: typer.Typer) -> None:
    app.command("verify")(verify_command)


def verify_command(as_json: JsonOption = False) -> None:
    """Recompute every published value. Exit 1 if any disagrees."""
    from proofplan.verification import DISAGREES, verify

    table = verify()
    rows = json.loads(table.to_json(orient="records", double_precision=15))
    if as_json:
        typer.echo(json.dumps(rows, indent=2))
    else:
        echo_table(rows)
        counts = table["verdict"].value_counts()
        typer.echo("\n" + "; ".join(f"{verdict}: {count}" for verdict, count in counts.items()))
    if (table["verdict"] == DISAGREES).any():
        raise typer.Exit(1)
