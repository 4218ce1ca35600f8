"""Makes the site that `proofplan init` writes: a few invented rows to type over."""

from pathlib import Path
from typing import Any

import numpy as np

from portfolios.checking.warnings import EXAMPLE_PREFIX
from portfolios.schema.kinds import RECOMMENDED_PRACTICE, STANDALONE_TABLES
from portfolios.schema.settings import Settings
from portfolios.schema.table import AssetTable
from portfolios.site import build_site
from proofplan.site_files.saving import save_afresh

Row = dict[str, object]


def write_template(
    path: Path, *, overwrite: bool = False, by: str | None = None, require_approval: bool = False
) -> None:
    """Write a site of invented rows, with every column that a user may fill in."""
    start = np.datetime64(Settings().start, "M")
    rows = _example_rows(start)
    practice = RECOMMENDED_PRACTICE | ({"require_approval": True} if require_approval else {})
    settings = {"name": "My site", "start": str(start), "practice": practice}
    site = build_site(rows, settings)
    save_afresh(site, path, "Replaced the site with the template", overwrite, by, is_template=True)


def _example_rows(start: np.datetime64) -> dict[str, list[Row]]:
    def asset(tag: str, description: str, **rest: object) -> Row:
        description = f"Invented example: {description}"
        return {"tag": EXAMPLE_PREFIX + tag, "description": description, "unit": "U1", **rest}

    def tested(tag: str, description: str, test_hours: float, **rest: object) -> Row:
        return asset(tag, description, **rest) | {
            "crew": "maintenance",
            "test_hours": test_hours,
            "test_cost": 100,
            "needs_shutdown": False,
            "last_test": (start - 5).astype("datetime64[D]").item().replace(day=15),
            "current_interval_months": 12,
        }

    def group(voting: str, rate: float, beta: float = 0) -> Row:
        return {"voting": voting, "lambda_du_per_hour": rate, "beta": beta}

    def element(function: str, name: str, subsystem: str = "") -> Row:
        named = {"subsystem": EXAMPLE_PREFIX + subsystem} if subsystem else {}
        return {"function": EXAMPLE_PREFIX + function, "element": name, **named}

    hazard = {"category": "3", "escalation_probability": 0.1}
    trip = {"class": "SIL 2", "demand_rate_per_year": 0.1, **hazard}

    def example(table: AssetTable) -> Row:
        cells: dict[str, Any] = {"description": table.kind, **table.example}
        return tested(**cells) | (hazard if table.has_hazard else {})

    burst = {"hazard": f"{EXAMPLE_PREFIX}H-1"}
    words = "Invented example: the drum is overfilled and bursts"
    return {
        "functions": [
            tested("SIF-1", "high-level trip, whose own test covers its sensor", 3, **trip),
            asset("SIF-2", "high-pressure trip, which only its subsystems test", **trip),
        ],
        "subsystems": [
            tested("PT-1", "three pressure transmitters", 4, **group("2oo3", 1.5e-7, 0.05)),
            tested("PLC-1", "logic solver of both trips", 2, **group("1oo1", 2e-8)),
            tested(
                "XV-1",
                "inlet valve that both trips close",
                4,
                **group("1oo1", 6e-7),
                full_coverage=0.9,
            ),
        ],
        "elements": [
            element("SIF-1", "sensor") | group("1oo2", 2e-7, 0.05),
            element("SIF-1", "logic", "PLC-1"),
            element("SIF-1", "final element", "XV-1"),
            element("SIF-2", "sensor", "PT-1"),
            element("SIF-2", "logic", "PLC-1"),
            element("SIF-2", "final element", "XV-1"),
        ],
        **{table.name: [example(table)] for table in STANDALONE_TABLES},
        "hazards": [burst | {"description": words, "category": "3", "tolerable_per_year": 1e-3}],
        "causes": [burst | {"cause": "The level loop fails", "frequency_per_year": 0.1}],
        "layers": [
            burst | {"layer": "The operator answers the alarm", "pfd": 0.1, "order": 1},
            *(burst | {"layer": EXAMPLE_PREFIX + tag, "order": 2} for tag in ("SIF-1", "SIF-2")),
        ],
        "people": [burst | {"group": "operators", "chance_of_death": 0.05}],
        "crews": [{"crew": "maintenance", "hours_per_month": 80, "rate_per_hour": 60}],
        "shutdowns": [{"unit": "U1", "month": str(start + months)} for months in range(9, 130, 24)],
    }
