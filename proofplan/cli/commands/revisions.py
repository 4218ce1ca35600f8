"""Defines the commands `revisions` and `restore`."""

from typing import Annotated

import typer

import proofplan
from proofplan.cli.arguments import ByOption, JsonOption, SiteArgument
from proofplan.cli.json_output import echo_json
from proofplan.cli.terminal import echo, echo_lines, first_few

_CHANGES_SHOWN = 200


def revisions_command(
    site: SiteArgument,
    revision: Annotated[
        int | None, typer.Argument(metavar="[REVISION]", help="Show the rows that it changed.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """List every change to the site, or the rows that one revision changed."""
    from optimizer.presentation.blanks import records
    from proofplan.wording.revisions import change_totals, revision_time

    found = (
        proofplan.revisions(site)
        if revision is None
        else proofplan.revision_changes(site, revision)
    )
    rows = records(found)
    if as_json:
        echo_json(rows)
    elif revision is not None:
        lines = first_few(list(map(_change_line, rows)), _CHANGES_SHOWN, ", which --json lists")
        echo_lines([f"Revision {revision}: {change_totals(found)}.", *lines])
    elif rows:
        width, who = len(str(len(rows))), max(len(row["who"]) for row in rows)
        echo_lines(
            f"{row['revision']:>{width}}  {revision_time(row['when'])}  "
            f"{row['who']:<{who}}  {row['what']}"
            for row in rows
        )
    else:
        echo("The site has no revisions. They start with its next change through proofplan.")


def _change_line(change: dict[str, object]) -> str:
    from portfolios.schema.problems import quoted

    sheet = change["sheet"] and f"sheet {change['sheet']}"
    row = change["row"] and f"row {change['row']}"
    place = ", ".join(str(part) for part in (change["file"], sheet, row) if part)
    if change["change"] != "changed":
        return f"{place}, {change['change']}: {change['old'] or change['new']}"
    if not row:
        return f"{place}: {change['new']}"
    cell = f" ({change['name']}), {change['column']}" if change["column"] else ""
    old, new = (quoted(str(change[side] or "")) for side in ("old", "new"))
    return f"{place}{cell}: {old} became {new}"


def restore_command(
    site: SiteArgument,
    revision: Annotated[int, typer.Argument(metavar="REVISION", help="Its number in the list.")],
    by: ByOption = None,
    as_json: JsonOption = False,
) -> None:
    """Bring back the site's files as they were in one revision."""

    proofplan.restore(site, revision, by=by)
    if as_json:
        echo_json({"restored": revision})
    else:
        echo(f"{site} is as it was in revision {revision}. The later revisions are kept too.")
