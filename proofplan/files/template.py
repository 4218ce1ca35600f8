"""The site that `proofplan init` writes: a few invented rows to type over."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from portfolios.checking.warnings import EXAMPLE_PREFIX
from portfolios.schema.settings import Settings
from portfolios.site import Site, build_site
from proofplan.files.atomic import staged_folder
from proofplan.files.site_files import check_target, is_workbook, write_site


def write_template(path: Path, *, overwrite: bool = False) -> None:
    if not is_workbook(path):
        write_site(_example_site(), path, overwrite=overwrite)
        return
    from proofplan.files.site_workbook import write_site_workbook

    check_target(path, overwrite)
    with staged_folder(path.parent) as staging:
        write_site_workbook(_example_site(), staging / path.name, template=True)


def _example_site() -> Site:
    start = np.datetime64(Settings().start, "M")

    def asset(tag: str, description: str, test_hours: float, **rest: object) -> dict[str, object]:
        return {
            "tag": EXAMPLE_PREFIX + tag,
            "description": f"Invented example: {description}",
            "unit": "U1",
            "crew": "maintenance",
            "test_hours": test_hours,
            "test_cost": 100,
            "needs_shutdown": False,
            "last_test": f"{start - 5}-15",
            "current_interval_months": 12,
            **rest,
        }

    def element(name: str, voting: str, rate: float, beta: float) -> dict[str, object]:
        tag = f"{EXAMPLE_PREFIX}SIF-1"
        return {
            "function": tag,
            "element": name,
            "voting": voting,
            "lambda_du_per_hour": rate,
            "beta": beta,
        }

    hazard = {"category": "3", "escalation_probability": 0.1}
    trip = {"class": "SIL 2", "demand_rate_per_year": 0.1, **hazard}
    corrosion = {"wall_thickness_mm": 12, "rate_shape": 2, "rate_scale_mm_per_year": 0.3}
    life = {"mean_life_years": 15, "miss_probability": 0.1, "replacement_hours": 24}
    tables: dict[str, list[dict[str, object]]] = {
        "functions": [asset("SIF-1", "high-level trip", 8, **trip)],
        "elements": [
            element("sensor", "1oo2", 2e-7, 0.05),
            element("logic", "1oo1", 2e-8, 0),
            element("final element", "1oo1", 6e-7, 0),
        ],
        "relief_valves": [asset("PSV-1", "relief valve", 10, lambda_fto_per_hour=8e-7, **hazard)],
        "pipelines": [asset("PL-1", "transfer line", 30, target_pof=0.01, **corrosion, **hazard)],
        "equipment": [asset("EQ-1", "fire pump", 3, min_readiness=0.9, **life)],
        "crews": [{"crew": "maintenance", "hours_per_month": 80, "rate_per_hour": 60}],
        "shutdowns": [{"unit": "U1", "month": str(start + months)} for months in range(9, 130, 24)],
    }
    return build_site(tables, {"name": "My site", "start": str(start)})
