"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from proofplan.cli.json_output import divert_if_json

SiteArgument = Annotated[
    Path, typer.Argument(metavar="SITE", help="The site: a folder, a workbook or one table.")
]
OutFolder = Annotated[Path, typer.Option("--out", metavar="FOLDER", help="Where the files go.")]
JsonOption = Annotated[
    bool, typer.Option("--json", callback=divert_if_json, help="Print JSON in place of a table.")
]
ExcelCsv = Annotated[
    bool,
    typer.Option("--excel-csv", help="Mark every CSV file as UTF-8, so that Excel shows accents."),
]
UpdatedRates = Annotated[
    bool, typer.Option("--updated-rates", help="Use failure rates updated from the history table.")
]
