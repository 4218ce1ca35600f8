"""SIL verification sheets, from Python and from the command line."""

import json
import math

import pytest
from typer.testing import CliRunner

import proofplan
from proofplan.api.sil_sheets import sil_sheets, write_sil_sheets
from proofplan.cli import app
from tests.support import by_hand
from tests.support.functions import function_site
from tests.support.sharing import one_valve_site

YEARLY = {"class": "SIL 2", "current_interval_months": 12, "last_test": "2026-07-01"}


def sheet_of(*elements, **columns):
    elements = [{"full_coverage": 1} | each for each in elements]
    site = function_site(elements, settings={"horizon_months": 48}, **YEARLY | columns)
    return sil_sheets(site)[0]


def test_the_time_in_each_band_follows_the_saw_tooth():
    curve = sheet_of({"lambda_du_per_hour": 2e-6}).over_time
    below = [-math.log(1 - edge) / (2e-6 * 8760) for edge in (1e-2, 1e-3, 1e-4)]
    shares = [0, 1 - below[0], below[0] - below[1], below[1] - below[2], below[2]]
    assert curve.share_in_band == pytest.approx(shares, abs=1 / 360)
    assert curve.mean == pytest.approx(by_hand.pfd(12, 2e-6), rel=1e-5)
    assert curve.peak == pytest.approx(1 - math.exp(-2e-6 * 8760))


def test_time_in_bypass_is_in_the_worst_band():
    sheet = sheet_of({"bypass_hours": 8})
    assert sheet.over_time.share_in_band[0] == pytest.approx(8 / 8760) == sheet.bypass_share
    assert sum(sheet.over_time.share_in_band) == pytest.approx(1)


def test_the_diagram_is_drawn_from_the_rows():
    pair = {"element": "feed", "voting": "1oo2", "beta": 0.1}
    parts = (("valve", "A"), ("contactor", "B"), ("actuator", "A"), ("relay", ""))
    sheet = sheet_of({}, *(pair | {"part": part, "channel": channel} for part, channel in parts))
    assert [(vote.voting, vote.channels) for vote in sheet.votes] == [
        ("1oo1", [["e0"]]),
        ("1oo2", [["valve", "actuator", "relay"], ["contactor", "relay"]]),
    ]
    assert [vote.architecture_sil for vote in sheet.votes] == [2, 3]
    assert sheet_of().votes[0].channels == [["F"]]


@pytest.mark.parametrize(
    ("element", "columns", "verdict"),
    [
        ({}, {}, "met"),
        ({}, {"last_test": None}, "open"),
        ({"useful_life_months": 120}, {}, "open"),
        ({"lambda_du_per_hour": 1e-5}, {}, "not met"),
        ({}, {"last_test": "2020-01-01"}, "not met"),
        ({}, {"current_interval_months": None}, "not met"),
        ({"lambda_du_per_hour": 1e-8}, {"demand_mode": "high"}, "not met"),
    ],
)
def test_the_verdict(element, columns, verdict):
    assert sheet_of(element, **columns).verdict == verdict


IMPERFECT = {"lambda_du_per_hour": 1e-7, "full_coverage": 0.6}
ALARM_ONLY = {"lambda_dd_per_hour": 5e-5, "trips_on_detected_failure": False}


@pytest.mark.parametrize(
    ("element", "cause"),
    [
        (IMPERFECT | {"life_months": 12}, "no last_overhaul is on record"),
        (IMPERFECT | {"life_months": 120}, "no last_overhaul is on record"),
        (IMPERFECT | {"life_months": 12, "last_overhaul": "2026-06-01"}, "is due in 2027-06"),
        (IMPERFECT | {"last_overhaul": "2008-06-01"}, "is due in 2028-06"),
        (IMPERFECT | {"life_months": 120, "last_overhaul": "2026-06-01"}, None),
        (IMPERFECT, None),
        ({"life_months": 12, "last_overhaul": "2026-06-01"}, None),
        (ALARM_ONLY, "give mttr_hours"),
        (ALARM_ONLY | {"mttr_hours": 8}, None),
        ({"lambda_dd_per_hour": 1e-6, "trips_on_detected_failure": True}, None),
    ],
)
def test_a_figure_that_rests_on_an_unbacked_renewal_or_repair_is_open(element, cause):
    site = function_site(
        [{"full_coverage": 1} | element], settings={"horizon_months": 48}, **YEARLY
    )
    [sheet], [case] = sil_sheets(site), proofplan.alarp_cases(site, proofplan.evaluate(site))
    assert sheet.verdict == ("open" if cause else "met")
    assert sum((cause or "") in each for each in sheet.open_points) == bool(cause)
    assert set(sheet.open_points) <= set(case["missing"])


