"""Defines the commands `whatif`, `defer` and `scenarios`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import proofplan
from proofplan.cli.arguments import (
    AsOfOption,
    JsonOption,
    SiteArgument,
    UpdatedRates,
    check_page,
    site_given,
)
from proofplan.cli.json_output import echo_json
from proofplan.cli.terminal import echo_lines

_Plan = Annotated[
    Path | None,
    typer.Option(metavar="FOLDER", help="Compare with this plan, not with today's intervals."),
]


def whatif_command(
    site: SiteArgument,
    extend: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TAG=MONTHS",
            help="The full-test interval wanted, or +MONTHS more. TAG may be a pattern such as "
            "PSV-1*, or unit:NAME, class:NAME or crew:NAME. May be repeated.",
        ),
    ] = None,
    overhaul: Annotated[
        list[str] | None,
        typer.Option(metavar="TAG=MONTHS", help="The same for a subsystem's overhaul interval."),
    ] = None,
    more: Annotated[list[str] | None, typer.Argument(metavar="TAG=MONTHS", hidden=True)] = None,
    plan: _Plan = None,
    as_of: AsOfOption = None,
    as_json: JsonOption = False,
    updated_rates: UpdatedRates = False,
) -> None:
    """See what another interval does, and the longest that is allowed."""
    from proofplan.cli import answers

    if more and overhaul:
        raise proofplan.InputError("With --overhaul, put its own option before each TAG=MONTHS.")
    if not (extend or more or overhaul):
        raise proofplan.InputError("Say what to try: --extend TAG=MONTHS or --overhaul TAG=MONTHS.")
    wanted = _months_by_tag("--extend", [*(extend or ()), *(more or ())])
    overhauls = _months_by_tag("--overhaul", overhaul or [])
    loaded = site_given(site, updated_rates)
    given = proofplan.load_plan(plan, loaded) if plan else None
    answer = proofplan.what_if(loaded, extend=wanted, overhaul=overhauls, plan=given, as_of=as_of)
    if as_json:
        echo_json(answer.to_dict())
    else:
        echo_lines(answers.extension_lines(answer))


def _months_by_tag(option: str, given: list[str]) -> dict[str, str]:
    from portfolios.schema.problems import InputError, quoted

    wanted: dict[str, str] = {}
    for each in given:
        name, _, months = each.rpartition("=")
        if not name:
            raise InputError(f"{option} takes TAG=MONTHS, not {quoted(each)}.")
        if wanted.setdefault(name, months) != months:
            raise InputError(f"{quoted(name)} is given two intervals. Keep one.")
    return wanted


def defer_command(
    site: SiteArgument,
    tag: Annotated[str, typer.Argument(metavar="TAG", help="The asset whose test is late.")],
    to: Annotated[
        str,
        typer.Option(
            metavar="WHEN", help='When it will be done: 2027-09, 2027-09-14 or "6 weeks" late.'
        ),
    ],
    test: Annotated[str, typer.Option(metavar="full|partial", help="Which test is late.")] = "full",
    plan: _Plan = None,
    as_of: AsOfOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write the record to sign.")
    ] = None,
    reason: Annotated[str, typer.Option(help="For the record: why the test is late.")] = "",
    measures: Annotated[str, typer.Option(help="For the record: what is done meanwhile.")] = "",
    approve: Annotated[
        bool, typer.Option("--approve", help="If it is allowed, add it to the site's deferrals.")
    ] = False,
    by: Annotated[str, typer.Option(metavar="NAME", help="Who approves it.")] = "",
    reference: Annotated[str, typer.Option(metavar="TEXT", help="The MOC number.")] = "",
    as_json: JsonOption = False,
    updated_rates: UpdatedRates = False,
) -> None:
    """Put one test off: the risk added, the latest date allowed, and a record to sign."""
    from optimizer.presentation.text_tables import table_lines
    from proofplan.cli import answers
    from proofplan.documents.deferral import earlier_texts, facts, remarks, verdict
    from proofplan.wording.answers import grounds

    check_page(out, site, plan)
    if approve:
        deferral = proofplan.approve_deferral(
            site,
            tag=tag,
            to=to,
            by=by,
            reference=reference,
            reason=reason,
            measures=measures,
            plan=plan,
            test=test,
            as_of=as_of,
            updated_rates=updated_rates,
        )
    elif by or reference:
        raise proofplan.InputError("--by and --reference record an approval. Add --approve.")
    else:
        loaded = site_given(site, updated_rates)
        given = proofplan.load_plan(plan, loaded) if plan else None
        deferral = proofplan.defer(loaded, tag=tag, to=to, plan=given, test=test, as_of=as_of)
    if out:
        proofplan.write_deferral(deferral, out, reason=reason, measures=measures)
    if as_json:
        echo_json(asdict(deferral))
        return
    rows = table_lines([("", ""), *facts(deferral).items()], (False, False), indent=2)
    served = answers.served_lines([each.as_dict() for each in deferral.functions], "gap")
    notes = [*grounds(deferral.findings, deferral.tag), *earlier_texts(deferral)]
    notes += [f"Note: {note}" for note in remarks(deferral)]
    written = [f"The record to sign is {out.resolve()}."] if out else []
    if approve:
        written.append(
            "It is now in the site's deferrals. To move the test in a saved plan's files, run "
            "`proofplan evaluate` with --plan and --out."
        )
    echo_lines([verdict(deferral), *rows, *served, *notes, *written])


def scenarios_command(
    site: SiteArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The scenarios, in TOML.")],
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Run this one; A+B combines two. May be repeated."),
    ] = None,
    plan: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Find what breaks in this plan.")
    ] = None,
    as_of: AsOfOption = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The longest search for each plan.")
    ] = None,
    as_json: JsonOption = False,
    updated_rates: UpdatedRates = False,
) -> None:
    """Re-plan named scenarios side by side, with the assets that break."""
    from proofplan.cli.comparison import comparison_lines

    loaded = site_given(site, updated_rates)
    given = proofplan.load_plan(plan, loaded) if plan else None
    comparison = proofplan.compare_scenarios(
        loaded, file, only=only, plan=given, as_of=as_of, time_limit_seconds=time_limit
    )
    if as_json:
        echo_json(comparison.to_dict())
    else:
        echo_lines(comparison_lines(comparison))
