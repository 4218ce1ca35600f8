"""Defines the command `sheet`."""

from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import proofplan
from proofplan.cli.arguments import (
    AsOfOption,
    JsonOption,
    PlanOrToday,
    SiteArgument,
    UpdatedRates,
    site_given,
)
from proofplan.cli.json_output import echo_json
from proofplan.cli.terminal import echo
from proofplan.version import __version__


def sheet_command(
    site: SiteArgument,
    plan: PlanOrToday = None,
    tag: Annotated[
        list[str] | None,
        typer.Option(help="A function, a pattern or unit:NAME; may be repeated. Default: all."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="An .html file.")] = None,
    as_of: AsOfOption = None,
    as_json: JsonOption = False,
    updated_rates: UpdatedRates = False,
) -> None:
    """Write a printable SIL verification sheet for each safety function."""
    from portfolios.schema.problems import listed
    from proofplan.storage.guards import check_file

    if not (out or as_json):
        raise proofplan.InputError("Give --out FILE or --json.")
    if out:
        check_file(out, site, plan)
    loaded = site_given(site, updated_rates)
    planned = proofplan.load_plan(plan, loaded) if plan else None
    sheets = proofplan.sil_sheets(loaded, planned, tags=tag or None, as_of=as_of)
    if out:
        proofplan.write_sil_sheets(sheets, out)
    if as_json:
        answer = {"proofplan_version": __version__, "sheets": list(map(asdict, sheets))}
        echo_json(answer, indent=None)
        return
    counts = Counter(sheet.verdict for sheet in sheets)
    echo(f"Requirements: {', '.join(f'{n:,} {word}' for word, n in counts.items())}.")
    echo(f"The verdicts are as of {sheets[0].as_of}.")
    if proposed := [sheet.tag for sheet in sheets if sheet.unapproved]:
        echo(f"These rest on intervals that are not approved: {listed(proposed)}.")
    echo(f"Written to {out}.")
