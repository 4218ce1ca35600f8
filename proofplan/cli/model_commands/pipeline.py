"""Defines the subcommand for Khakzad et al.'s corroding pipeline."""

from typing import Annotated, Any

import typer

from proofplan.cli.arguments import JsonOption
from proofplan.cli.model_commands import PlotOption, refusing_bad_values, settings_of, show

Levels = Annotated[list[float] | None, typer.Option(help="Repeat for equally likely values.")]


def pipeline(
    wall_thickness_mm: Annotated[float, typer.Option()],
    depth_exponent: float = 1,
    measured_depth_mm: float = 0,
    rate_shape: float | None = None,
    rate_scale_mm_per_year: float | None = None,
    temperature_c: Levels = None,
    pressure_bar: Levels = None,
    co2_pressure_bar: Levels = None,
    velocity_m_per_s: Levels = None,
    shear_stress_pa: Levels = None,
    inhibitor_percent: Levels = None,
    inner_diameter_mm: float | None = None,
    ph: float | None = None,
    evidence: Annotated[str, typer.Option(help="Nodes seen, such as ph=4.2,pressure_bar=60")] = "",
    years: Annotated[int, typer.Option(min=1, max=100)] = 10,
    as_json: JsonOption = False,
    plot: PlotOption = None,
) -> None:
    """Corrosion by NORSOK M-506, and probability of failure over time (Khakzad et al.)."""
    import numpy as np

    from proofplan.formats.charts import Chart
    from proofplan.models import pipeline as model

    options = {
        "temperature_c": temperature_c,
        "pressure_bar": pressure_bar,
        "co2_pressure_bar": co2_pressure_bar,
        "velocity_m_per_s": velocity_m_per_s,
        "shear_stress_pa": shear_stress_pa,
        "inhibitor_percent": inhibitor_percent,
        "inner_diameter_mm": inner_diameter_mm,
        "ph": ph,
    }
    conditions: dict[str, Any] = {
        name: given for name, given in options.items() if given is not None
    }
    line: dict[str, Any] = {
        "wall_thickness_mm": wall_thickness_mm,
        "depth_exponent": depth_exponent,
        "measured_depth_mm": measured_depth_mm,
    }
    times, curves = np.arange(12 * years + 1) / 12, {}
    result: dict[str, Any] = {}
    with refusing_bad_values():
        if (
            temperature_c
            and pressure_bar
            and co2_pressure_bar
            and rate_shape is rate_scale_mm_per_year is None
        ):
            pairs = settings_of(evidence, "--evidence") if evidence else {}
            seen = {node: float(value) for node, value in pairs.items()}
            found = model.assess_corrosion(model.OperatingConditions(**conditions), evidence=seen)
            rate_shape, rate_scale_mm_per_year = map(float, found.weibull)
            curves["by_rate_bins"] = model.binned_failure_probability(
                times, bins=found.bins, **line
            )
            result["fastest_run_mm_per_year"] = float(found.runs["rate_mm_per_year"].max())
            result["driving_condition"] = found.driving_condition
        elif conditions or evidence or rate_shape is None or rate_scale_mm_per_year is None:
            raise ValueError(
                "Give either --rate-shape and --rate-scale-mm-per-year, or operating conditions: "
                "--temperature-c, --pressure-bar, --co2-pressure-bar and the flow."
            )
        rate: dict[str, Any] = {
            "rate_shape": rate_shape,
            "rate_scale_mm_per_year": rate_scale_mm_per_year,
        }
        curves["by_weibull"] = model.failure_probability(times, **rate, **line)
    result |= rate
    result["probability_of_failure"] = [
        {"year": year} | {name: float(curve[12 * year]) for name, curve in curves.items()}
        for year in range(1, years + 1)
    ]
    lines = {name.replace("_", " "): (times, curve) for name, curve in curves.items()}
    show(result, Chart("Years since inspection", "Probability of failure", lines), as_json, plot)
