"""Defines the command `turnaround`."""

from collections.abc import Iterator
from functools import partial
from typing import Annotated

import typer

import proofplan
from proofplan.cli import arguments
from proofplan.cli.arguments import JsonOption, SiteArgument, UpdatedRates, site_given
from proofplan.cli.json_output import echo_json
from proofplan.cli.terminal import echo_lines, first_few

_ROWS_SHOWN = 8


def turnaround_command(
    site: SiteArgument,
    unit: Annotated[str, typer.Option(help="The unit whose next shutdown moves.")],
    plan: arguments.PlanOrToday = None,
    to: Annotated[
        str | None, typer.Option(metavar="MONTH", help="Find the cheapest measures for this month.")
    ] = None,
    as_of: arguments.AsOfOption = None,
    out: arguments.PageOption = None,
    reason: Annotated[str, typer.Option(help="For the pack: why the shutdown moves.")] = "",
    as_json: JsonOption = False,
    updated_rates: UpdatedRates = False,
) -> None:
    """How far a unit's next shutdown can slip, and what would let it slip further."""

    arguments.check_page(out, site, plan)
    loaded = site_given(site, updated_rates)
    given = proofplan.load_plan(plan, loaded) if plan else None
    answer = proofplan.turnaround(loaded, unit=unit, plan=given, to=to, as_of=as_of)
    if out:
        proofplan.write_turnaround(answer, out, reason=reason)
    if as_json:
        echo_json(answer.to_dict())
    else:
        echo_lines([*_lines(answer), *([f"The page to print is {out.resolve()}."] if out else [])])


def _lines(answer: "proofplan.Turnaround") -> Iterator[str]:
    from portfolios.number_formats import checkable_text
    from proofplan.documents.turnaround import latest_text, remarks, risk_text, wanted_text

    some = partial(first_few, most=_ROWS_SHOWN, rest=", which --out and --json list")
    yield latest_text(answer)
    yield from some(
        [f"{e.latest_month or 'none':9}{e.tag}: {e.limited_by}" for e in answer.limiting]
    )
    if wanted := answer.wanted:
        yield from ("", wanted_text(answer))
        yield from some([f"{each.tag}: {each.by}".lstrip(": ") for each in wanted.ruled_out_by])
        if wanted.measures and not wanted.allowed:
            yield "The other tests would need:"
        yield from some([f"{each.tag}: {each.text}" for each in wanted.measures])
        yield f"Risk added: {risk_text(answer)}."
    yield from (f"Settle this first: {each}" for each in answer.cautions)
    if answer.state == "open":
        yield "The answer rests on:"
        yield from some(answer.rests_on)
    scope = answer.scope
    waiting = f"; {len(scope.can_wait):,} can wait for {scope.next_shutdown} or later"
    yield ""
    yield (
        f"Smallest scope in {scope.month}: {len(scope.must_test):,} to test, for "
        f"{checkable_text(scope.hours)} of the "
        f"{checkable_text(scope.hours_in_the_plan)} hours planned"
        f"{waiting * bool(scope.next_shutdown)}."
    )
    yield from (f"Note: {note}" for note in remarks(answer))