def test_trips_that_cannot_be_counted_are_not_shown_as_none():
    pair = {"voting": "2oo2", "beta": 0, "lambda_du_per_hour": 1e-7, "lambda_s_per_hour": 5e-6}
    alone = sheet_of(pair)
    assert (alone.spurious_trips_per_year, alone.verdict) == (None, "met")
    assert "no mttr_hours" in alone.notes[0]
    both = sheet_of(pair, {"lambda_s_per_hour": 1e-6})
    assert both.votes[0].spurious_trips_per_year is None
    assert both.spurious_trips_per_year == pytest.approx(1e-6 * 8760)
    assert sheet_of(pair | {"lambda_s_per_hour": 0}).spurious_trips_per_year == 0


def test_a_sheet_has_the_plans_figures_and_each_subsystems_share():
    site = one_valve_site()
    plan = proofplan.plan(site)
    rows, [sheet] = plan.intervals.set_index("tag"), sil_sheets(site, plan, tags="A")
    assert sheet.pfd_avg == rows.loc["A", "value"]
    own = {
        tag: by_hand.pfd(rows.loc[tag, "full_interval_months"], rate)
        for tag, rate in (("XV", 1e-6), ("PT", 2e-7))
    }
    shares = {tag: pfd / sum(own.values()) for tag, pfd in own.items()}
    assert {job.tag: job.share for job in sheet.jobs} == pytest.approx(shares)
    assert [vote.name for vote in sheet.votes] == ["PT", "XV"]
    renamed = site.replace(settings={"name": "Another"})
    assert "other inputs" in sil_sheets(renamed, plan)[0].notes[0]
    with pytest.raises(proofplan.InputError, match="names no safety function"):
        sil_sheets(site, tags=["XV"])


def test_users_text_stays_text_and_a_function_that_never_fails_has_a_page(tmp_path):
    markup = "<script>alert(1)</script>"
    element = {"element": markup, "part": markup, "source": markup, "lambda_du_per_hour": 0}
    write_sil_sheets([sheet_of(element, description=markup)], tmp_path / "sheet.html")
    page = (tmp_path / "sheet.html").read_text(encoding="utf-8")
    assert "<script" not in page and "&lt;script&gt;" in page


def test_the_command(tmp_path):
    site, out = str(tmp_path / "site"), tmp_path / "sheets.html"
    proofplan.write_site(one_valve_site(), site)

    def run(*arguments):
        return CliRunner().invoke(app, ["sheet", site, *arguments])

    assert "2 open" in run("--out", str(out)).output  # no proof-test coverage is given
    assert json.loads(run("--json", "--as-of", "2027-05").stdout)["sheets"][0]["as_of"] == "2027-05"
    assert out.read_text(encoding="utf-8").count('<section class="sheet">') == 2
    assert [each["tag"] for each in json.loads(run("--tag", "B", "--json").stdout)["sheets"]] == [
        "B"
    ]
    for arguments in ((), ("--out", str(tmp_path / "a.pdf")), ("--tag", "none", "--json")):
        assert run(*arguments).exit_code == 2


def test_channels_with_no_names_are_numbered():
    sheet = sheet_of({}, {"element": "PT", "voting": "1oo2", "beta": 0.1})
    assert sheet.votes[1].channels == [["PT, 1 of 2"], ["PT, 2 of 2"]]
