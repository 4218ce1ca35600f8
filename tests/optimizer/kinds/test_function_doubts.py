"""What leaves a SIF open or short of its SIL, in the plan, the sheet and the case alike."""

import pytest

import proofplan
from tests.support.functions import function_site

SOUND = {"full_coverage": 0.99, "lambda_du_per_hour": 4e-8}
YEARLY = {"class": "SIL 2", "current_interval_months": 12, "last_test": "2026-10-01"}


def site_of(names=("transmitter", "valve"), last=None, **columns):
    elements = [SOUND | {"element": name} for name in names]
    elements[-1] |= last or {}
    return function_site(elements, settings={"horizon_months": 24}, **YEARLY | columns)


def codes_of(site):
    return proofplan.evaluate(site).exceptions["code"].tolist()


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"assumed": "class"}, "assumed_class"),
        ({"last": {"assumed": "lambda_du_per_hour"}}, "assumed_rate"),
        ({"last": {"assumed": "element=valve"}}, "assumed_structure"),
        ({"last": {"assumed": "voting"}}, "assumed_structure"),
        ({"last": {"lambda_du_per_hour": 0}}, "zero_rate"),
        ({"last": {"voting": "1oo2", "beta": 0}}, "zero_beta"),
        ({"names": ["PT-101", "safety PLC"]}, "no_final_element"),
        ({"names": ["logic", "XV-1"]}, "no_sensor"),
        ({"last": {"useful_life_months": 96, "last_overhaul": "2010-01-01"}}, "past_useful_life"),
    ],
    ids=str,
)
def test_each_doubt_is_listed_once_and_leaves_every_answer_open(change, code):
    site = site_of(**change)
    today = proofplan.evaluate(site)
    [sheet], [case] = proofplan.sil_sheets(site), proofplan.alarp_cases(site, today)
    assert today.exceptions["code"].tolist() == [code]
    assert (today.intervals["state"].item(), sheet.verdict, case["state"]) == ("open",) * 3
    assert sheet.open_points == today.exceptions["detail"].tolist()
    assert sheet.open_points[0] in case["missing"]
    assert sheet.open_points[0] not in " ".join(sheet.notes)


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"names": ["E1", "E2"]},
        {"names": ["transmitter", "output"]},
        {"names": ["High pressure trip"]},
        {"names": ["transmitter loop"]},
        {"names": ["PT-1", "LS-1", "FE-1"]},
        {"names": ["motor temperature", "contactor"]},
        {"names": ["transmitter", "DCS"], "kind": "alarm"},
        {"last": {"voting": "2oo2", "beta": 0}},
    ],
    ids=str,
)
def test_a_sound_function_is_met_whatever_its_names(change):
    assert proofplan.sil_sheets(site_of(**change))[0].verdict == "met"


@pytest.mark.parametrize("name", ["SIL 3", "SIL 2", "SIL E"])
def test_the_band_of_the_target_sets_the_architecture(name):
    # IEC 61511-1 table 6 allows single channels up to SIL 2. The PFDavg is about 4.2e-4.
    site = site_of(target_pfd=5e-4, **{"class": name})
    [sheet] = proofplan.sil_sheets(site)
    assert (sheet.required_sil, sheet.verdict) == (3, "not met")
    assert codes_of(site) == ["short_architecture"]


def test_a_target_on_the_edge_of_a_band_stays_in_it():
    assert codes_of(site_of(target_pfd=1e-3)) == []


def test_a_sheet_names_its_month_its_coming_tests_and_what_it_leaves_out(tmp_path):
    site = site_of(last={"assumed": "lambda_du_per_hour", "systematic_capability": 2})
    [now], [late] = proofplan.sil_sheets(site), proofplan.sil_sheets(site, as_of="2027-12")
    assert now.coming_tests == [{"tag": "F", "test": "full", "month": "2027-10"}]
    assert (late.as_of, late.coming_tests[0]["month"]) == ("2027-12", "2027-12")
    assert any("was due in 2027-10" in each for each in late.open_points)
    assert (late.input_digest, late.fingerprint != now.fingerprint) == (site.digest, True)
    assert now.not_assessed[:2] == [
        "a logic solver, since it lists none",
        "systematic capability of transmitter",
    ]
    proofplan.write_sil_sheets([now], tmp_path / "sheet.html")
    page = (tmp_path / "sheet.html").read_text(encoding="utf-8")
    assert page.count('<td class="number"><i class="assumed">') == 1 and now.fingerprint in page
