"""Defines the command `approve`."""

from pathlib import Path
from typing import Annotated

import typer

import proofplan
from proofplan.cli import EXIT_NOT_MET
from proofplan.cli.arguments import JsonOption, SiteArgument, UpdatedRates
from proofplan.cli.json_output import echo_json
from proofplan.cli.terminal import echo_lines, first_few

_ROWS_SHOWN = 10


def approve_command(
    site: SiteArgument,
    plan: Annotated[Path, typer.Option(metavar="FOLDER", help="The plan that has the intervals.")],
    tag: Annotated[
        list[str],
        typer.Option(
            "--tag",
            metavar="TAG",
            help="A tag, a pattern with *, or unit:, class: or crew: and a name. Repeat for more.",
        ),
    ],
    by: Annotated[str, typer.Option(metavar="NAME", help="Who approves them.")],
    reference: Annotated[str, typer.Option(metavar="TEXT", help="The MOC number.")],
    as_of: Annotated[
        str | None,
        typer.Option(metavar="MONTH", help="Judge from this month. Default: the latest record's."),
    ] = None,
    updated_rates: UpdatedRates = False,
    as_json: JsonOption = False,
) -> None:
    """Record the approval of a plan's intervals in the site."""
    from optimizer.presentation.blanks import records
    from proofplan.wording.approvals import approval_counts_text, approved_text

    done = proofplan.approve(
        site, plan, tag, by=by, reference=reference, as_of=as_of, updated_rates=updated_rates
    )
    files = _update_files(done.plan, plan, site) if len(done.added) else ""
    added = done.added.assign(date=done.added["date"].dt.strftime("%Y-%m-%d"))
    if as_json:
        counts = done.plan.summary.get("approvals", {})
        echo_json({"added": records(added), "left_out": done.left_out, "approvals": counts})
    else:
        accepted = [f"{own}: {text}" for own, text in added[["tag", "open_points"]].values if text]
        refused = [f"{own}: {why}" for own, why in done.left_out.items()]
        echo_lines(
            [
                approved_text(added["tag"].tolist()),
                *_section("These open points were accepted, and are on record:", accepted),
                *_section("These fail, and were NOT approved:", refused),
                "",
                *filter(None, (approval_counts_text(done.plan.summary), files)),
            ]
        )
    if done.left_out:
        raise typer.Exit(EXIT_NOT_MET)


def _section(title: str, lines: list[str]) -> list[str]:
    return ["", title, *first_few(lines, _ROWS_SHOWN, ", which --json lists")] if lines else []


def _update_files(plan: "proofplan.Plan", folder: Path, site: Path) -> str:
    """Write the plan's files again if they are as proofplan left them, and say what was done."""
    from proofplan.plan_files.folder import has_marks_for_excel
    from proofplan.storage.manifest import edited_plan_files

    outdated = "The plan's files do not show this yet. `proofplan evaluate --plan` writes new ones."
    is_of_its_site = plan.summary.get("input_digest") == plan.site.digest
    if not (is_of_its_site and folder.is_dir() and edited_plan_files(folder) == []):
        return outdated
    try:
        proofplan.write(plan, folder, excel_csv=has_marks_for_excel(folder), made_from=site)
    except (
        OSError,
        proofplan.InputError,
    ) as error:  # the approvals are saved, so this is no failure
        return f"{outdated} {error}"
    return f"The files in {folder.resolve()} now show this."
