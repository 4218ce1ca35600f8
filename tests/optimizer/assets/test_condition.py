"""What a failure, a check after its repair and a remark do to an asset. All data is invented."""

import pytest
from scipy.stats import chi2

import proofplan
from optimizer.assets.condition import Condition
from portfolios.schema.history import outcomes
from portfolios.schema.remarks import speaks_of_a_failure
from portfolios.site import build_site
from tests.support.planning import SETTINGS, row_of, site_of, trip
from tests.support.sharing import one_valve_site

VALVE = {"lambda_fto_per_hour": 5e-7, "test_hours": 4, "test_cost": 900, "hep_test": 0.01}
VALVE |= {"current_interval_months": 24, "last_test": "2024-01-10"}
OPEN, UNPROVEN, PROVEN = "open", "unproven", "proven"


def record(date, result="pass", event="test", **more):
    return {"date": date, "event": event, "result": result} | more


def valves(records_by_tag, **cells):
    tables = {
        "relief_valves": [VALVE | cells | {"tag": tag} for tag in records_by_tag],
        "history": [each | {"tag": tag} for tag, own in records_by_tag.items() for each in own],
    }
    return build_site(tables, SETTINGS | {"objective": "targets"})


def stages(site, tags):
    own = Condition(site, list(tags))
    pairs = zip(own.open_failure, own.unproven_repair, strict=True)
    return [OPEN if is_open else UNPROVEN if unproven else PROVEN for is_open, unproven in pairs]


def codes(plan, tag):
    return set(plan.exceptions.query("tag == @tag")["code"])


FAILED = record("2025-06-10", "fail")
# The interval is 24 months, so a test proves the repair from 12 months on.
SEQUELS = {
    "nothing": ([], OPEN),
    "a demand": ([record("2025-09-01", event="demand")], OPEN),
    "a partial test": ([record("2025-09-01", event="partial test")], OPEN),
    "an overhaul": ([record("2025-09-01", "", "overhaul")], OPEN),
    "no result": ([record("2026-09-01", "")], OPEN),
    "a pass after the start": ([record("2027-03-01")], OPEN),
    "a retest that day": ([record("2025-06-10")], UNPROVEN),
    "a retest next day": ([record("2025-06-11")], UNPROVEN),
    "a checked overhaul": ([record("2025-09-01", event="overhaul", as_left=True)], UNPROVEN),
    "11 months on": ([record("2025-06-11"), record("2026-05-11")], UNPROVEN),
    "12 months on": ([record("2025-06-11"), record("2026-06-11")], PROVEN),
    "12 months on, alone": ([record("2026-06-11")], PROVEN),
    "12 months on, as left": ([record("2026-06-11", as_left=True)], UNPROVEN),
    "soon after a late repair": (
        [record("2026-03-01", as_left=True), record("2026-09-01")],
        UNPROVEN,
    ),
    "as found and as left": (
        [record("2025-06-11"), record("2026-09-01"), record("2026-09-01", as_left=True)],
        PROVEN,
    ),
}


def test_only_a_pass_as_found_half_an_interval_on_proves_a_repair():
    site = valves({name: [FAILED, *later] for name, (later, _) in SEQUELS.items()})
    found = dict(zip(SEQUELS, stages(site, SEQUELS), strict=True))
    assert found == {name: stage for name, (_, stage) in SEQUELS.items()}


def test_a_pass_of_another_element_closes_no_failure():
    trip = {"class": "SIL 1", "test_hours": 4, "current_interval_months": 12}
    sequels = {"SAME": "valve", "OTHER": "sensor", "WHOLE": ""}
    tables = {
        "functions": [trip | {"tag": tag} for tag in sequels],
        "elements": [
            {"function": tag, "element": name, "voting": "1oo1", "lambda_du_per_hour": 1e-6}
            for tag in sequels
            for name in ("sensor", "valve")
        ],
        "history": [
            each | {"tag": tag}
            for tag, name in sequels.items()
            for each in (FAILED | {"element": "valve"}, record("2025-06-11", element=name))
        ],
    }
    assert stages(build_site(tables, SETTINGS), sequels) == [UNPROVEN, OPEN, UNPROVEN]


def test_a_functions_failure_stays_open_in_each_subsystem_until_that_is_retested():
    history = [FAILED | {"tag": "A"}, record("2025-06-12", tag="PT")]
    site = one_valve_site({"history": history})
    assert stages(site, ["PT", "XV", "LT"]) == [UNPROVEN, OPEN, PROVEN]


def test_an_open_failure_holds_every_test_of_the_functions_that_rely_on_it():
    site = one_valve_site({"history": [record("2026-07-15", "fail", tag="PT")]})

    plan = proofplan.plan(site)
    assert "open failure in PT" in row_of(plan, "XV")["failures_on_record"]
    assert (
        row_of(plan, "XV")["full_interval_months"]
        <= 12
        < row_of(plan, "LT")["full_interval_months"]
    )
    assert [row_of(plan, tag)["state"] == "fails" for tag in "AB"] == [True, False]


