"""Defines the commands `record`, `status` and `roll`."""

from pathlib import Path
from typing import Annotated

import typer

import proofplan
from proofplan.cli import arguments
from proofplan.cli.arguments import JsonOption, PlanInForce, SiteArgument, UpdatedRates, site_given
from proofplan.cli.json_output import echo_json
from proofplan.cli.solving import progress_display, stop_on_ctrl_c
from proofplan.cli.terminal import echo, echo_lines, echo_table

_ROWS_SHOWN = 10
_SHORT_HEADERS = {
    "done_on_time": "on time",
    "done_late": "late",
    "due_soon": "due",
    "overdue_at_its_end": "overdue",
}


def record_command(
    site: SiteArgument,
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="Work packs, SAP or Maximo work orders, logs, or folders of them.",
        ),
    ],
    mapping: arguments.SavedMapping = None,
    columns: arguments.MapColumns = None,
    means: arguments.Meanings = None,
    fill: arguments.FillBlanks = None,
    sheet: arguments.Sheets = None,
    ignore: arguments.IgnoreColumns = None,
    keep: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADER=VALUE", help="Such rows are the tests; * is any text."),
    ] = None,
    skip: arguments.SkipRows = None,
    date_order: arguments.DateOrder = None,
    decimal_mark: arguments.DecimalMark = None,
    length_unit: arguments.LengthUnit = None,
    encoding: arguments.Encoding = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what it would add.")] = False,
    by: arguments.ByOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add test results to the site's history."""
    from optimizer.presentation.blanks import records
    from portfolios.schema.problems import counted, listed
    from proofplan.cli.asking import asker

    done = proofplan.import_records(
        site,
        files,
        mapping=mapping,
        columns=arguments.pairs(columns, "--map"),
        values=arguments.meanings(means),
        fill=arguments.pairs(fill, "--fill"),
        sheet=sheet or (),
        ignore=ignore or (),
        decimal_mark=decimal_mark,
        length_unit=length_unit,
        keep=arguments.rules(keep, "--keep"),
        skip=arguments.rules(skip, "--skip"),
        date_order=date_order,
        encoding=encoding,
        save=not dry_run,
        on_question=asker(as_json),
        by=by,
    )
    added = done.added.assign(date=done.added["date"].dt.strftime("%Y-%m-%d"))
    if as_json:
        echo_json({"added": records(added), "notes": [note.to_dict() for note in done.notes]})
        return
    outcomes = ", ".join(f"{n:,} {name}" for name, n in added["outcome"].value_counts().items())
    verb = "would be added" if dry_run else "added"
    lines = [f"{counted(len(added), 'record')} {verb}{f': {outcomes}' if outcomes else ''}."]
    if len(failed := added.loc[added["outcome"] == "fail", "tag"]):
        lines.append(f"Failed: {listed(failed.unique(), 40)}.")
    warnings_first = sorted(done.notes, key=lambda note: (note.kind != "warning", note.column))
    notes = [str(note) for note in warnings_first if note.kind != "converted"]
    lines += [f"- {note}" for note in notes[: 3 * _ROWS_SHOWN]]
    if more := len(notes[3 * _ROWS_SHOWN :]):
        lines.append(f"- and {more:,} more, which --json lists")
    if (added["date"].str[:7] > done.site.settings.start).any():
        lines.append(
            "`proofplan status` counts them now. A plan credits those after "
            f"{done.site.settings.start} once `proofplan roll` has moved its start past them."
        )
    echo_lines(lines)


def status_command(
    site: SiteArgument,
    plan: PlanInForce,
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="A day, or a month's end. Default: today.")
    ] = None,
    out: arguments.PageOption = None,
    as_json: JsonOption = False,
    updated_rates: UpdatedRates = False,
) -> None:
    """What is done, late, overdue, deferred, due, failed and past its target."""
    from optimizer.presentation.blanks import records
    from portfolios.schema.problems import listed
    from proofplan.documents.status import LABELS, hours_note, verdict

    arguments.check_page(out, site, plan)
    loaded = site_given(site, updated_rates)
    found = proofplan.status(loaded, proofplan.load_plan(plan, loaded), as_of=as_of)
    if out:
        proofplan.write_status(found, out)
    if as_json:
        echo_json(found.to_dict())
        return
    echo_lines([f"{found.site} on {found.as_of}, from {found.plan_start}", verdict(found)])
    trend = found.trend.drop(columns="before_the_plan").tail(6)
    counts = (table[[table.columns[0], *LABELS]] for table in (found.by_unit, found.by_crew))
    for table in (*counts, trend):
        echo()
        echo_table(records(table.rename(columns=_SHORT_HEADERS)))
    tags = {
        "Fails": found.assets.loc[found.assets["state"] == "fails", "tag"],
        "Open": found.assets.loc[found.assets["state"] == "open", "tag"],
        "Past target now": found.past_target["tag"],
        "Failed": found.failed["tag"],
        "Overdue": found.tests.loc[found.tests["state"] == "overdue", "tag"],
        "Deferred": found.tests.loc[found.tests["state"] == "deferred", "tag"],
        "Missed": found.tests.loc[found.tests["state"] == "missed", "tag"],
    }
    lines = [f"{label}: {listed(own.unique())}." for label, own in tags.items() if len(own)]
    if hours := [f"{note} {name}" for name in LABELS if (note := hours_note(found, name))]:
        lines.append(f"Crew hours: {', '.join(hours)}.")
    written = [f"The page to print is {out.resolve()}."] if out else []
    echo_lines(["", *lines, *found.notes, *written])


def roll_command(
    site: SiteArgument,
    plan: PlanInForce,
    to: Annotated[str, typer.Option(metavar="MONTH", help="The new first month: 2028-01.")],
    out: Annotated[
        Path,
        typer.Option(metavar="FOLDER", help="Gets the new site in site/ and its plan in plan/."),
    ],
    freeze: arguments.Freeze = 0,
    max_risk: arguments.MaxRisk = None,
    budget: arguments.Budget = None,
    updated_rates: UpdatedRates = False,
    excel_csv: arguments.ExcelCsv = False,
    by: arguments.ByOption = None,
    as_json: JsonOption = False,
) -> None:
    """Move a site and its plan on to a new start, with missed tests first."""
    with stop_on_ctrl_c() as stop:
        from proofplan.api.rolling import SITE_CHANGES_FILE, check_roll_folder
        from proofplan.cli.summary import finish

        check_roll_folder(out)
        loaded = proofplan.load_site(site)
        with progress_display() as on_progress:
            rolled = proofplan.roll_forward(
                loaded,
                proofplan.load_plan(plan, loaded),
                to=to,
                freeze_months=freeze,
                max_risk=max_risk,
                budget=budget,
                updated_rates=updated_rates,
                on_progress=on_progress,
                stop=stop,
            )
        proofplan.write_rolled(rolled, out, excel_csv=excel_csv, by=by)
    echo_lines(
        [f"Use the site in {out / 'site'} from now on. {SITE_CHANGES_FILE} lists its changes.", ""]
    )
    finish(rolled.plan, out / "plan", as_json)
