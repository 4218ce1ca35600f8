"""Wood's safety functions."""

from typing import Annotated, Any

import typer

from proofplan.cli.arguments import JsonOption
from proofplan.cli.model_commands import PlotOption, refusing_bad_values, settings_of, show

_ELEMENT_HELP = (
    "A voted group, by the columns of the elements table; repeat for groups in series. "
    "For example: name=sensor,voting=1oo2,lambda_du_per_hour=5e-6,beta=0.1"
)
_FIGURES = "pfd_avg risk_reduction_factor achieved_sil high_demand pfh_per_hour demand_aware_pfd"


def safety_function(
    element: Annotated[list[str], typer.Option(help=_ELEMENT_HELP)],
    full_interval_months: float | None = None,
    partial_interval_months: float | None = None,
    mission_months: float = 240,
    demand_rate_per_year: float | None = None,
    method: Annotated[str, typer.Option(help="exact or iec")] = "exact",
    as_json: JsonOption = False,
    plot: PlotOption = None,
) -> None:
    """PFDavg, PFH and achieved SIL of voted groups in series (Wood; IEC 61508-6)."""
    import numpy as np

    from proofplan.files.charts import Chart
    from proofplan.models.safety_function import assess_function

    with refusing_bad_values():
        found = assess_function(
            [_element(text) for text in element],
            full_interval_months=full_interval_months,
            partial_interval_months=partial_interval_months,
            mission_months=mission_months,
            demand_rate_per_year=demand_rate_per_year,
            method=method,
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
    values: dict[str, Any] = {
        name: value if name in ("name", "voting") else float(value) for name, value in given.items()
    }
    return Element(**values)
