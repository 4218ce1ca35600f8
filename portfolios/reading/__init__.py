"""Reading a site from a folder, a workbook or a lone table."""

from __future__ import annotations

import tomllib
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from portfolios.cell_text import unescape_formulas
from portfolios.checking import check_site
from portfolios.drafts import Findings, RawTable, read_cells
from portfolios.problems import InputError
from portfolios.schema import TABLES
from portfolios.settings.parsing import read_settings
from portfolios.site import Site


def load_site(path: str | PathLike[str]) -> Site:
    """Read and check a site. Raises InputError with every problem."""
    folder = Path(path)
    if not folder.is_dir():
        raise InputError(f"There is no site at {folder}.")
    findings, drafts = Findings(), {}
    for name, table in TABLES.items():
        if (file := folder / f"{name}.csv").exists():
            frame = pd.read_csv(file, dtype=object, na_filter=False, encoding="utf-8-sig")
            cells = {str(h): unescape_formulas(column).to_numpy() for h, column in frame.items()}
            raw = RawTable(name, np.arange(2, len(frame) + 2), cells)
            drafts[name] = read_cells(raw, table, findings)
    toml = folder / "site.toml"
    given = tomllib.loads(toml.read_text(encoding="utf-8-sig")) if toml.exists() else {}
    return check_site(drafts, read_settings(given), findings, folder)
