"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

SiteArgument = Annotated[
    Path, typer.Argument(metavar="SITE", help="The site: a folder, a workbook or one table.")
]
OutFolder = Annotated[Path, typer.Option("--out", metavar="FOLDER", help="Where the files go.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON in place of a table.")]
UpdatedRates = Annotated[
    bool, typer.Option("--updated-rates", help="Use failure rates updated from the history table.")
]
