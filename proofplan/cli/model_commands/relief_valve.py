"""Defines the subcommand for Lee et al.'s relief valve."""

from dataclasses import replace
from typing import Annotated, Any

import typer

from proofplan.cli.arguments import JsonOption
from proofplan.cli.model_commands import PlotOption, refusing_bad_values, show


def relief_valve(
    lambda_fto_per_hour: Annotated[float, typer.Option(help="Rate of failing to open.")],
    hep_isolation: Annotated[float, typer.Option(help="Error in isolating or reinstating.")],
    hep_test: Annotated[float, typer.Option(help="Error in testing or repair.")],
    interval_months: float = 12,
    target_pfd: float = 0.04,
    lambda_leak_per_hour: float = 0,
    harm_per_year_if_failed: Annotated[
        float, typer.Option(help="Demands a year x escalation probability x cost of the event.")
    ] = 0,
    leak_cost: float = 0,
    life_shape: Annotated[
        float, typer.Option(help="Weibull shape. Above 1 it wears, with a mean life of 1 / rate.")
    ] = 1,
    life_months: Annotated[float, typer.Option(help="For a valve that wears: to overhaul.")] = 240,
    as_json: JsonOption = False,
    plot: PlotOption = None,
) -> None:
    """PFDavg, test-induced leaks and the interval that balances them (Lee et al.)."""
    import numpy as np

    from models.arrays import HOURS_PER_MONTH
    from proofplan.formats.charts import Chart
    from proofplan.models.relief_valve import STATES, ReliefValve

    with refusing_bad_values():
        valve = ReliefValve(
            lambda_fto_per_hour=lambda_fto_per_hour,
            hep_isolation=hep_isolation,
            hep_test=hep_test,
            lambda_leak_per_hour=lambda_leak_per_hour,
            life_shape=life_shape,
            life_months=life_months,
        )
        result = _figures(valve, interval_months)
        result["longest_interval_months"] = valve.longest_interval_months(target_pfd)
        result["balanced_interval_months"] = valve.balanced_interval_months(
            target_pfd=target_pfd,
            harm_per_year_if_failed=harm_per_year_if_failed,
            leak_cost=leak_cost,
        )
    fewer_leaks = replace(valve, hep_isolation=hep_isolation / 2)
    better_tests = replace(valve, hep_test=hep_test / 2)
    result["sensitivity"] = [
        _figures(valve, months)
        | {
            "leaks_at_half_hep_isolation": fewer_leaks.induced_leaks_per_year(months),
            "pfd_at_half_hep_test": better_tests.long_run_pfd(months),
        }
        for months in range(12, 121, 12)
    ]
    if life_shape > 1:
        result["by_age"] = [
            {"age_months": age, "pfd": valve.pfd_at_age(age, interval_months)}
            for age in np.linspace(0, max(life_months - interval_months, 0), 5).tolist()
        ]
    # Every hour round each test, or its 8-hour phases would fall between the points.
    operating = interval_months * HOURS_PER_MONTH
    cycle = np.append(np.linspace(0, operating, 60), operating + np.arange(1, 33))
    hours = np.concatenate([n * cycle[-1] + cycle for n in range(3)]) + 1e-6
    states = valve.states(interval_months, hours.tolist())
    lines = {name: (hours / HOURS_PER_MONTH, states[:, n]) for n, name in enumerate(STATES) if n}
    show(result, Chart("Months since new", "Probability", lines), as_json, plot)


def _figures(valve: Any, months: float) -> dict[str, Any]:
    return {
        "interval_months": months,
        "long_run_pfd": valve.long_run_pfd(months),
        "published_pfd": valve.published_pfd(months),
        "induced_leaks_per_year": valve.induced_leaks_per_year(months),
    }
