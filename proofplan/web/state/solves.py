"""Runs the solves in the background: a plan, the frontier, scenarios and a roll forward."""

from dataclasses import replace
from typing import Any

import proofplan
from proofplan.api.editing import with_pin
from proofplan.api.rolling import SITE_CHANGES_FILE
from proofplan.api.views import is_no_worse
from proofplan.formats.csv_files import save_csv
from proofplan.site_files.saving import save_as_successor
from proofplan.web.state.choices import Choices
from proofplan.web.state.work import Work, with_rates
from proofplan.web.state.workspace import Workspace


def start_plan(
    work: Work,
    *,
    aim: tuple[dict[str, Any], bool] | None = None,
    from_earlier: bool = False,
    **options: Any,
) -> None:
    """Start planning. `aim` holds the arguments of `Work.set_aim`, which apply once it succeeds."""
    job, (limit, updated_rates) = work.job, aim or (work.choices.limit, work.choices.updated_rates)

    def task() -> None:
        plan = proofplan.plan(
            with_rates(work.require_site(), updated_rates),
            earlier=work.earlier_plan if from_earlier else None,
            on_progress=job.report,
            stop=job.stop,
            **limit,
            **options,
        )
        work.set_aim(limit, updated_rates)
        if work.plan and job.stop.is_set() and is_no_worse(work.plan, plan):
            work.kept_after_stop = True
            work.change_count += 1
        else:
            work.adopt_plan(plan)

    work.start("Planning", task)


def pin_and_plan(work: Work, tag: str, full_months: int, partial_months: int | None) -> None:
    """Save a fixed interval in the site, so that every later plan keeps it, and plan again."""
    if why := work.require_views().pin_obstacle(tag, full_months, partial_months):
        raise proofplan.InputError(f"{tag} cannot be pinned at {full_months} months: {why}.")
    what = f"Pinned {tag} at {full_months} months"
    work.change(lambda site: with_pin(site, tag, full_months, partial_months), what)
    start_plan(work, from_earlier=True)


def start_frontier(work: Work, points: int = 7) -> None:
    def task() -> None:
        site, job = work.as_planned(), work.job
        found = proofplan.frontier(site, points=points, on_progress=job.report, stop=job.stop)
        work.keep_answers(frontier=found, frontier_was_stopped=job.stop.is_set())

    work.start("Tracing the frontier", task)


def start_scenarios(work: Work, scenarios: dict[str, dict[str, Any]], **options: Any) -> None:
    def task() -> None:
        compared = proofplan.compare_scenarios(
            work.as_planned(),
            scenarios,
            plan=work.plan,
            on_progress=work.job.report,
            stop=work.job.stop,
            **options,
        )
        work.keep_answers(comparison=compared)

    work.start("Planning the scenarios", task)


def start_rolling(
    workspace: Workspace,
    work: Work,
    to: str,
    freeze_months: int,
    limit: dict[str, Any],
    updated_rates: bool,
) -> None:
    """Start rolling forward into new work, so that the earlier site and plan stay on record."""

    def task() -> None:
        plan, job = work.require_plan(), work.job
        rolled = proofplan.roll_forward(
            work.require_site(),
            plan,
            to=to,
            freeze_months=freeze_months,
            updated_rates=updated_rates,
            on_progress=job.report,
            stop=job.stop,
            **limit,
        )
        settings = rolled.site.settings
        later = workspace.new(f"{settings.name[:30]} {settings.start}")
        later.choices = Choices(
            limit=limit, updated_rates=updated_rates, excel_csv=work.choices.excel_csv
        )
        what = f"Rolled forward to {settings.start}"
        save_as_successor(rolled.site, later.site_folder, what, by=None)
        later.take_outside_changes()
        save_csv(rolled.site_changes, later.documents / SITE_CHANGES_FILE, for_excel=True)
        later.adopt_plan(replace(rolled.plan, site=later.as_planned()))
        work.rolled = later

    work.start("Rolling forward", task)
