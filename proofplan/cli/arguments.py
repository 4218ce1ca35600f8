"""Declares, reads and checks the arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

import proofplan
from proofplan.cli.json_output import divert_if_json

SiteArgument = Annotated[
    Path, typer.Argument(metavar="SITE", help="The site: a folder, a workbook or one table.")
]
OutFolder = Annotated[Path, typer.Option("--out", metavar="FOLDER", help="Where the files go.")]
AsOfOption = Annotated[
    str | None,
    typer.Option(
        metavar="MONTH", help="The present month. Default: the start, or the latest record's."
    ),
]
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
ByOption = Annotated[
    str | None,
    typer.Option("--by", metavar="NAME", help="Who makes the change. Default: the login name."),
]
PlanInForce = Annotated[Path, typer.Option(metavar="FOLDER", help="The plan in force.")]
PageOption = Annotated[
    Path | None, typer.Option("--out", metavar="FILE.html", help="Write the page to print.")
]
PlanOrToday = Annotated[
    Path | None, typer.Option(metavar="FOLDER", help="The plan. Default: today's intervals.")
]
SkipRows = Annotated[
    list[str] | None, typer.Option(metavar="HEADER=VALUE", help="Leave such rows out.")
]
MapColumns = Annotated[
    list[str] | None,
    typer.Option("--map", metavar="HEADER=COLUMN", help="Read a header as this column."),
]
Meanings = Annotated[
    list[str] | None,
    typer.Option("--means", metavar='"HEADER: CELL=VALUE"', help="Say what a cell means."),
]
FillBlanks = Annotated[
    list[str] | None,
    typer.Option(metavar="COLUMN=VALUE", help="A value for the column's blank cells."),
]
IgnoreColumns = Annotated[
    list[str] | None,
    typer.Option(metavar="HEADER", help="Leave a column out; * stands for any text."),
]
Sheets = Annotated[list[str] | None, typer.Option(help="Read only this sheet. May be repeated.")]
SavedMapping = Annotated[
    Path | None, typer.Option(metavar="TOML", help="A saved mapping. Default: the site's.")
]
LengthUnit = Annotated[str | None, typer.Option(help="mm, in or mil, for walls with no unit.")]
DecimalMark = Annotated[str | None, typer.Option(help="point or comma.")]
DateOrder = Annotated[str | None, typer.Option(help="dmy or mdy.")]
Encoding = Annotated[str | None, typer.Option(help="A code page, such as cp1250.")]
MaxRisk = Annotated[
    str | None, typer.Option(metavar="AMOUNT", help="Cap the risk a year: an amount, or 'today'.")
]
Budget = Annotated[
    str | None,
    typer.Option(metavar="AMOUNT", help="Least risk for this spend a year, or for 'today'."),
]
Freeze = Annotated[
    int,
    typer.Option(
        metavar="MONTHS", min=0, help="Keep the earlier plan's tests in these first months."
    ),
]


def site_given(path: Path, updated_rates: bool) -> "proofplan.Site":
    """Load the site, with its failure rates updated from its history if that is asked for."""

    site = proofplan.load_site(path)
    return proofplan.with_updated_rates(site) if updated_rates else site


def check_page(out: Path | None, site: Path, plan: Path | None) -> None:
    """Refuse a page's path if writing it would overwrite an input."""
    from proofplan.storage.guards import check_file, page_path

    if out:
        check_file(page_path(out), site, plan)


def check_table_file(out: Path | None, site: Path, plan: Path) -> None:
    """Refuse a table's path unless it names a CSV file that is not an input."""
    from proofplan.storage.guards import check_file

    if out and out.suffix.lower() != ".csv":
        raise typer.BadParameter("name a file that ends in .csv", param_hint="--out")
    if out:
        check_file(out, site, plan)


def pairs(items: list[str] | None, option: str) -> dict[str, str]:
    """Return the NAME=VALUE items of a repeated option as a mapping."""
    split = [item.rpartition("=") for item in items or ()]
    if not all(name for name, _, _ in split):
        raise typer.BadParameter("write it as NAME=VALUE", param_hint=option)
    return {name.strip(): value.strip() for name, _, value in split}


def meanings(items: list[str] | None) -> dict[str, dict[str, str]]:
    """Return the HEADER: CELL=VALUE items of --means by their header, and then by their cell."""
    found: dict[str, dict[str, str]] = {}
    for place, value in pairs(items, "--means").items():
        header, colon, cell = place.partition(": " if ": " in place else ":")
        if not (header and colon):
            raise typer.BadParameter('write it as "HEADER: CELL=VALUE"', param_hint="--means")
        found.setdefault(header.strip(), {})[cell.strip()] = value
    return found


def rules(items: list[str] | None, option: str) -> dict[str, str]:
    """Return an option's row filters by header. Two for one header become alternatives, A|B."""
    values: dict[str, list[str]] = {}
    for item in items or ():
        for header, value in pairs([item], option).items():
            values.setdefault(header, []).append(value)
    return {header: "|".join(each) for header, each in values.items()}
