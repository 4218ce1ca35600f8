"""Approving a deferral from the command line. The sites start far ahead of any day of approval."""

import json

import pandas as pd
import pytest
from typer.testing import CliRunner

import proofplan
from portfolios.site import build_site
from proofplan.cli import app

SIGNED = ["--approve", "--by", "=A. Name", "--reference", "MOC-7", "--reason", "No scaffold"]


def pair_site():
    """Each month of either gap adds 2.56e-4 to the PFDavg, against a target of 0.01."""
    part = {"test_hours": 4, "lambda_du_per_hour": 7e-7, "voting": "1oo1"}
    part |= {"current_interval_months": 12, "last_test": "2076-03-01"}
    tables = {
        "functions": [{"tag": "PZ", "class": "SIL 2"}],
        "subsystems": [part | {"tag": tag} for tag in ("PT", "XV")],
        "elements": [{"function": "PZ", "element": tag, "subsystem": tag} for tag in ("PT", "XV")],
    }
    return build_site(tables, {"start": "2077-01", "objective": "targets"})


def run(*words):
    return CliRunner().invoke(app, [*map(str, words)])


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["site", "site.xlsx"])
def test_once_one_of_an_unsafe_pair_is_approved_the_other_is_refused(tmp_path, name):
    site = proofplan.write_site(pair_site(), tmp_path / name)
    assert proofplan.defer(site, tag="XV", to="2078-05").allowed  # 26 + 12 months: 0.0097
    assert (
        run("defer", site, "PT", "--to", "2078-05", *SIGNED, "--measures", "Rounds").exit_code == 0
    )
    row = proofplan.load_site(site).deferrals.drop(columns="date").iloc[0].tolist()
    assert row[:5] == ["PT", "full", "2077-03", "2078-05", "2076-03"]
    assert row[5:9] == ["No scaffold", "Rounds", "=A. Name", "MOC-7"]
    before, page = contents(tmp_path), tmp_path / "record.html"
    refused = run("defer", site, "XV", "--to", "2078-05", *SIGNED, "--out", page)  # 0.0132
    assert refused.exit_code == 2 and "NOT allowed" in refused.output
    assert contents(tmp_path) == before


def test_a_record_that_an_approval_bars_is_red_and_has_another_fingerprint(tmp_path):
    site, asked = pair_site(), {"tag": "PT", "to": "2078-05"}  # 26 + 24 months: 0.0127
    longer = pd.DataFrame({"tag": ["PT", "XV"], "full_interval_months": [12, 24]})
    plan = proofplan.evaluate(site, intervals=longer.assign(partial_interval_months=None))
    folder = proofplan.write_site(site, tmp_path / "site")
    before = proofplan.defer(folder, **asked)
    proofplan.approve(folder, plan, "XV", by="A. Name", reference="MOC-1")
    after = proofplan.defer(folder, **asked)
    proofplan.write_deferral(after, tmp_path / "record.html")
    assert 'class="verdict fail"' in (tmp_path / "record.html").read_text(encoding="utf-8")
    assert after.fingerprint != before.fingerprint


def test_an_approved_deferral_shows_in_the_status_and_in_a_second_request(tmp_path):
    site = proofplan.write_site(pair_site(), tmp_path / "site")
    plan = proofplan.write(proofplan.evaluate(site), tmp_path / "plan")
    for incomplete in (SIGNED[:-2], SIGNED[1:]):
        assert run("defer", site, "PT", "--to", "2077-07", *incomplete).exit_code == 2
    assert run("defer", site, "PT", "--to", "2077-07", "--plan", plan, *SIGNED).exit_code == 0
    status = run("status", site, "--plan", plan, "--as-of", "2077-06", "--json")
    tests = json.loads(status.stdout)["tests"]
    assert {each["tag"]: each["state"] for each in tests} == {"PT": "deferred", "XV": "overdue"}
    again = proofplan.defer(site, tag="PT", to="2077-08")
    assert again.delay_months == 5 and again.earlier[0]["reference"] == "MOC-7"
