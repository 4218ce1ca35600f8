"""Bad news in another unit, or in unknown words, raises a question. All data is invented."""

import pytest

import proofplan
from portfolios.schema.questions import open_questions

VALVES = "Tag,Set pressure,Last test,Interval months"
ROWS = [("PSV-1", 10, 147), ("PSV-2", 20, 291), ("PSV-3", 5, 110), ("PSV-4", 8, 117)]


def imported(folder, text, **options):
    (file := folder / f"list {len(list(folder.iterdir()))}.csv").write_text(text, "utf-8")
    return proofplan.import_register(file, folder / "site", overwrite=True, **options).site


def valves(folder, with_pops):
    lines = [f"{tag},{bar},2026-06-15,12" + f",{psi}" * with_pops for tag, bar, psi in ROWS]
    text = "\n".join([VALVES + ",Xyzzy" * with_pops, *lines])
    return imported(folder, text, starting_values=True)


def test_a_registers_pops_in_psi_beside_settings_in_bar_hold_the_intervals(tmp_path):
    site = valves(tmp_path, with_pops=True)
    assert ["Xyzzy" in each for each in open_questions(site)] == [True]
    assert proofplan.plan(site).intervals["full_interval_months"].max() <= 12


def test_such_a_log_is_stopped(tmp_path):
    valves(tmp_path, with_pops=False)
    lines = [f"{tag},2026-11-15,pass,{bar},{psi}" for tag, bar, psi in ROWS]
    (log := tmp_path / "log.csv").write_text(
        "\n".join(["Tag,Date,Result,Set pressure,Xyzzy", *lines])
    )
    with pytest.raises(proofplan.InputError, match="another unit"):
        proofplan.import_records(tmp_path / "site", log)


def test_a_calendar_with_an_unknown_status_asks_until_it_is_answered(tmp_path):
    valves(tmp_path, with_pops=False)
    text = "Unit,Month,Estado\nA,2027-06,Firme\nA,2028-06,Caducada\nA,2029-06,Firme"
    with pytest.raises(proofplan.InputError, match="Is any of them called off"):
        imported(tmp_path, text)
    site = imported(tmp_path, text, skip={"Estado": "Caducada"})
    assert (open_questions(site), site.shutdowns["month"].tolist()) == ([], ["2027-06", "2029-06"])
