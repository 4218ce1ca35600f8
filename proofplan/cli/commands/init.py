"""Defines the command `init`."""

from pathlib import Path
from typing import Annotated

import typer

from proofplan.cli.arguments import ByOption
from proofplan.cli.terminal import echo


def init_command(
    path: Annotated[
        Path,
        typer.Argument(metavar="SITE", help="A name ending in .xlsx, or a folder for CSV."),
    ] = Path("site.xlsx"),
    force: Annotated[
        bool, typer.Option("--force", help="Replace what is there, which stays as a revision.")
    ] = False,
    by: ByOption = None,
) -> None:
    """Write a template to fill in, with help, drop-down lists and example rows."""
    from proofplan.site_files.template import write_template

    write_template(path, overwrite=force, by=by)
    echo(f"Wrote {path}. Type over its invented example rows, then run:")
    echo(f'  proofplan check "{path}"')
