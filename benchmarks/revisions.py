"""Times a change to a site with a long history, and measures the room that its revisions take."""

import shutil
from datetime import date, timedelta
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

import proofplan
from benchmarks.processes import run_python
from proofplan.formats.csv_editing import edit_csv
from proofplan.formats.grid_edits import GridEdit
from proofplan.storage.site_store import locked_site

HISTORY_ROWS = 200_000
EDITS = 1_000
_TIMED_RECORDS = 3


def measure(folder: Path, trees: dict[str, Path]) -> None:
    """Print the time of `proofplan record` for each tree, and the growth of the revisions."""
    # Release 2 writes the sites, since it could not read a newer format.
    save, long_site = (
        "import proofplan as p, sys; p.write_site({}, sys.argv[1])",
        folder / "long site",
    )
    run_python("-c", save.format("p.synthetic_site()"), long_site, cwd=trees["release 2"])
    site = proofplan.load_site(long_site)
    _long_history(site).to_csv(long_site / "history.csv", index=False)
    as_workbook = save.format("sys.argv[2]"), folder / "long site.xlsx", long_site
    run_python("-c", *as_workbook, cwd=trees["release 2"])
    for name in ("site", "site.xlsx"):
        saved = folder / f"long {name}"
        copies = {label: _copy(saved, folder / f"{label} {name}") for label in trees}
        seconds: dict[str, list[float]] = {label: [] for label in trees}
        for day in range(1, _TIMED_RECORDS + 1):
            log = folder / "log.csv"
            row = f"{site.relief_valves['tag'][0]},2026-12-{day:02},pass"
            log.write_text(f"Tag,Date,Result\n{row}\n", encoding="utf-8")
            for label, tree in trees.items():
                run = run_python("-m", "proofplan", "record", copies[label], log, cwd=tree)
                seconds[label].append(run.seconds)
        for label, (first, *later) in seconds.items():
            print(f"one record, {name}, {label}: {first:.1f} s, then {median(later):.1f} s")
    print(f"{EDITS:,} edits of one cell add {_growth_bytes(long_site) / 1e6:.1f} MB")


def _long_history(site: proofplan.Site) -> pd.DataFrame:
    tags = np.concatenate([site.functions["tag"], site.relief_valves["tag"]])
    rows = np.arange(HISTORY_ROWS)
    days = [date(2026, 11, 1) - timedelta(days=90 * (row // len(tags))) for row in rows.tolist()]
    orders = np.random.default_rng(1).permutation(rows) + 4_000_000
    history = {"tag": tags[rows % len(tags)], "date": days, "reference": orders.astype(str)}
    return pd.DataFrame(history).assign(event="test", result="pass")


def _copy(site: Path, target: Path) -> Path:
    return Path(shutil.copytree(site, target) if site.is_dir() else shutil.copy(site, target))


def _growth_bytes(site: Path) -> int:
    """Return what edits at random places of the history add. Checking the site is left out."""
    sizes = []
    for number, row in enumerate(np.random.default_rng(1).integers(1, HISTORY_ROWS, EDITS + 1)):
        edit = GridEdit(0, [], 0, 0, cells={(int(row), 2): f"edit {number}"})
        with locked_site(site) as locked:
            history = edit_csv(locked.files.contents["history.csv"], "utf-8", ",", edit)
            locked.commit(locked.files.changed({"history.csv": history}), f"Edit {number}")
        sizes.append(sum(each.stat().st_size for each in (site / ".proofplan").iterdir()))
    return sizes[-1] - sizes[0]
