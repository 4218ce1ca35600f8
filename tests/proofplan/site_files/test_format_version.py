"""A site's format version rises when it gains what release 2 would pass over, and only then."""

import pytest

import proofplan

FUNCTIONS = "tag,class,test_hours,lambda_du_per_hour\nT1,SIL 1,4,1e-6\n"
APPROVAL = {"tag": "T1", "full_interval_months": 24, "approved_by": "A. Name"}
DEFERRAL = {"tag": "T1", "due": "2027-03", "deferred_to": "2027-04"}
RECORD = {"tag": "T1", "date": "2026-12-01", "event": "test", "result": "pass"}
GAINS = [
    {"shutdowns": [{"unit": "Kiln", "month": "2027-05", "duration_hours": 6}]},
    {"approvals": [APPROVAL]},
    {"deferrals": [DEFERRAL]},
    {"settings": {"practice": {"require_approval": True}}},
]


def changed(folder, first_line, change):
    """Return site.toml before and after a change to a small site."""
    settings = folder / "site.toml"
    settings.write_text(f'{first_line}\nstart = "2027-01"  # ours\n', encoding="utf-8")
    (folder / "functions.csv").write_text(FUNCTIONS, encoding="utf-8")
    before = settings.read_text(encoding="utf-8")
    proofplan.change_site(folder, lambda site: site.replace(**change), "A change")
    return before, settings.read_text(encoding="utf-8")


@pytest.mark.parametrize("first_line", ["format_version = 1", "format_version = 2", ""])
@pytest.mark.parametrize("change", GAINS)
def test_a_site_that_gains_something_new_is_version_3(tmp_path, first_line, change):
    after = changed(tmp_path, first_line, change)[1]
    assert "format_version = 3" in after
    assert "# ours" in after


@pytest.mark.parametrize("first_line", ["format_version = 1", "format_version = 2", ""])
def test_a_record_leaves_the_settings_as_they_were(tmp_path, first_line):
    before, after = changed(tmp_path, first_line, {"history": [RECORD]})
    assert after == before


def test_a_setting_that_release_2_knows_keeps_version_2(tmp_path):
    after = changed(tmp_path, "format_version = 2", {"settings": {"name": "North"}})[1]
    assert "format_version = 2" in after


def test_approvals_tell_two_sites_apart_but_leave_the_digest(tmp_path):
    changed(tmp_path, "", {})
    site = proofplan.load_site(tmp_path)
    approved = site.replace(approvals=[APPROVAL])
    assert approved.digest == site.digest
    assert approved != site
