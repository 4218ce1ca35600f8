"""proofplan import"""

from pathlib import Path
from typing import Annotated

import typer


def _pairs(items: list[str] | None, option: str) -> dict[str, str]:
    split = [item.rpartition("=") for item in items or ()]
    if not all(name for name, _, _ in split):
        raise typer.BadParameter("write it as NAME=VALUE", param_hint=option)
    return {name.strip(): value.strip() for name, _, value in split}


def register(app: typer.Typer) -> None:
    @app.command("import")
    def import_register(
        file: Annotated[Path, typer.Argument(metavar="FILE", help="A register: CSV or workbook.")],
        out: Annotated[Path, typer.Option(metavar="SITE", help="A folder, or a .xlsx name.")],
        mapping: Annotated[
            Path | None, typer.Option(metavar="TOML", help="A saved mapping. Default: the site's.")
        ] = None,
        columns: Annotated[
            list[str] | None,
            typer.Option("--map", metavar="HEADER=COLUMN", help="Read a header as this column."),
        ] = None,
        fill: Annotated[
            list[str] | None,
            typer.Option(metavar="COLUMN=VALUE", help="One value for a column that FILE lacks."),
        ] = None,
        table: Annotated[str | None, typer.Option(help="The table that FILE holds.")] = None,
        sheet: Annotated[str | None, typer.Option(help="Read only this sheet.")] = None,
        date_order: Annotated[str | None, typer.Option(help="dmy or mdy.")] = None,
        decimal_mark: Annotated[str | None, typer.Option(help="point or comma.")] = None,
        encoding: Annotated[str | None, typer.Option(help="A code page, such as cp1250.")] = None,
        save_mapping: Annotated[
            Path | None,
            typer.Option(
                metavar="TOML", help="Save the mapping here too, even if FILE has errors."
            ),
        ] = None,
        force: Annotated[bool, typer.Option("--force", help="Replace what is there.")] = False,
    ) -> None:
        """Map a register's columns to proofplan's, write the site, and keep the mapping."""
        from portfolios.importing.mappings import RegisterMapping
        from portfolios.schema.problems import InputError
        from proofplan.api.importing import RegisterImport, mapping_path
        from proofplan.cli.reading_report import mapping_report, reading_report
        from proofplan.files.site_files import check_target

        check_target(out, force)
        if (
            save_mapping
            and save_mapping.exists()
            and not (force and save_mapping.suffix == ".toml")
        ):
            raise InputError(f"{save_mapping} is already there. Give another name.")
        kept = mapping_path(out)
        source = mapping or (kept if kept.exists() else None)
        plan = RegisterMapping.load(source) if source else RegisterMapping()
        options = {"date_order": date_order, "decimal_mark": decimal_mark, "encoding": encoding}
        plan.reading |= {name: value for name, value in options.items() if value}

        job = RegisterImport(file, out, plan)
        mapped = job.propose(table, sheet, _pairs(columns, "--map"), _pairs(fill, "--fill"))
        typer.echo(mapping_report(mapped))
        if save_mapping:
            plan.save(save_mapping)
        try:
            site = job.read()
        except InputError as error:
            raise InputError(
                f'{error}\nNo site was written. --map "HEADER=COLUMN" corrects the mapping, and '
                '--fill "COLUMN=VALUE" supplies a column that the register lacks.'
            ) from error
        job.write(site)
        typer.echo(reading_report(site, with_defaults=False))
        typer.echo(f"Wrote {out}, and the mapping to {kept}.")
        if guesses := [column.header for column in mapped if column.basis == "GUESS"]:
            typer.echo(f"Check these guesses before you plan: {', '.join(guesses)}.")
