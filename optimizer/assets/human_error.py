"""Calculates the human error probability (HEP) of each task that a site has assessed."""

import numpy as np
import pandas as pd

from models.arrays import FloatArray
from models.human_error.assessment import HIGH_CONFLICT, Factor, TaskAssessment, assess_task
from portfolios.number_formats import figure_text
from portfolios.site import Site

OBSERVED_STATES = {"present": "yes", "absent": "no"}


def task_assessments(site: Site, names: set[str]) -> dict[str, TaskAssessment]:
    """Return the assessment of each of these tasks, by its name."""
    tasks = site.table("tasks")
    tasks = tasks[tasks["task"].isin(names)]
    factors: dict[str, list[Factor]] = {task: [] for task in tasks["task"]}
    evidence: dict[str, dict[str, str]] = {task: {} for task in factors}
    judgements = site.table("judgements")
    shares = judgements[["yes", "no", "dont_know"]].to_numpy()
    weights = judgements["weight"].fillna(0).to_numpy()
    groups, observations = judgements["group"].to_numpy(), judgements["observed"].to_numpy()
    positions: dict[tuple[str, str], list[int]] = {}
    for position, key in enumerate(zip(judgements["task"], judgements["factor"], strict=True)):
        positions.setdefault(key, []).append(position)
    for (task, name), rows in positions.items():
        if task in factors:
            # A factor's rows agree or are blank, so the greatest is the one that was given.
            weight = float(weights[rows].max()) or 1.0
            factors[task].append(Factor(name, shares[rows].tolist(), weight, max(groups[rows])))
            if observed := max(observations[rows]):
                evidence[task][name] = OBSERVED_STATES[observed]
    return {
        row["task"]: assess_task(
            factors[row["task"]],
            best_hep=row["best_hep"],
            worst_hep=row["worst_hep"],
            evidence=evidence[row["task"]],
            unknown_is_adverse=row["unknown_is_adverse"],
        )
        for row in tasks.to_dict("records")
    }


def resolve_heps(site: Site, cells: pd.Series) -> FloatArray:
    """Return the probability in each cell: its own number, or that of the task that it names."""
    if cells.isna().all():
        return np.full(len(cells), np.nan)
    heps = {task: result.hep for task, result in _named_tasks(site, cells).items()}
    return np.array([heps.get(cell, cell) for cell in cells.tolist()], dtype=float)


def describe_heps(site: Site, cells: pd.Series) -> pd.Series:
    """Return, in words, where each cell's probability comes from, or "" for a plain number."""
    texts = {task: _describe(task, result) for task, result in _named_tasks(site, cells).items()}
    return pd.Series([texts.get(cell, "") for cell in cells.tolist()], cells.index, dtype="str")


def _named_tasks(site: Site, cells: pd.Series) -> dict[str, TaskAssessment]:
    names = {cell for cell in cells.unique() if isinstance(cell, str)}
    return task_assessments(site, names) if names else {}


def _describe(task: str, result: TaskAssessment) -> str:
    anchors = f"anchors {result.best_hep:g} to {result.worst_hep:g}"
    parts = [f"task '{task}': HEP {figure_text(result.hep, 3)} ({anchors})"]
    if result.driving_factor:
        parts.append(f"driven by {result.driving_factor}")
    if result.conflict > HIGH_CONFLICT:
        parts.append(f"the experts conflict strongly ({figure_text(result.conflict, 2)})")
    return ", ".join(parts)
