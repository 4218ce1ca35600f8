"""Invents a synthetic site's shared subsystems, wired as in a cause-and-effect chart.

A unit has a safety logic solver and a control system. Its trips protect items of plant, a few to
each. An item's trips close one or both of its two valves, and some close the unit's inlet too. Two
trips may read one group of sensors; others keep their sensor as a test of their own. The remaining
functions share nothing. Every figure is invented.
"""

import numpy as np
import pandas as pd

from portfolios.examples.draws import Draw

TRIPS_PER_ITEM = 5
WIRED_SHARE = 0.5  # of SIL E functions; every SIL 1 and SIL 2 function is wired, and no M/L one
OWN_SENSOR_SHARE = 0.4
SENSOR_SHARE_OF_TEST = 0.4  # of a whole function's hours and cost
_EFFORT_COLUMNS = ("test_hours", "partial_test_hours", "test_cost")
_OWN_TEST_COLUMNS = (
    *_EFFORT_COLUMNS,
    "crew",
    "needs_shutdown",
    "last_test",
    "current_interval_months",
)


def share_subsystems(
    draw: Draw, functions: pd.DataFrame, elements: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """Return the functions, subsystems and elements tables of a site whose trips share devices."""
    trips = _trips(draw, functions)
    kinds = (
        (_sensors, trips.assign(device=trips["sensor"])[~trips["own_sensor"]]),
        (_logic_solvers, trips.assign(device=trips["unit"] + trips["rated"].astype(str))),
        (_valves, _effects(draw, trips)),
    )
    subsystems, links = [], []
    for make, uses in kinds:
        if uses.empty:
            continue
        # A device is built and tested for the strictest function that it serves.
        devices = uses.groupby("device").agg({"unit": "first", "rated": "any", "sil_2": "any"})
        subsystems.append(make(draw, devices))
        tags = subsystems[-1]["tag"].set_axis(devices.index)
        links.append(uses[["function"]].assign(subsystem=uses["device"].map(tags)))

    wired = functions["tag"].isin(trips["function"])
    keeps_sensor = functions["tag"].isin(trips.loc[trips["own_sensor"], "function"])
    own = elements[
        elements["function"].isin(functions.loc[~wired, "tag"])
        | elements["element"].isin(functions.loc[keeps_sensor, "tag"] + "-sensor")
    ]
    share = np.where(keeps_sensor, SENSOR_SHARE_OF_TEST, 1)
    functions = functions.assign(
        **{name: (share * functions[name]).round(1) for name in _EFFORT_COLUMNS}
    )
    tested = ~wired | keeps_sensor
    return {
        "functions": functions.assign(
            **{name: functions[name].where(tested) for name in _OWN_TEST_COLUMNS}
        ),
        "subsystems": pd.concat(subsystems, ignore_index=True),
        "elements": pd.concat([own, *links]).sort_values(
            "function", kind="stable", ignore_index=True
        ),
    }


def _trips(draw: Draw, functions: pd.DataFrame) -> pd.DataFrame:
    """Return the functions on the chart, each with its item of plant and its group of sensors."""
    draw.size = len(functions)
    classes = functions["class"]
    trips = pd.DataFrame(
        {
            "function": functions["tag"],
            "unit": functions["unit"],
            "rated": classes.isin(("SIL 1", "SIL 2")),
            "sil_2": classes == "SIL 2",
            "own_sensor": draw.chance(OWN_SENSOR_SHARE),
        }
    )
    trips = trips[trips["rated"] | ((classes == "SIL E") & draw.chance(WIRED_SHARE))]
    trips = trips.iloc[draw.random.permutation(len(trips))]
    item = trips["unit"] + "/" + (trips.groupby("unit").cumcount() // TRIPS_PER_ITEM).astype(str)
    pair = trips.groupby([item, "own_sensor"]).cumcount() // 2
    return trips.assign(item=item, sensor=item + "/" + pair.astype(str))


def _effects(draw: Draw, trips: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each mark on the chart: a trip, and a valve that it closes."""
    draw.size = len(trips)
    closes = draw.one_of(("feed", "outlet", "both", "feed and inlet"), odds=(10, 5, 3, 2))
    marks: list[pd.DataFrame] = [
        trips.assign(device=trips["item"] + "/feed").loc[closes != "outlet"],
        trips.assign(device=trips["item"] + "/outlet").loc[np.isin(closes, ("outlet", "both"))],
        trips.assign(device=trips["unit"] + "/inlet").loc[closes == "feed and inlet"],
    ]
    return pd.concat(marks, ignore_index=True)


def _register(
    draw: Draw, prefix: str, devices: pd.DataFrame, shutdown_share: float
) -> pd.DataFrame:
    months_today = np.where(devices["rated"], 12, 24)
    return draw.register(
        prefix, len(devices), months_today, shutdown_share, devices["unit"].tolist()
    )


def _sensors(draw: Draw, devices: pd.DataFrame) -> pd.DataFrame:
    table = _register(draw, "XT", devices, shutdown_share=0.03)
    any_voting = draw.one_of(("1oo1", "1oo2", "2oo3"), odds=(4, 1, 1))
    voting = np.where(devices["sil_2"], draw.one_of(("1oo2", "2oo3")), any_voting)
    channels = np.array([int(each[-1]) for each in voting])
    hours = (draw.log_uniform(1, 3) * channels).round(1)
    has_partial = table["needs_shutdown"] | draw.chance(0.4)
    return table.assign(
        description="Sensors",
        crew="instrument",
        test_hours=hours,
        partial_test_hours=np.where(has_partial, (hours / 4).round(1), np.nan),
        test_cost=draw.log_uniform(10, 120).round(),
        voting=voting,
        lambda_du_per_hour=draw.log_uniform(3e-8, 6e-7),
        beta=draw.one_of((0.02, 0.05, 0.1)) * (channels > 1),
        partial_coverage=draw.one_of((0.52, 0.7, 0.82)) * has_partial,
        full_coverage=draw.one_of((0.95, 0.98, 1), odds=(1, 1, 2)),
    )


def _logic_solvers(draw: Draw, devices: pd.DataFrame) -> pd.DataFrame:
    table = _register(draw, "PLC", devices, shutdown_share=1)
    rated = devices["rated"].to_numpy()
    hours = draw.log_uniform(8, 20).round(1)
    return table.assign(
        description=np.where(rated, "Safety logic solver", "Control system"),
        crew="electrical",
        test_hours=hours,
        partial_test_hours=(hours / 4).round(1),
        test_cost=draw.log_uniform(200, 1500).round(),
        voting="1oo1",
        lambda_du_per_hour=np.where(
            rated, draw.log_uniform(5e-9, 4e-8), draw.log_uniform(1e-7, 5e-7)
        ),
        beta=0.0,
        partial_coverage=0.9,
        full_coverage=1.0,
    )


def _valves(draw: Draw, devices: pd.DataFrame) -> pd.DataFrame:
    table = _register(draw, "XV", devices, shutdown_share=0.2)
    paired = devices["sil_2"].to_numpy() | draw.chance(0.1)
    hours = (draw.log_uniform(2.5, 8) * np.where(paired, 2, 1)).round(1)
    has_partial = table["needs_shutdown"] | draw.chance(0.4)
    return table.assign(
        description=np.where(paired, "Two shut-off valves in series", "Shut-off valve"),
        crew=draw.one_of(("instrument", "electrical"), odds=(1, 1)),
        test_hours=hours,
        partial_test_hours=np.where(has_partial, (hours / 4).round(1), np.nan),
        test_cost=draw.log_uniform(40, 400).round(),
        voting=np.where(paired, "1oo2", "1oo1"),
        lambda_du_per_hour=draw.log_uniform(3e-7, 1.2e-6),
        beta=draw.one_of((0.02, 0.05, 0.1)) * paired,
        partial_coverage=draw.one_of((0.5, 0.65)) * has_partial,
        full_coverage=draw.one_of((0.95, 0.98, 0.99), odds=(1, 1, 2)),
    )
