"""Invent sites whose structure is unlike that of `synthetic_site`. All their data is invented."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import proofplan
from portfolios.schema.hazards import LOPA_NAMES

_START = pd.Period("2027-01")
Row = dict[str, Any]


class _Plant:
    """This gathers the rows of a site whose trips are made of subsystems."""

    def __init__(self, scale: float, seed: int) -> None:
        self.scale, self.random = scale, np.random.default_rng(seed)
        self.objective = "cost"
        names = "functions", "subsystems", "elements", "crews", "shutdowns", *LOPA_NAMES
        self.tables: dict[str, list[Row]] = {name: [] for name in names}
        self._elements: dict[str, Row] = {}

    def scaled(self, count: int) -> range:
        return range(max(round(count * self.scale), 3))

    def pick(self, *values: Any) -> Any:
        return values[self.random.integers(len(values))]

    def some(self, tags: list[str], fewest: int, most: int) -> list[str]:
        return [*map(str, self.random.permutation(tags)[: self.random.integers(fewest, most + 1)])]

    def near(self, rate: float) -> float:
        return rate * self.random.uniform(0.5, 1.7)

    def device(self, tag: str, crew: str, hours: float, rate: float, **more: Any) -> str:
        months = more.setdefault("current_interval_months", 12)
        more.setdefault("last_test", _day(-self.random.integers(1, months + 1)))
        model = {
            "lambda_du_per_hour": rate,
            "partial_coverage": 0.6 * ("partial_test_hours" in more),
        }
        self._elements[tag] = {"element": tag, "subsystem": tag, "voting": "1oo1"} | model
        self.tables["subsystems"].append({"tag": tag, "crew": crew, "test_hours": hours} | more)
        return tag

    def valve(self, number: int, **more: Any) -> str:
        hours, cost = self.pick(4, 6, 8), self.pick(200, 600, 1400)
        return self.device(f"XV-{number}", "valves", hours, self.near(4e-7), test_cost=cost, **more)

    def trip(self, number: int, devices: list[str], sil: int = 2, **more: Any) -> None:
        row = {"tag": f"SIF-{number}", "class": f"SIL {sil}", "category": self.pick("2", "3", "4")}
        row |= {"demand_rate_per_year": self.pick(0.01, 0.03, 0.1), "escalation_probability": 0.1}
        self.tables["functions"].append(row | more)
        self.tables["elements"] += [{"function": row["tag"]} | self._elements[n] for n in devices]

    def crew(self, name: str, hours: float, overtime_share: float = 0.1) -> None:
        normal = max(round(hours), 20)
        row = {"crew": name, "hours_per_month": normal, "rate_per_hour": 60}
        overtime = {"overtime_hours_per_month": round(normal * overtime_share)}
        self.tables["crews"].append(row | overtime | {"overtime_rate_per_hour": 90})


def _day(month: Any) -> str:
    return f"{_START + int(month)}-15"


def _cluster(plant: _Plant) -> None:
    """Make trips that all draw on one pool of valves, so that their targets are one cluster."""
    logic = [plant.device(f"PLC-{n}", "instrument", 16, 3e-8, test_cost=2000) for n in range(3)]
    valves = [plant.valve(n, partial_test_hours=1) for n in plant.scaled(120)]
    for n in plant.scaled(600):
        sensor = plant.device(f"PT-{n}", "instrument", plant.pick(2, 3, 4), plant.near(2e-7))
        plant.trip(n, [sensor, plant.pick(*logic), *plant.some(valves, 1, 3)])
    plant.crew("instrument", 125 * plant.scale)
    plant.crew("valves", 90 * plant.scale)


def _matrix(plant: _Plant) -> None:
    """Make a cause and effect matrix, in which each detector closes many valves near it."""
    plant.objective = "targets"
    logic = plant.device("PLC", "instrument", 16, 2e-8, test_cost=2000)
    valves = [plant.valve(n) for n in plant.scaled(300)]
    for n in plant.scaled(150):
        nearby = np.roll(valves, plant.random.integers(len(valves)))[:60].tolist()
        closed = plant.some(nearby, 10, 30)
        detector = plant.device(f"GD-{n}", "instrument", 3, plant.near(3e-7))
        plant.trip(n, [detector, logic, *closed], 1, target_pfd=0.1 if len(closed) > 17 else 0.05)
    plant.crew("instrument", 45 * plant.scale)
    plant.crew("valves", 180 * plant.scale)


def _tight(plant: _Plant) -> None:
    """Make trips whose targets fix their intervals, for a crew with 5% to spare."""
    plant.objective, needed_hours = "targets", 0.0
    for n in plant.scaled(800):
        months, hours = plant.pick(12, 24, 36, 48), plant.pick(2, 3, 4, 6, 8, 12)
        rate = 0.0095 * 2 / (730 * months)
        loop = plant.device(f"LOOP-{n}", "instrument", hours, rate, current_interval_months=months)
        plant.trip(n, [loop])
        needed_hours += hours / months
    plant.crew("instrument", 1.05 * needed_hours, overtime_share=0)


def _refinery(plant: _Plant) -> None:
    """Make trips whose valves wait for their unit's shutdown, every four to six years."""
    units = []
    for unit in "ABCDEF":
        cycle = plant.pick(48, 60, 72)
        last = -int(plant.random.integers(6, cycle))
        units.append((unit, cycle, last, plant.device(f"PLC-{unit}", "instrument", 12, 1e-8)))
        extra = {"unit": unit, "crew": "valves", "extra_hours": round(480 * plant.scale)}
        months = range(last + cycle, 120 + cycle, cycle)
        plant.tables["shutdowns"] += [extra | {"month": str(_START + month)} for month in months]
    for n in plant.scaled(400):
        unit, cycle, last, logic = units[n % len(units)]
        tests = {"last_test": _day(last), "current_interval_months": cycle, "needs_shutdown": True}
        strokes = {"partial_test_hours": 1, "current_partial_interval_months": 6}
        stroked = _day(-plant.random.integers(1, 7))
        valve = plant.valve(n, unit=unit, last_partial_test=stroked, **tests, **strokes)
        sensor = plant.device(f"PT-{n}", "instrument", 3, plant.near(1.5e-7))
        plant.trip(n, [sensor, logic, valve], plant.pick(1, 2, 2), unit=unit)
    plant.crew("instrument", 64 * plant.scale)
    plant.crew("valves", 48 * plant.scale)


