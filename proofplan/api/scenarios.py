"""Holds the public function that plans a site under each of several scenarios."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from os import PathLike
from pathlib import Path
from threading import Event
from typing import Any

from optimizer.planning.planner import plan as plan_site
from optimizer.results.plan import Plan
from optimizer.solver.control import Progress
from optimizer.whatif.comparison import ScenarioComparison, compare
from portfolios.changes.scenarios import build_scenarios
from portfolios.schema.problems import InputError, Problem
from portfolios.site import Site
from portfolios.sources.settings_files import read_toml
from proofplan.plan_files.by_path import taking_paths

__all__ = ["ScenarioComparison", "compare_scenarios"]


@taking_paths
def compare_scenarios(
    site: Site,
    scenarios: Mapping[str, Mapping[str, Any]] | str | PathLike[str],
    *,
    only: Sequence[str] | None = None,
    plan: Plan | None = None,
    as_of: str | date | None = None,
    time_limit_seconds: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> ScenarioComparison:
    """Plan the site as it is and under each scenario, and list the assets that each one breaks.

    Parameters:
        site: The site, or the path of its folder or workbook.
        scenarios: A TOML file, or the same as a mapping: each scenario's name, with its changes.
            docs/what-if.md lists the kinds of change.
        only: The names of the scenarios to run; "a+b" runs two as one. Default: each of them.
        plan: The standing plan in which breaks are sought, or the path of its folder. Default: the
            unchanged site's plan.
        as_of: The month from which the plans are judged. Default: the later of the site's start
            and its latest record.
        time_limit_seconds: The longest search for each plan.
        on_progress: A function that is called with a `Progress` at each stage of the work.
        stop: Set this event, from any thread, to finish early with the best found so far.

    Returns:
        Each scenario's figures and plan, and what it breaks.

    Raises:
        InputError: The file cannot be read, or a scenario names an unknown change, asset, crew or
            shutdown.

    Example:
        >>> worse = {"worse": {"failure_rates": {"factor": 2}}}
        >>> proofplan.compare_scenarios(site, worse).summary["scenario"].tolist()
        ['base', 'worse']
    """
    notes: list[Problem] = []
    if not isinstance(scenarios, Mapping):
        if not (file := Path(scenarios).expanduser()).is_file():
            raise InputError(f"There is no scenario file {scenarios}.")
        scenarios = read_toml(file, notes)
    names = [only] if isinstance(only, str) else only

    def make_plan(changed: Site, **options: Any) -> Plan:
        options |= {"time_limit_seconds": time_limit_seconds, "on_progress": on_progress}
        return plan_site(changed, stop=stop, **options)

    compared = compare(site, build_scenarios(site, scenarios, names), plan, make_plan, as_of)
    of_file = (str(note) for note in notes if note.kind == "warning")
    return replace(compared, warnings=(*of_file, *compared.warnings))
