"""`proofplan alarp`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from proofplan.cli.arguments import JsonOption, SiteArgument, UpdatedRates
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
) -> None:
    """Write cost-benefit cases that an inspector can redo by hand."""
    import proofplan
    from proofplan.files.atomic import write_text_file

    if every == (tag is not None) or not (out or as_json):
        raise proofplan.InputError("Give either --tag TAG or --all, and --out PATH or --json.")
    loaded = proofplan.load_site(site)
    loaded = proofplan.with_updated_rates(loaded) if updated_rates else loaded
    tags = None if tag is None else [tag]
    cases = proofplan.alarp_cases(loaded, proofplan.load_plan(plan, loaded), tags=tags)
    suffix = out.suffix.lower() if out else ""
    text = ""
    if as_json or suffix == ".json":
        text = json.dumps({"proofplan_version": __version__, "cases": cases}, allow_nan=False)
    if out and suffix == ".json":
        write_text_file(out, text, loaded.source)
    elif out and suffix in (".html", ".htm") and len(cases) == 1:
        write_text_file(out, proofplan.alarp_html(loaded, cases[0]), loaded.source)
    elif out:
        proofplan.write_alarp_cases(loaded, cases, out)
    if not cases[0]["plan_matches_inputs"]:
        typer.echo(f"The plan in {plan} was made from other inputs than this site's.", err=True)
    if as_json:
        typer.echo(text)
        return
    failed = [case for case in cases if case["objections"]]
    longer = sum(case["longer_than_today"] for case in cases)
    typer.echo(
        f"Cases: {len(cases):,}. Not demonstrated: {len(failed):,}. Longer than today: {longer:,}."
    )
    for case in failed[:5]:
        typer.echo(plain(f"  {case['tag']}: {' '.join(case['objections'])}"))
    typer.echo(f"Written to {out}.")
