"""The public functions that run the solver: a plan and the frontier."""

from collections.abc import Callable
from threading import Event

from optimizer.assurance.alarp.register import with_verdict_counts
from optimizer.planning import frontier as _frontier
from optimizer.planning import planner
from optimizer.planning.frontier import Frontier
from optimizer.planning.pins import Pins
from optimizer.results.plan import Plan
from optimizer.solver.control import Progress
from portfolios.site import Site
from proofplan.plan_files.by_path import taking_paths

__all__ = ["Frontier", "frontier", "plan"]

frontier = taking_paths(_frontier.frontier)


@taking_paths
def plan(
    site: Site,
    *,
    gap: float | None = None,
    time_limit_seconds: float | None = None,
    earlier: Plan | None = None,
    max_risk: float | str | None = None,
    budget: float | str | None = None,
    pins: Pins | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
    freeze_months: int = 0,
    limit_includes_writing: bool = False,
) -> Plan:
    """Choose the intervals and dates of every test on a site, at the least cost a year.

    docs/planning.md explains the options, and docs/plan-format.md the rules and the cost.

    Parameters:
        site: The site, or the path of its folder or workbook.
        gap: Stop once the cost is proven within this fraction of the least, such as 0.001. Naming
            one allows several times the usual effort.
        time_limit_seconds: Stop searching after this long, and finish the best plan found.
        earlier: A plan, or the path of its folder, to change as little as possible. It may be
            combined with `max_risk` or `budget`.
        max_risk: A cap on the risk a year: an amount of money, or "today" for today's risk.
        budget: A spend a year for which to find the least risk: an amount, or "today".
        pins: By tag, the full and the partial interval that its test must have, in months. None is
            no such test: `{"PSV-104": (24, None)}`. They hold for this plan alone, on top of those
            in the site's pins table.
        on_progress: A function that is called with a `Progress` at each stage of the work.
        stop: Set this event, from any thread, to finish early with the best found so far.
        freeze_months: With `earlier`, keep its tests in this many first months as they are. A
            missed test is still added, and what a target needs still changes; both are listed.
        limit_includes_writing: Stop searching early enough that finishing the plan and a call of
            `write` also fit within `time_limit_seconds`, as nearly as can be foreseen.

    Returns:
        The plan. Where a target or a crew's hours cannot be kept, no error is raised: it is the
        nearest plan found, its `meets_all_rules` is False, and its `exceptions` say why.

    Raises:
        InputError: An option is out of range, a pin names no asset, or both `max_risk` and `budget`
            are given.

    Example:
        >>> pinned = proofplan.plan(site, pins={"PSV-104": (12, None)})
        >>> pinned.intervals.query("tag == 'PSV-104'")["full_interval_months"].tolist()
        [12]
        >>> pinned.meets_all_rules
        True
    """
    made = planner.plan(
        site,
        gap=gap,
        time_limit_seconds=time_limit_seconds,
        earlier=earlier,
        max_risk=max_risk,
        budget=budget,
        pins=pins,
        on_progress=on_progress,
        stop=stop,
        freeze_months=freeze_months,
        limit_includes_writing=limit_includes_writing,
    )
    return with_verdict_counts(made)
