"""`proofplan demo`."""

from pathlib import Path
from typing import Annotated

import typer

from proofplan.cli.solving import progress_display, stop_on_ctrl_c


def register(app: typer.Typer) -> None:
    app.command("demo")(demo_command)


def demo_command(
    out: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Where the plan goes, with the site in site/.")
    ] = Path("proofplan-demo"),
    full: Annotated[
        bool, typer.Option("--full", help="Plan a generated site of some 5,000 assets.")
    ] = False,
) -> None:
    """Plan an invented example site."""
    with stop_on_ctrl_c() as stop:
        import proofplan
        from proofplan.cli.summary import finish

        site = proofplan.synthetic_site() if full else proofplan.demo_site()
        with progress_display() as on_progress:
            plan = proofplan.plan(site, on_progress=on_progress, stop=stop)
        proofplan.write(plan, out)
    finish(plan, out)
