"""Defines the command `import`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import proofplan
from proofplan.cli.arguments import (
    ByOption,
    DateOrder,
    DecimalMark,
    Encoding,
    FillBlanks,
    IgnoreColumns,
    JsonOption,
    LengthUnit,
    MapColumns,
    Meanings,
    SavedMapping,
    Sheets,
    SkipRows,
    meanings,
    pairs,
    rules,
)
from proofplan.cli.json_output import echo_json
from proofplan.cli.terminal import echo


def import_command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A register: CSV or workbook.")],
    out: Annotated[Path, typer.Option(metavar="SITE", help="A folder, or a .xlsx name.")],
    mapping: SavedMapping = None,
    columns: MapColumns = None,
    means: Meanings = None,
    fill: FillBlanks = None,
    starting_values: Annotated[
        bool,
        typer.Option(
            "--starting-values",
            help="Assume generic failure data and hours where FILE has none.",
        ),
    ] = False,
    types: Annotated[
        list[str] | None,
        typer.Option("--type", metavar="PATTERN=TYPE", help="The generic type of such rows."),
    ] = None,
    answers: Annotated[
        list[str] | None,
        typer.Option("--answer", metavar="HEADER=WORD", help="Answer a question, as it says."),
    ] = None,
    table: Annotated[str | None, typer.Option(help="The table that FILE holds.")] = None,
    sheet: Sheets = None,
    ignore: IgnoreColumns = None,
    carry: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADER", help="Add a column to the description."),
    ] = None,
    keep: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADER=VALUE", help="Read only such rows; A|B is either."),
    ] = None,
    skip: SkipRows = None,
    repeated_tags: Annotated[str | None, typer.Option(help="number, unit, first or join.")] = None,
    length_unit: LengthUnit = None,
    date_order: DateOrder = None,
    decimal_mark: DecimalMark = None,
    encoding: Encoding = None,
    save_mapping: Annotated[
        Path | None,
        typer.Option(metavar="TOML", help="Save the mapping here too, even if FILE has errors."),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Join FILE to a site that is there.")
    ] = False,
    by: ByOption = None,
    as_json: JsonOption = False,
) -> None:
    """Map a register's columns to proofplan's, write the site, and keep the mapping."""
    from portfolios.loading.site_files import mapping_path
    from portfolios.schema.problems import InputError, counted
    from proofplan.cli import reading_report as report
    from proofplan.cli.asking import asker

    try:
        done = proofplan.import_register(
            file,
            out,
            table=table,
            sheet=sheet or (),
            columns=pairs(columns, "--map"),
            fill=pairs(fill, "--fill"),
            starting_values=starting_values,
            ignore=ignore or (),
            carry=carry or (),
            keep=rules(keep, "--keep"),
            skip=rules(skip, "--skip"),
            values=meanings(means),
            repeated_tags=repeated_tags,
            date_order=date_order,
            decimal_mark=decimal_mark,
            encoding=encoding,
            length_unit=length_unit,
            mapping=mapping,
            save_mapping=save_mapping,
            overwrite=force,
            by=by,
            answers=pairs(answers, "--answer"),
            types=pairs(types, "--type"),
            on_question=asker(as_json),
            on_mapping=lambda mapped: echo(report.mapping_report(mapped)),
        )
    except InputError as error:
        if as_json:
            echo_json(report.errors_json(error))
        raise InputError(f"{report.with_questions(error)}\nNo site was written.") from error
    if as_json:
        read = {"columns": list(map(asdict, done.columns)), "written": str(out.resolve())}
        read["generic_types"] = list(map(asdict, done.generic_types))
        echo_json(report.reading_json(done.site) | read)
        return
    echo(report.import_report(done))
    mapped = f", and the mapping to {mapping_path(out)}" * bool(done.columns)
    echo(f"Wrote {out}{mapped}.")
    if done.questions:
        echo(f"Still open: {counted(len(done.questions), 'question')}, listed above.")
    if guesses := [column.header for column in done.guesses]:
        echo(f"Check these guesses before you plan: {', '.join(guesses)}.")
