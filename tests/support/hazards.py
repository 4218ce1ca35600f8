"""Small sites with hazards. All their data is invented."""

import math

import proofplan

START = "2027-01"
TESTED = {
    "test_hours": 4,
    "test_cost": 400,
    "last_test": "2026-12-15",
    "current_interval_months": 12,
}


def pfd_by_hand(rate_per_hour, months=12):
    """The mean PFD of one channel whose test finds every failure."""
    exposure = rate_per_hour * 730 * months
    return 1 + math.expm1(-exposure) / exposure


def layer(tag, rate_per_hour, **cells):
    return TESTED | {"tag": tag, "lambda_du_per_hour": rate_per_hour, "full_coverage": 1} | cells


def valve(tag, rate_per_hour=1.5e-6, **cells):
    model = {"lambda_fto_per_hour": rate_per_hour, "hep_test": 0, "hep_isolation": 0}
    return TESTED | {"tag": tag, "category": "4", "target_pfd": 0.1} | model | cells


def built_from(functions, rates, **cells):
    """The tables of functions that are made of subsystems. `functions` names each one's."""
    return {
        "functions": [{"tag": tag} for tag in functions],
        "subsystems": [layer(tag, rate, voting="1oo1") | cells for tag, rate in rates.items()],
        "elements": [
            {"function": tag, "element": each, "subsystem": each}
            for tag, own in functions.items()
            for each in own
        ],
    }


def one_hazard(layers, tolerable=1e-3, frequency=1.0, name="H", **cells):
    hazard = {"hazard": name, "category": "4", "tolerable_per_year": tolerable} | cells
    return {
        "hazards": [hazard],
        "causes": [{"hazard": name, "cause": "Cooling is lost", "frequency_per_year": frequency}],
        "layers": [{"hazard": name, "layer": each} for each in layers],
    }


def site_with(*parts, **settings):
    """A site of all these tables, joined by their names."""
    tables = {}
    for part in parts:
        for name, rows in part.items():
            tables.setdefault(name, []).extend(rows)
    return proofplan.build_site(tables, {"start": START} | settings)


def two_trips(tolerable=1e-3, **settings):
    """At a year each, its hazard happens 1.00837e-4 times a year."""
    trips = {"functions": [layer("TRIP", 1e-6), layer("ALARM", 4e-6)]}
    return site_with(trips, one_hazard(["TRIP", "ALARM"], tolerable), **settings)


def codes_by_tag(plan):
    return plan.exceptions.groupby("tag")["code"].agg(set).to_dict()