@pytest.mark.parametrize("failed_on", ["2026-11-03", "2027-01-05"])
def test_an_open_failure_is_retested_as_soon_as_it_can_be(failed_on):
    stopped = {"needs_shutdown": True}
    trips = [
        trip("RUNNING", partial_test_hours=1, partial_coverage=0.5),
        trip("LOCKED", locked=True),
        trip("UNTESTED", current_interval_months=None, **{"class": "M/L"}),
        trip("OUTAGE", outage_cost=9000, **stopped),
        trip("WAITS", **stopped),
    ]
    months = ["2027-04", "2027-10", *(f"{year}-04" for year in range(2028, 2032))]
    history = [record(failed_on, "fail", tag=each["tag"]) for each in trips]
    plan = proofplan.plan(site_of(*trips, shutdowns=months).replace(history=history))
    assert plan.intervals["next_full_test"].tolist() == [*["2027-01"] * 4, "2027-04"]
    assert set(plan.intervals["state"]) == {"fails"}
    assert "retested in 2027-04" in row_of(plan, "WAITS")["reason"]
    changes = proofplan.change_list(plan).query("test == 'full'").set_index("tag")
    assert "RUNNING" in changes.index


POP = record("2026-11-03", set_pressure=10, pop_pressure=10.1)
FOUND = {
    "SOUND": [POP],
    "RETESTED": [POP | {"pop_pressure": 20}, POP | {"date": "2026-11-04", "remarks": "It failed"}],
    "SHUT": [POP | {"result": "", "pop_pressure": 0}],
    "QUARTER": [POP | {"plugged": 0.25, "remarks": "Inlet partly plugged"}],
    "PLUGGED": [POP | {"plugged": 0.26}],
    "REMARK": [POP | {"remarks": "Inlet 80% plugged with wax"}],
    "ANSWERED": [POP | {"remarks": "The lifting lever is broken", "dangerous": "no"}],
    "LOW": [POP | {"pop_pressure": 6}, POP | {"date": "2026-11-04", "as_left": True}],
}


def test_what_was_found_decides_whether_a_valves_interval_may_grow():
    site = valves(FOUND)
    first = outcomes(site).groupby(site.history["tag"]).first()
    assert set(first.index[first == "pass"]) == {"SOUND", "QUARTER", "ANSWERED", "LOW"}
    plan = proofplan.plan(site)
    found = {
        tag: (row["full_interval_months"], row["state"], *codes(plan, tag))
        for tag, row in plan.intervals.set_index("tag").iterrows()
    }
    assert found == {
        **dict.fromkeys(("SOUND", "QUARTER", "ANSWERED"), (48, "within limits")),
        **dict.fromkeys(("SHUT", "PLUGGED"), (24, "fails", "failures_on_record")),
        "RETESTED": (24, "within limits", "repair_unproven"),
        "REMARK": (24, "open", "remark_in_question"),
        "LOW": (48, "within limits", "lifts_low"),
    }
    assert "REMARK" in " ".join(map(str, site.notes))
    for tag, is_allowed in (("SOUND", True), ("RETESTED", False), ("REMARK", False)):
        assert proofplan.defer(site, tag=tag, to="2028-12").allowed == is_allowed


def test_a_retest_after_an_unknown_result_leaves_a_longer_interval_open():
    site = valves({"V": [record("2026-11-03", ""), record("2026-11-04")]})
    assert row_of(proofplan.evaluate(site), "V")["state"] == "within limits"
    assert codes(proofplan.plan(site), "V") == {"result_unknown"}


@pytest.mark.parametrize(
    ("speaks", "remarks"),
    [
        (
            True,
            "Did not lift; didn't close; Valve STUCK; failed first try; no trip; nozzle blocked",
        ),
        (True, "No leak, stem seized; fail-safe valve failed to stroke; would not open"),
        (False, "No failures found; not stuck; no sign of blockage or plugging; fail closed valve"),
        (False, "Tripped on power failure; double block and bleed; blocked in for the test; OK"),
    ],
)
def test_remarks_that_speak_of_a_failure(speaks, remarks):
    assert [each for each in remarks.split("; ") if speaks_of_a_failure(each) != speaks] == []


def test_a_check_as_left_adds_no_observed_time():
    tests = [record("2024-01-10"), record("2025-01-09"), record("2026-01-09", as_left=True)]
    [hours] = proofplan.rate_evidence(valves({"V": tests}))["hours"]
    assert hours == pytest.approx(365 * 24 * 0.99)


def test_updated_rates_neither_dilute_the_records_nor_excuse_them():
    results = ["pass"] * 6 + ["fail", "pass", "fail", "pass", "pass"]
    tests = [record(f"{year}-10-01", each) for year, each in enumerate(results, start=2016)]
    site = valves({"V": tests}, current_interval_months=12, last_test="2026-10-01")
    [row] = proofplan.rate_evidence(site).to_dict("records")
    lower_bound = chi2.ppf(0.05, 2 * 2) / (2 * row["hours"])
    updated = proofplan.with_updated_rates(site)
    assert row["refuted"]
    assert updated.relief_valves["lambda_fto_per_hour"][0] == pytest.approx(lower_bound)
    # The design rate must outlast a change to the site, as in a scenario.
    plan = proofplan.plan(updated.replace(settings={"name": "Changed"}))
    assert row_of(plan, "V")["full_interval_months"] <= 12
    assert "failures_on_record" in codes(plan, "V")
