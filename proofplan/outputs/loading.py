"""Reads a plan's folder back."""

import json
from os import PathLike
from pathlib import Path

import pandas as pd

from optimizer.results.plan import Plan
from portfolios.cell_text import unescape_formulas
from portfolios.problems import InputError
from portfolios.site import Site
from proofplan.outputs.folder import SUMMARY_FILE, TABLE_FILES


def load_plan(folder: str | PathLike[str], site: Site) -> Plan:
    """A plan as it was saved or edited. Nothing is recomputed: `evaluate` does that."""
    folder = Path(folder)
    if not (folder / TABLE_FILES["intervals"]).is_file():
        raise InputError(f"There is no plan in {folder}: it has no plan.csv.")
    tables = {
        name: _read(folder / file) for name, file in TABLE_FILES.items() if (folder / file).exists()
    }
    summary = json.loads((folder / SUMMARY_FILE).read_text(encoding="utf-8-sig"))
    return Plan(site, summary=summary, **tables)


def _read(path: Path) -> pd.DataFrame:
    texts = dict.fromkeys(["tag", "unit", "crew", "month"], str)
    table = pd.read_csv(path, dtype=texts, true_values=["yes"], false_values=["no"])
    return table.apply(unescape_formulas)
