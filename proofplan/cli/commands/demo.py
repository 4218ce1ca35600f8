"""Defines the command `demo`."""

from pathlib import Path
from typing import Annotated

import typer

import proofplan
from proofplan.cli.arguments import JsonOption
from proofplan.cli.solving import progress_display, stop_on_ctrl_c
from proofplan.cli.terminal import echo


def demo_command(
    out: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Gets the site in site/ and its plan in plan/.")
    ] = Path("proofplan-demo"),
    full: Annotated[
        bool, typer.Option("--full", help="Plan a generated site of some 5,000 assets.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Plan an invented example site."""
    with stop_on_ctrl_c() as stop:
        from proofplan.cli.summary import finish
        from proofplan.storage.guards import check_not_pdf, check_output
        from proofplan.storage.output_sets import PLAN_OUTPUT

        check_not_pdf(out)
        check_output(out / "plan", PLAN_OUTPUT, out / "site")
        site = (
            proofplan.synthetic_site(shared=True, practice=True) if full else proofplan.demo_site()
        )
        _save_site(site, out / "site")
        with progress_display() as on_progress:
            plan = proofplan.plan(site, on_progress=on_progress, stop=stop)
        proofplan.write(plan, out / "plan")
    finish(plan, out / "plan", as_json)


def _save_site(site: "proofplan.Site", folder: Path) -> None:
    """Save the demo site, but never over a site that the user has edited since the last demo."""
    from proofplan.site_files.saving import is_in_use

    if not is_in_use(folder):
        proofplan.write_site(site, folder)
    elif proofplan.load_site(folder) != site:
        raise proofplan.InputError(f"{folder} holds another site. Name a new folder with --out.")
    echo(f"The site, all of it invented, is in {folder.resolve()}.\n")
