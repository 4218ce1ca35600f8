"""Defines the subcommand for Wood's safety functions."""

from typing import Annotated, Any

import typer

from proofplan.cli.arguments import JsonOption
from proofplan.cli.model_commands import PlotOption, refusing_bad_values, settings_of, show

_ELEMENT_HELP = (
    "A voted group, by the columns of the elements table; repeat for groups in series. "
    "Those that share a name form one vote, each with its own part or channel. "
    "For example: name=sensor,voting=1oo2,lambda_du_per_hour=5e-6,beta=0.1"
)
_FIGURES = """pfd_avg risk_reduction_factor achieved_sil high_demand pfh_per_hour demand_aware_pfd
    band_sil architecture_sil systematic_capability spurious_trips_per_year bypass_share"""
_TEXTS = ("name", "voting", "part", "channel", "hardware_type")
_FLAGS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


def safety_function(
    element: Annotated[list[str], typer.Option(help=_ELEMENT_HELP)],
    full_interval_months: float | None = None,
    partial_interval_months: float | None = None,
    mission_months: float = 240,
    demand_rate_per_year: float | None = None,
    method: Annotated[str, typer.Option(help="exact or iec")] = "exact",
    beta_scaling: Annotated[
        str, typer.Option(help="Scale each beta by its voting: none, iec or pds.")
    ] = "none",
    as_json: JsonOption = False,
    plot: PlotOption = None,
) -> None:
    """PFDavg, PFH and achieved SIL of voted groups in series (Wood; IEC 61508-6)."""
    import numpy as np

    from proofplan.formats.charts import Chart
    from proofplan.models.safety_function import assess_function

    with refusing_bad_values():
        found = assess_function(
            [_element(text) for text in element],
            full_interval_months=full_interval_months,
            partial_interval_months=partial_interval_months,
            mission_months=mission_months,
            demand_rate_per_year=demand_rate_per_year,
            method=method,
            beta_scaling=beta_scaling,
        )
    result = {name: getattr(found, name) for name in _FIGURES.split()}
    result["elements"] = [{"element": name, "share": share} for name, share in found.shares.items()]
    result["notes"] = [{"note": note} for note in found.notes]
    months = np.linspace(0, mission_months, 2000, endpoint=False)
    lines = {"PFD": (months, found.pfd_at(months)), "PFDavg": (months, 0 * months + found.pfd_avg)}
    show(result, Chart("Months since installation", "PFD", lines), as_json, plot)


def _element(text: str) -> Any:
    from dataclasses import fields

    from proofplan.models.safety_function import Element

    given, known = settings_of(text, "--element"), [each.name for each in fields(Element)]
    if "lambda_du_per_hour" not in given or not set(given) <= set(known):
        raise ValueError(
            f"--element {text} needs lambda_du_per_hour, and may have: {', '.join(known)}"
        )
    return Element(**{name: _value(name, value) for name, value in given.items()})


def _value(name: str, text: str) -> Any:
    if name in _TEXTS:
        return text
    if name == "trips_on_detected_failure":
        if text.lower() not in _FLAGS:
            raise ValueError(f"{name} is {text!r}; it must be yes or no")
        return _FLAGS[text.lower()]
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"{name} is {text!r}; it must be a number") from None
