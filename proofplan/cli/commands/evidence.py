"""`proofplan evidence` and `compliance`."""

from typing import Any

import typer

from proofplan.cli.arguments import JsonOption, SiteArgument
from proofplan.cli.json_output import echo_json
from proofplan.cli.tables import echo_table


def register(app: typer.Typer) -> None:
    app.command("evidence")(evidence_command)
    app.command("compliance")(compliance_command)


def evidence_command(site: SiteArgument, as_json: JsonOption = False) -> None:
    """Design failure rates against the plant's records, by equipment group."""
    import proofplan

    table = proofplan.rate_evidence(proofplan.load_site(site))
    _show(table, as_json, "No equipment_group has records in the history table.")


def compliance_command(site: SiteArgument, as_json: JsonOption = False) -> None:
    """Today's functions by unit, kind and class: tested, exempt and overdue."""
    import proofplan

    _show(proofplan.compliance(proofplan.load_site(site)), as_json, "The site has no functions.")


def _show(table: Any, as_json: bool, if_empty: str) -> None:
    from proofplan.documents.records import records

    if as_json:
        echo_json(records(table))
    elif table.empty:
        typer.echo(if_empty)
    else:
        echo_table(records(table))
