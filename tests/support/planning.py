"""Small invented sites for the planner's tests."""

from portfolios.site import build_site

SETTINGS = {
    "start": "2027-01",
    "horizon_months": 48,
    "catch_up_months": 3,
    "intervals_months": [6, 12, 24, 48],
}


def trip(tag, **changes):
    """A SIL 1 trip whose PFDavg is about 0.0044 for each year of its interval."""
    return {
        "tag": tag,
        "unit": "U1",
        "crew": "instrument",
        "class": "SIL 1",
        "category": "2",
        "demand_rate_per_year": 0.1,
        "escalation_probability": 0.01,
        "lambda_du_per_hour": 1e-6,
        "test_hours": 4,
        "test_cost": 100,
        "last_test": "2026-07-15",
        "current_interval_months": 12,
    } | changes


def crew(hours=40, overtime=0):
    return {
        "crew": "instrument",
        "hours_per_month": hours,
        "rate_per_hour": 50,
        "overtime_hours_per_month": overtime,
        "overtime_rate_per_hour": 80,
    }


def site_of(*functions, hours=40, overtime=0, shutdowns=(), **settings):
    tables = {
        "functions": list(functions),
        "crews": [crew(hours, overtime)],
        "shutdowns": [{"unit": "U1", "month": month} for month in shutdowns],
    }
    return build_site(tables, SETTINGS | settings)


def row_of(plan, tag):
    return plan.intervals.set_index("tag").loc[tag]


def months_of(plan, tag, test="full"):
    rows = plan.schedule
    return rows.loc[(rows["tag"] == tag) & (rows["test"] == test), "month"].tolist()