def _loops(plant: _Plant) -> None:
    """Make loops that are each tested in one visit a year, on a level programme."""
    for n in plant.scaled(200):
        visit = _day(-1 - n % 12)
        devices = [
            plant.device(f"{kind}-{n}", "instrument", hours, plant.near(rate), last_test=visit)
            for kind, hours, rate in (("PT", 2, 2e-7), ("LS", 1, 5e-8), ("XV", 4, 5e-7))
        ]
        plant.trip(n, devices)
    plant.crew("instrument", 120 * plant.scale)


def _hazards(plant: _Plant) -> None:
    """Make hazards with one trip or two, whose limits lie not far above their frequencies today."""
    logic = [plant.device(f"PLC-{n}", "instrument", 16, 2e-8) for n in plant.scaled(10)]
    valves, tables = [plant.valve(n) for n in plant.scaled(400)], plant.tables
    for n, valve in enumerate(valves):
        hazard, count, second = (
            {"hazard": f"H-{n}"},
            plant.pick(1, 2),
            plant.pick(valve, *plant.some(valves, 2, 2)),
        )
        for own, closed in enumerate([valve, second][:count]):
            sensor = plant.device(f"PT-{2 * n + own}", "instrument", 3, plant.near(3e-7))
            plant.trip(
                2 * n + own,
                [sensor, logic[(n + own) % len(logic)], closed],
                1,
                demand_rate_per_year=0.1,
            )
            tables["layers"].append(hazard | {"layer": f"SIF-{2 * n + own}"})
        usual_pfd = 4e-3 if count == 1 else 2e-3 if second == valve else 2e-5
        limit = 0.05 * usual_pfd * plant.random.uniform(1.3, 4)
        tables["causes"].append(hazard | {"cause": "Upset", "frequency_per_year": 0.05})
        tables["hazards"].append(
            hazard | {"category": plant.pick("3", "4"), "tolerable_per_year": limit}
        )
    plant.crew("instrument", 200 * plant.scale)
    plant.crew("valves", 250 * plant.scale)


SHAPES: dict[str, Callable[[_Plant], None]] = {
    "cluster": _cluster,
    "matrix": _matrix,
    "tight": _tight,
    "refinery": _refinery,
    "loops": _loops,
    "hazards": _hazards,
}


def shaped_site(shape: str, scale: float = 1, seed: int = 1) -> proofplan.Site:
    plant = _Plant(scale, seed)
    SHAPES[shape](plant)
    tables, used = plant.tables, {row["subsystem"] for row in plant.tables["elements"]}
    tables["subsystems"] = [row for row in tables["subsystems"] if row["tag"] in used]
    settings = {"name": f"Invented {shape}", "start": str(_START), "objective": plant.objective}
    return proofplan.build_site({name: rows for name, rows in tables.items() if rows}, settings)
