"""`proofplan evaluate`."""

from pathlib import Path
from typing import Annotated

import typer

from proofplan.cli.arguments import OutFolder, SiteArgument


def register(app: typer.Typer) -> None:
    app.command("evaluate")(evaluate_command)


def evaluate_command(
    site: SiteArgument,
    out: OutFolder,
    plan: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Score this plan, edited or not.")
    ] = None,
) -> None:
    """Score today's intervals, or a plan, and name every rule that is broken."""
    import proofplan
    from proofplan.cli.summary import finish

    loaded = proofplan.load_site(site)
    if plan:
        given = proofplan.load_plan(plan, loaded)
        scored = proofplan.evaluate(loaded, intervals=given.intervals, schedule=given.schedule)
    else:
        scored = proofplan.evaluate(loaded)
    proofplan.write(scored, out)
    finish(scored, out)
