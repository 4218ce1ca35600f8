"""Defines the command `evaluate`."""

from pathlib import Path
from typing import Annotated

import typer

import proofplan
from proofplan.cli.arguments import (
    AsOfOption,
    ExcelCsv,
    JsonOption,
    OutFolder,
    SiteArgument,
    UpdatedRates,
    site_given,
)


def evaluate_command(
    site: SiteArgument,
    out: OutFolder,
    plan: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help="Score this plan, edited or not. Name its plan.xlsx or plan.csv to choose one.",
        ),
    ] = None,
    as_of: AsOfOption = None,
    excel_csv: ExcelCsv = False,
    updated_rates: UpdatedRates = False,
    as_json: JsonOption = False,
) -> None:
    """Score today's intervals, or a plan, and name every rule that is broken."""
    from optimizer.results.evaluation import evaluate
    from proofplan.cli.summary import finish
    from proofplan.storage.guards import check_output
    from proofplan.storage.output_sets import PLAN_OUTPUT

    check_output(out, PLAN_OUTPUT, site)
    loaded = site_given(site, updated_rates)
    if plan:
        given = proofplan.load_plan(plan, loaded)
        scored = evaluate(loaded, intervals=given.intervals, schedule=given.schedule, as_of=as_of)
    else:
        scored = evaluate(loaded, as_of=as_of)
    proofplan.write(scored, out, excel_csv=excel_csv, made_from=plan)
    finish(scored, out, as_json)
