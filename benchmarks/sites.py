"""Write the sites that are timed: generated ones, and hard shapes made from them."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd

import proofplan
from benchmarks.processes import run_python
from benchmarks.shapes import shaped_site
from portfolios.schema import ASSET_TABLES
from portfolios.writing import toml_content

_WRITE_SYNTHETIC_SITE = """
import json, sys, proofplan
options, settings = json.loads(sys.argv[2])
proofplan.write_site(proofplan.synthetic_site(**options).replace(settings=settings), sys.argv[1])
"""


class Generator:
    """This writes sites with the outside scripts in `tools`, or else with the project's own.

    The usual sites then come from release 2, so that it can read them too.
    """

    def __init__(self, tools: Path | None, release: Path, scale: float) -> None:
        self._tools, self._release, self._scale = tools, release, scale

    def write(
        self,
        folder: Path,
        *,
        scale: float = 1,
        staffing: float = 1,
        shared: bool = False,
        targets_only: bool = False,
    ) -> None:
        scale = max(scale * self._scale, min(scale, 0.02))
        if self._tools:
            flags = [f"--scale={scale}", f"--staffing={staffing}"]
            flags += ["--shared"] * shared + ["--targets-only"] * targets_only
            run_python(self._tools / "make_site.py", folder, *flags)
            return
        options = {"scale": scale, "staffing": staffing, "shared": shared}
        given = json.dumps([options, {"objective": "targets"} if targets_only else {}])
        run_python("-c", _WRITE_SYNTHETIC_SITE, folder, given, cwd=self._release)

    def write_shape(self, folder: Path, shape: str, scale: float, seed: int) -> None:
        scale *= self._scale
        if self._tools:
            flags = f"--scale={scale}", f"--seed={seed}"
            run_python(self._tools / "make_shape.py", shape, folder, *flags)
        else:
            proofplan.write_site(shaped_site(shape, scale, seed), folder)


# These change a folder's own files, so that an outside auditor can still read it.


def _read(folder: Path, table: str) -> pd.DataFrame:
    return pd.read_csv(folder / f"{table}.csv", dtype=str, keep_default_na=False)


def among_200_crews(folder: Path) -> None:
    """Deal out each crew's assets and hours among smaller crews, 200 in all.

    No crew has fewer hours in a month than three of its longest tests.
    """
    crews = _read(folder, "crews").set_index("crew")
    each = 200 // len(crews)
    names = [table.name for table in ASSET_TABLES if (folder / f"{table.name}.csv").exists()]
    tables = {name: _read(folder, name) for name in names}
    for rows in tables.values():
        rows["crew"] += " " + (rows.groupby("crew").cumcount() % each).astype(str)
    assets = pd.concat(tables.values())
    longest = assets["test_hours"].astype(float).groupby(assets["crew"].to_numpy()).max()
    small = crews.loc[longest.index.str.rsplit(" ", n=1).str[0]].set_axis(longest.index)
    small["hours_per_month"] = np.maximum(
        small["hours_per_month"].astype(float) / each, 3 * longest
    )
    tables["crews"] = small.rename_axis("crew").reset_index()
    owners = pd.DataFrame({"crew": small.index.str.rsplit(" ", n=1).str[0], "small": small.index})
    shutdowns = _read(folder, "shutdowns").merge(owners, on="crew")
    tables["shutdowns"] = shutdowns.assign(crew=shutdowns.pop("small"))
    for name, rows in tables.items():
        rows.to_csv(folder / f"{name}.csv", index=False)


def with_monthly_shutdowns(folder: Path) -> None:
    rows, settings = _read(folder, "shutdowns"), proofplan.load_site(folder).settings
    months = pd.period_range(settings.start, periods=settings.horizon_months, freq="M").astype(str)
    every = pd.MultiIndex.from_product([rows["unit"].unique(), months], names=["unit", "month"])
    added = every.to_frame().assign(crew=rows["crew"][0], extra_hours=0)
    pd.concat([rows, added]).to_csv(folder / "shutdowns.csv", index=False)


def with_every_interval(folder: Path) -> None:
    file = folder / "site.toml"
    settings = tomllib.loads(file.read_text("utf-8")) | {"intervals_months": list(range(1, 121))}
    file.write_bytes(toml_content(settings))


def with_a_shutdown_moved(folder: Path) -> None:
    rows = _read(folder, "shutdowns")
    moved = (rows["unit"] == rows["unit"][0]) & (rows["month"] == rows["month"][0])
    rows.loc[moved, "month"] = str(pd.Period(rows["month"][0]) + 2)
    rows.to_csv(folder / "shutdowns.csv", index=False)
