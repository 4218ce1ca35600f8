"""Defines the commands `changes` and `reconcile`."""

from pathlib import Path
from typing import Annotated

import typer

import proofplan
from proofplan.cli import EXIT_NOT_MET, arguments
from proofplan.cli.arguments import JsonOption, PlanInForce, SiteArgument, UpdatedRates, site_given
from proofplan.cli.json_output import echo_json
from proofplan.cli.terminal import echo, echo_lines, echo_table

_ROWS_SHOWN = 20
_TableFile = Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write the whole list.")]


def changes_command(
    site: SiteArgument,
    plan: PlanInForce,
    system: Annotated[
        str | None, typer.Option(help="sap or maximo: use its column names and units.")
    ] = None,
    out: _TableFile = None,
    as_json: JsonOption = False,
    updated_rates: UpdatedRates = False,
    excel_csv: arguments.ExcelCsv = False,
) -> None:
    """List what the plan changes in the maintenance system."""
    from optimizer.presentation.blanks import records
    from optimizer.results.issued_plans import to_issue
    from proofplan.formats.csv_files import save_csv
    from proofplan.wording.approvals import held_back_text

    arguments.check_table_file(out, site, plan)
    given = proofplan.load_plan(plan, site_given(site, updated_rates))
    table = proofplan.change_list(given, system=system)
    held_back = held_back_text(len(to_issue(given).held_back))
    if out:
        save_csv(table, out, excel_csv)
    if as_json:
        echo_json(records(table))
        if held_back:
            echo(held_back, err=True)
        return
    echo_table(records(table.head(_ROWS_SHOWN)))
    untried = "These names and units were not tried on a live system: check a few rows first."
    where = f"They are in {out.resolve()}." if out else "--out writes them all."
    echo_lines(
        ["", f"{len(table):,} changes. {where}", *filter(None, (held_back, system and untried))]
    )


def reconcile_command(
    site: SiteArgument,
    export: Annotated[
        Path, typer.Argument(metavar="FILE", help="The intervals in force, from SAP PM or Maximo.")
    ],
    plan: PlanInForce,
    out: _TableFile = None,
    date_order: arguments.DateOrder = None,
    encoding: arguments.Encoding = None,
    as_json: JsonOption = False,
    updated_rates: UpdatedRates = False,
) -> None:
    """List where the maintenance system and the plan disagree. Exit 3 if it tests less."""
    from optimizer.presentation.blanks import records
    from proofplan.formats.csv_files import save_csv
    from proofplan.storage.guards import check_not_input

    arguments.check_table_file(out, site, plan)
    if out:
        check_not_input(out, export)
    given = proofplan.load_plan(plan, site_given(site, updated_rates))
    table = proofplan.reconcile(given, export, date_order=date_order, encoding=encoding)
    if out:
        save_csv(table, out, for_excel=True)
    if as_json:
        echo_json(records(table))
    else:
        counts = table["finding"].value_counts(sort=False)
        echo_lines([f"{n:,} {name}" for name, n in counts.items()] or ["They agree."])
        names = {"plan_interval_months": "plan", "system_interval_months": "system"}
        echo()
        echo_table(
            records(
                table.drop(columns=["is_unsafe", "maintenance_key", "row"])
                .rename(columns=names)
                .head(_ROWS_SHOWN)
            )
        )
    if table["is_unsafe"].any():
        raise typer.Exit(EXIT_NOT_MET)
