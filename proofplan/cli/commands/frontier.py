"""Defines the command `frontier`."""

from pathlib import Path
from typing import Annotated

import typer

import proofplan
from proofplan.cli.arguments import (
    ExcelCsv,
    JsonOption,
    SiteArgument,
    UpdatedRates,
    site_given,
)
from proofplan.cli.json_output import echo_json
from proofplan.cli.solving import progress_display, stop_on_ctrl_c
from proofplan.cli.terminal import echo, echo_table


def frontier_command(
    site: SiteArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Save the tables and the plot here.")
    ] = None,
    points: Annotated[int, typer.Option(help="Plans along the frontier.")] = 7,
    excel_csv: ExcelCsv = False,
    updated_rates: UpdatedRates = False,
    as_json: JsonOption = False,
) -> None:
    """Spend against risk, and what one more hour of each crew is worth."""
    from optimizer.presentation.blanks import records
    from proofplan.plan_files.frontier import write_frontier
    from proofplan.storage.guards import check_output
    from proofplan.storage.output_sets import FRONTIER_OUTPUT

    if out:
        check_output(out, FRONTIER_OUTPUT, site)
    loaded = site_given(site, updated_rates)
    with stop_on_ctrl_c() as stop, progress_display() as on_progress:
        found = proofplan.frontier(loaded, points=points, on_progress=on_progress, stop=stop)
    if not as_json:
        echo_table(records(found.points))
        echo()
        echo_table(records(found.crews))
    if out:
        write_frontier(found, loaded, out, excel_csv)
        echo(f"\nThe tables and frontier.png are in {out.resolve()}.")
    if as_json:
        echo_json({"points": records(found.points), "crews": records(found.crews)})
