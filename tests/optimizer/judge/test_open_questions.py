"""An open question of an import leaves its assets open, and holds their intervals."""

import proofplan

QUESTION = 'valves, column Datum: It holds dates. Values: "2020-01-01".'


def site_with(**question):
    valve = {"test_hours": 4, "lambda_fto_per_hour": 1e-7, "last_test": "2026-10-01"}
    valves = [valve | {"tag": tag, "current_interval_months": 24} for tag in ("RV-1", "RV-2")]
    asked = [{"tag": "RV-1", "question": QUESTION, **question}]
    tables = {"relief_valves": valves, "import_questions": asked}
    return proofplan.build_site(tables, {"start": "2027-01", "objective": "targets"})


def test_only_its_own_assets_are_open_and_held():
    plan = proofplan.plan(site_with(full_interval_months=12))
    held, free = plan.intervals.to_dict("records")
    assert (held["state"], held["full_interval_months"]) == ("open", 12)
    assert "open question" in held["reason"]
    assert free["state"] == "within limits" and free["full_interval_months"] > 24
    assert plan.summary["open_questions"] == [QUESTION]


def test_it_fails_no_current_interval_but_bars_another():
    site = site_with(full_interval_months=12)
    assert proofplan.evaluate(site).intervals["state"].tolist() == ["open", "within limits"]
    assert proofplan.plan(site, pins={"RV-1": (36, None)}).intervals["state"][0] == "fails"


def test_it_comes_first_on_the_page(tmp_path):
    proofplan.write(proofplan.plan(site_with()), tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.index("column Datum") < page.index('id="verdict"')
