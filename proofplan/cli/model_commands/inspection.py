"""Defines the subcommand for Weiss's inspection policies."""

from typing import Annotated, Any

import typer

from proofplan.cli.arguments import JsonOption
from proofplan.cli.model_commands import PlotOption, refusing_bad_values, show


def inspection(
    mean_life_years: Annotated[float, typer.Option()],
    inspection_hours: Annotated[float, typer.Option()],
    replacement_hours: Annotated[float, typer.Option()],
    life_shape: Annotated[float, typer.Option(help="Weibull shape; 1 is exponential.")] = 1,
    miss_probability: float = 0,
    interval_months: Annotated[float | None, typer.Option(help="Also score this interval.")] = None,
    as_json: JsonOption = False,
    plot: PlotOption = None,
) -> None:
    """Readiness under each inspection and replacement policy, and the best one (Weiss)."""
    import numpy as np

    from models.arrays import HOURS_PER_MONTH
    from proofplan.formats.charts import Chart
    from proofplan.models.inspection import InspectedItem, weibull_life

    with refusing_bad_values():
        item = InspectedItem(
            life=weibull_life(mean=12 * mean_life_years, shape=life_shape),
            inspection_time=inspection_hours / HOURS_PER_MONTH,
            replacement_time=replacement_hours / HOURS_PER_MONTH,
            miss_probability=miss_probability,
        )
        policies = item.compare_policies()
        result: dict[str, Any] = {"best_policy": policies[0].name}
        if interval_months is not None:
            result["readiness"] = item.periodic_readiness(interval_months)
            result["least_readiness"], result["most_readiness"] = item.periodic_bounds(
                interval_months
            )
    result["policies"] = [
        {
            "policy": each.name,
            "interval_months": each.interval,
            "replace_after_periods": each.periods,
            "readiness": each.readiness,
        }
        for each in (*policies, item.approximate_periodic())
    ]
    months = item.best_periodic().interval * np.linspace(0.2, 5, 80)
    curves = {
        "Periodic inspection": item.periodic_readiness,
        "Random inspection": item.random_readiness,
        "Replacement alone": item.replacement_readiness,
    }
    lines = {name: (months, [curve(each) for each in months]) for name, curve in curves.items()}
    show(result, Chart("Interval, months", "Readiness", lines), as_json, plot)
