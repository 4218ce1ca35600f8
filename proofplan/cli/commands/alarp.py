"""`proofplan alarp`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from proofplan.cli.arguments import (
    ExcelCsv,
    JsonOption,
    SiteArgument,
    UpdatedRates,
    site_given,
)
from proofplan.cli.json_output import echo_json
from proofplan.cli.tables import plain
from proofplan.version import __version__


def register(app: typer.Typer) -> None:
    app.command("alarp")(alarp_command)


def alarp_command(
    site: SiteArgument,
    plan: Annotated[Path, typer.Option(metavar="FOLDER", help="The plan to justify.")],
    tag: Annotated[str | None, typer.Option(help="One asset.")] = None,
    every: Annotated[bool, typer.Option("--all", help="Every asset, with a register.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="PATH", help="An .html or .json file, or else a folder.")
    ] = None,
    as_json: JsonOption = False,
    updated_rates: UpdatedRates = False,
    excel_csv: ExcelCsv = False,
) -> None:
    """Write cost-benefit cases that an inspector can redo by hand."""
    import proofplan
    from proofplan.cli.answers import case_lines
    from proofplan.files.atomic import write_text_file

    if every == (tag is not None) or not (out or as_json):
        raise proofplan.InputError("Give either --tag TAG or --all, and --out PATH or --json.")
    if out:
        _check_out(out, site, plan)
    loaded = site_given(site, updated_rates)
    tags = None if tag is None else [tag]
    cases = proofplan.alarp_cases(loaded, proofplan.load_plan(plan, loaded), tags=tags)
    suffix = out.suffix.lower() if out else ""
    answer = {"proofplan_version": __version__, "cases": cases}
    if out and suffix == ".json":
        write_text_file(out, json.dumps(answer, allow_nan=False), loaded.source)
    elif out and suffix in (".html", ".htm") and len(cases) == 1:
        write_text_file(out, proofplan.alarp_html(loaded, cases[0]), loaded.source)
    elif out:
        proofplan.write_alarp_cases(loaded, cases, out, excel_csv=excel_csv)
    if not cases[0]["plan_matches_inputs"]:
        typer.echo(f"The plan in {plan} was made from other inputs than this site's.", err=True)
    if as_json:
        echo_json(answer, indent=None)
        return
    for line in case_lines(cases):
        typer.echo(plain(line))
    typer.echo(f"Written to {out}.")


def _check_out(out: Path, site: Path, plan: Path) -> None:
    from proofplan.files.guards import check_file, check_output
    from proofplan.files.layout import ALARP_OUTPUT

    if out.suffix.lower() in (".json", ".html", ".htm") and not out.is_dir():
        check_file(out, site, plan)
    else:
        check_output(out, ALARP_OUTPUT, site)
