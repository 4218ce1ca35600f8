"""Defines the subcommand for Zipoli et al.'s human error probability."""

from dataclasses import asdict
from typing import Annotated

import typer

from proofplan.cli.arguments import JsonOption
from proofplan.cli.model_commands import PlotOption, refusing_bad_values, show


def human_error(
    judgement: Annotated[
        list[str],
        typer.Option(metavar="FACTOR=YES,NO,DONT_KNOW", help="One expert on one factor; repeat."),
    ],
    best_hep: Annotated[float, typer.Option(help="The anchor at index 0.")],
    worst_hep: Annotated[float, typer.Option(help="The anchor at index 1.")],
    as_json: JsonOption = False,
    plot: PlotOption = None,
) -> None:
    """A task's error probability from experts' judgements (Zipoli et al.)."""
    import numpy as np

    from proofplan.formats.charts import Chart
    from proofplan.models.human_error import Factor, assess_task, slim_hep

    judged: dict[str, list[list[float]]] = {}
    with refusing_bad_values():
        for text in judgement:
            factor, _, shares = text.rpartition("=")
            if not factor or shares.count(",") != 2:
                raise ValueError(f"--judgement takes the form fatigue=0.2,0.7,0.1, not {text}")
            judged.setdefault(factor, []).append([float(share) for share in shares.split(",")])
        factors = [Factor(name, rows) for name, rows in judged.items()]
        task = assess_task(factors, best_hep=best_hep, worst_hep=worst_hep)
    names = ("hep", "index", "best_hep", "worst_hep", "conflict", "driving_factor")
    result = {name: getattr(task, name) for name in names}
    result["factors"] = [
        {"factor": each.name, **asdict(each.belief), "hep_without": each.hep_without}
        for each in task.factors
    ]
    index = np.linspace(0, 1, 100)
    lines = {"SLIM": (index, slim_hep(index, best_hep=best_hep, worst_hep=worst_hep))}
    chart = Chart("Index", "Human error probability", lines, {"This task": (task.index, task.hep)})
    show(result, chart, as_json, plot)
