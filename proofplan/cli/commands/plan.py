"""Defines the command `plan`."""

import time
from pathlib import Path
from typing import Annotated

import typer

import proofplan
from proofplan.cli.arguments import (
    Budget,
    ExcelCsv,
    Freeze,
    JsonOption,
    MaxRisk,
    OutFolder,
    SiteArgument,
    UpdatedRates,
    site_given,
)
from proofplan.cli.solving import progress_display, stop_on_ctrl_c


def plan_command(
    site: SiteArgument,
    out: OutFolder,
    gap: Annotated[
        float | None,
        typer.Option(
            metavar="FRACTION",
            help="Stop once the cost is proven this close to the least: 0.001 is 0.1%.",
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Write the best plan found in about this time."),
    ] = None,
    earlier: Annotated[
        Path | None,
        typer.Option(
            "--from", metavar="FOLDER", help="Change this earlier plan as little as can be."
        ),
    ] = None,
    max_risk: MaxRisk = None,
    budget: Budget = None,
    freeze: Freeze = 0,
    approved_only: Annotated[
        bool, typer.Option("--approved-only", help="Relax no test beyond what is approved.")
    ] = False,
    updated_rates: UpdatedRates = False,
    excel_csv: ExcelCsv = False,
    as_json: JsonOption = False,
) -> None:
    """Choose every asset's intervals and test dates."""
    started = time.monotonic()
    with stop_on_ctrl_c() as stop:
        from proofplan.cli.summary import finish
        from proofplan.storage.guards import check_output
        from proofplan.storage.output_sets import PLAN_OUTPUT

        check_output(out, PLAN_OUTPUT, site)
        with progress_display() as on_progress:
            loaded = site_given(site, updated_rates)
            before = proofplan.load_plan(earlier, loaded) if earlier else None
            if time_limit is not None and time_limit > 0:
                time_limit = max(time_limit - (time.monotonic() - started), 0)
            plan = proofplan.plan(
                loaded,
                gap=gap,
                time_limit_seconds=time_limit,
                earlier=before,
                max_risk=max_risk,
                budget=budget,
                on_progress=on_progress,
                stop=stop,
                freeze_months=freeze,
                limit_includes_writing=True,
                approved_only=approved_only,
            )
        proofplan.write(plan, out, excel_csv=excel_csv, made_from=earlier)
    finish(plan, out, as_json)
