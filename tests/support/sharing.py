"""Small invented sites whose functions share subsystems."""

from portfolios.site import build_site

HAZARD = {"category": "3", "demand_rate_per_year": 0.1, "escalation_probability": 0.01}


def subsystem(tag, rate, **changes):
    return {
        "tag": tag,
        "unit": "U1",
        "voting": "1oo1",
        "lambda_du_per_hour": rate,
        "test_hours": 4,
        "test_cost": 500,
        "last_test": "2026-07-15",
        "current_interval_months": 12,
    } | changes


def shared_site(subsystems, functions, tables=None, **settings):
    """`functions` maps each tag to its subsystems' tags and its own columns."""
    given = {
        "subsystems": subsystems,
        "functions": [
            {"tag": tag, "class": "SIL 1"} | HAZARD | own for tag, (_, own) in functions.items()
        ],
        "elements": [
            {"function": tag, "subsystem": each}
            for tag, (used, _) in functions.items()
            for each in used
        ],
    }
    usual = {"start": "2027-01", "horizon_months": 48, "intervals_months": [6, 12, 24, 48]}
    return build_site(given | (tables or {}), usual | settings)


def one_valve_site(tables=None, **settings):
    """XV serves A, with a tight target, and B. Each has a sensor of its own."""
    subsystems = [subsystem("XV", 1e-6), subsystem("PT", 2e-7), subsystem("LT", 2e-7)]
    functions = {
        "A": (["PT", "XV"], {"target_pfd": 0.011}),
        "B": (["LT", "XV"], {"target_pfd": 0.05}),
    }
    return shared_site(subsystems, functions, tables, **settings)
