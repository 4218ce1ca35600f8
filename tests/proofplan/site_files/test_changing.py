"""A change to a site changes what was asked for, and nothing else."""

import codecs
import os
import stat
from datetime import date, datetime
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pandas as pd
import pytest

import proofplan
from proofplan.api.editing import with_new_row, with_settings, without_row
from tests.support.saved_sites import (
    NEW_VALVES,
    files_of,
    record_days,
    run,
    save_folder,
    save_log,
    save_site,
    save_text,
    save_workbook,
    with_cell,
)

both_forms = pytest.mark.parametrize("name", ["site", "site.xlsx"])


@pytest.fixture
def folder(tmp_path):
    return save_folder(tmp_path / "site")


def rows_of(path, sheet, **options):
    return list(map(list, openpyxl.load_workbook(path, **options)[sheet].values))


def parts_of(path):
    with ZipFile(path) as parts:
        return {name: parts.read(name) for name in parts.namelist()}


def change(site, edit):
    return proofplan.change_site(site, edit, "An edit")


def test_an_import_joins_a_workbook_that_has_no_mapping(tmp_path):
    site = proofplan.write_site(demo := proofplan.demo_site(), tmp_path / "site.xlsx")
    valves = save_text(tmp_path / "list.csv", "Tag,Crew\nRV-1,mechanical\nRV-2,mechanical\n")
    assert run("import", valves, "--out", site, "--force", "--starting-values").exit_code == 0
    joined = proofplan.load_site(site)
    assert joined.relief_valves["tag"].tolist() == [*demo.relief_valves["tag"], "RV-1", "RV-2"]
    for table in ("functions", "elements", "history", "crews"):
        assert joined.table(table).equals(demo.table(table))


def test_an_import_leaves_a_workbook_that_is_no_site_alone(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Holidays", "Who"])
    book.create_sheet("Lunch")
    book.save(path := tmp_path / "other.xlsx")
    before = path.read_bytes()
    done = run(
        "import",
        save_text(tmp_path / "list.csv", "Tag\nPSV-1\n"),
        "--out",
        path,
        "--force",
        "--starting-values",
    )
    assert (done.exit_code, path.read_bytes()) == (2, before)
    assert "nothing to join" in done.output


def test_a_record_adds_one_line_and_changes_no_other_byte(folder, tmp_path):
    before = files_of(folder)
    assert run("record", folder, save_log(tmp_path)).exit_code == 0
    before["history.csv"] += b"PSV-2,2026-11-11,test,fail,\n"
    assert files_of(folder) == before


def test_an_import_keeps_own_columns_and_the_order_of_rows(folder, tmp_path):
    before = files_of(folder)
    run("import", save_text(tmp_path / "list.csv", NEW_VALVES), "--out", folder, "--force")
    after = files_of(folder)
    assert after.pop("relief_valves.csv").decode().splitlines() == [
        "tag,Painted,test_hours,device,current_interval_months,last_test,assumed,lambda_fto_per_hour",
        "PSV-1,red,4,spring valve,24,2026-03-02,,",
        "PSV-2,blue,7,spring valve,12,2026-06-15,,",
        "PSV-9,,3,,,,current_interval_months=unknown,1e-06",
    ]
    del after["mapping.toml"], before["relief_valves.csv"]
    assert after == before


@pytest.mark.parametrize(
    ("mark", "codec"),
    [
        (b"", "cp1252"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-8"),
    ],
)
def test_a_table_keeps_its_dialect_its_units_and_its_remarks(folder, mark, codec):
    lines = [
        "Ventile der Kühlanlage\r\n",
        "Tag;Prüfer;test_hours;Interval (years);last_test;RRF;lambda_fto (FIT)\r\n",
        'PSV-1;"Müller; B.";4,5;2;23.03.2026;100;800\r\n',
        "\r\n",
        'PSV-2;"zwei\nZeilen";"6";1;15.06.2026;100;800\r\n',
        "Total;;10,5;;;;",
    ]
    (folder / "relief_valves.csv").write_bytes(mark + "".join(lines).encode(codec))
    new = {"tag": "PSV-3", "test_hours": 1.125, "current_interval_months": 6, "target_pfd": 0.02}
    new |= {"last_test": date(2026, 1, 2), "lambda_fto_per_hour": 1.5e-6}
    change(
        folder, lambda site: with_cell(site, "relief_valves", 1, "current_interval_months", "18")
    )
    change(folder, lambda site: with_new_row(site, "relief_valves", new))
    lines[4] = lines[4].replace(";1;", ";1,5;") + "PSV-3;;1,1250;0,5;02.01.2026;50;1500\r\n"
    assert (folder / "relief_valves.csv").read_bytes() == mark + "".join(lines).encode(codec)


def test_a_letter_that_the_encoding_lacks_is_refused(folder):
    valves = folder / "relief_valves.csv"
    valves.write_bytes(valves.read_bytes().replace(b"red", "grün".encode("cp1252")))
    before = files_of(folder)
    with pytest.raises(proofplan.InputError, match=r'valves.csv was not.*cp1252, has no "ł"'):
        change(folder, lambda site: with_cell(site, "relief_valves", 0, "description", "Kocioł"))
    assert files_of(folder) == before


def test_own_cells_stay_with_their_rows(folder):
    def lines():
        return (folder / "relief_valves.csv").read_text("utf-8").splitlines()[1:]

    first, second = lines()
    site = proofplan.load_site(folder)
    proofplan.write_site(
        site.replace(relief_valves=site.relief_valves[::-1]), folder, overwrite=True
    )
    assert lines() == [second, first]
    change(folder, lambda site: with_cell(site, "relief_valves", 0, "tag", "=PSV-7"))
    assert lines() == [second.replace("PSV-2", "'=PSV-7"), first]
    change(folder, lambda site: without_row(site, "relief_valves", 0))
    assert lines() == [first]


def test_a_workbook_keeps_its_sheets_formulas_comments_and_formats(tmp_path):
    site = save_workbook(tmp_path / "site.xlsx")
    before = parts_of(site)
    assert run("record", site, save_log(tmp_path)).exit_code == 0
    done = run("import", save_text(tmp_path / "list.csv", NEW_VALVES), "--out", site, "--force")
    assert done.exit_code == 0
    after, book = parts_of(site), openpyxl.load_workbook(site)
    edited = {"xl/worksheets/sheet2.xml", "xl/worksheets/sheet7.xml", "xl/workbook.xml"}
    edited.add("xl/worksheets/sheet8.xml")  # its total of 10 hours no longer holds
    assert rows_of(site, "Our totals", data_only=True) == [[None]]
    assert {name for name in before if before[name] != after[name]} <= edited
    assert rows_of(site, "history")[2:] == [
        ["XV-1", "2026-04-20", "test", "pass", "night shift"],
        ["PSV-2", "2026-11-11", "test", "fail", None],
    ]
    assert [row[:3] for row in rows_of(site, "relief_valves")[1:]] == [
        ["PSV-1", "red", 4],
        ["PSV-2", "blue", 7],
        ["PSV-9", None, 3],
    ]
    assert book["relief_valves"]["C3"].fill.fgColor.rgb == "FFFFFF00"
    assert book["relief_valves"]["B2"].comment.text == "Repainted in the last shutdown"
    assert book["Our totals"]["A1"].value == "=SUM(relief_valves!C:C)"
    assert book.calculation.fullCalcOnLoad


def test_a_workbook_gains_a_sheet_and_its_excel_table_gains_rows(tmp_path):
    def add(book):
        columns = [{"header": each} for each in ("tag", "date", "event", "result", "Witness")]
        book.get_worksheet_by_name("history").add_table("A1:E3", {"columns": columns})

    site = save_workbook(tmp_path / "site.xlsx", add)
    proofplan.import_records(site, save_log(tmp_path))
    row = {"applies_to": "PSV-1", "justification": "=1+1 <b> _x0041_", "date": date(2026, 12, 1)}
    saved = change(site, lambda site: with_new_row(site, "justifications", row))
    assert saved.justifications["justification"].tolist() == [row["justification"]]
    book = openpyxl.load_workbook(site)
    assert [table.ref for table in book["history"].tables.values()] == ["A1:E4"]
    cells = {head.value: cell for head, cell in zip(*book["justifications"].rows, strict=True)}
    assert cells["justification"].data_type == "s"
    assert cells["date"].value == datetime(2026, 12, 1)


@pytest.mark.parametrize(
    ("formula", "refusal"),
    [
        (("relief_valves", "C3", "=2*3", 6), "cell C3 of sheet relief_valves holds a formula"),
        (("subsystems", "B2", "=relief_valves!C3-1", 5), "cell B2 of sheet subsystems depends"),
        (("subsystems", "B2", "='Our totals'!A1/2", 5), "cell B2 of sheet subsystems depends"),
        (("subsystems", "B2", "=Hours-1", 5), "cell B2 of sheet subsystems depends"),
        (("settings", "B2", '="Works "&Hours', "Works 6"), "cell B2 of sheet settings depends"),
        (("subsystems", "B2", "=relief_valves!C2+1", 5), ""),
    ],
)
def test_a_formula_is_neither_replaced_nor_left_out_of_date(tmp_path, formula, refusal):
    def add(book):
        book.define_name("Hours", "=relief_valves!$C$3")
        book.get_worksheet_by_name(formula[0]).write_formula(*formula[1:3], None, formula[3])

    site = save_workbook(tmp_path / "site.xlsx", add)
    before = files_of(site)
    done = run("import", save_text(tmp_path / "list.csv", NEW_VALVES), "--out", site, "--force")
    assert refusal in done.output
    assert (done.exit_code, files_of(site) == before) == ((2, True) if refusal else (0, False))
    assert proofplan.load_site(site).subsystems["test_hours"].tolist() == [5]


def correct_the_rates(site):
    """Type worse rates into `subsystems` and `devices`, as a user would."""
    if site.is_dir():
        for name, old, new in (("subsystems", b"2e-06", b"9e-06"), ("devices", b"8e-07", b"3e-06")):
            (site / f"{name}.csv").write_bytes(
                (site / f"{name}.csv").read_bytes().replace(old, new)
            )
        return
    book = openpyxl.load_workbook(site)
    for cell in (cell for name in ("subsystems", "devices") for cell in book[name][2]):
        cell.value = {2e-6: 9e-6, 8e-7: 3e-6}.get(cell.value, cell.value)
    book.save(site)


def recorded(site):
    proofplan.import_records(site, save_log(site.parent))
    return site


def written_again(site):
    changed = proofplan.load_site(site).replace(settings={"name": "Another"})
    changed = changed.replace(subsystems=changed.subsystems.assign(test_hours=9))
    return proofplan.write_site(changed, site.with_stem("again"))


def rolled(site):
    moved = proofplan.roll_forward(site, proofplan.plan(site), to="2027-03")
    return proofplan.write_rolled(moved, site.parent / "march") / "site"


@both_forms
@pytest.mark.parametrize("step", [recorded, written_again, rolled])
def test_a_rate_that_is_stated_once_stays_stated_once(tmp_path, name, step):
    correct_the_rates(site := step(save_site(tmp_path / name)))
    corrected = proofplan.load_site(site)
    assert corrected.elements["lambda_du_per_hour"].tolist() == [9e-6, 9e-6]
    assert corrected.relief_valves["lambda_fto_per_hour"].tolist() == [3e-6, 3e-6]


def test_a_row_that_was_given_its_own_rate_is_saved_with_it(folder, tmp_path):
    site = proofplan.load_site(folder)
    site = site.replace(elements=site.elements.assign(lambda_du_per_hour=[2e-6, 5e-6]))
    correct_the_rates(saved := proofplan.write_site(site, tmp_path / "again"))
    assert proofplan.load_site(saved).elements["lambda_du_per_hour"].tolist() == [9e-6, 5e-6]


def with_edit(site, table, row, column, value):
    frame = site.table(table)
    frame.loc[row, column] = value
    return site.replace(**{table: frame})


def test_a_row_that_names_another_lender_takes_its_figures(folder):
    save_text(folder / "devices.csv", "device,lambda_fto_per_hour\nspring valve,8e-7\npilot,3e-6\n")
    before = files_of(folder)
    saved = change(folder, lambda site: with_edit(site, "relief_valves", 1, "device", "pilot"))
    assert saved.relief_valves["lambda_fto_per_hour"].tolist() == [8e-7, 3e-6]
    valves = before["relief_valves.csv"].replace(b"6,spring valve", b"6,pilot")
    assert files_of(folder) == before | {"relief_valves.csv": valves}


def test_a_subsystems_new_rate_reaches_its_elements(folder):
    before = files_of(folder)
    saved = change(folder, lambda s: with_edit(s, "subsystems", 0, "lambda_du_per_hour", 5e-6))
    assert saved.elements["lambda_du_per_hour"].tolist() == [5e-6, 5e-6]
    assert [name for name, now in files_of(folder).items() if now != before[name]] == [
        "subsystems.csv"
    ]


@pytest.mark.parametrize("tag", ["XV-1", "ZV-1"])
def test_a_subsystem_keeps_its_own_rate_when_another_is_added(folder, tag):
    def edit(site):
        added = {"tag": "YV-1", "test_hours": 1, "voting": "1oo1", "lambda_du_per_hour": 3e-8}
        subsystems = pd.concat([site.subsystems.assign(tag=tag), pd.DataFrame([added])])
        history = site.history.replace({"tag": {"XV-1": tag}})
        elements = site.elements.assign(subsystem=[tag, "YV-1"])
        return site.replace(
            subsystems=subsystems.sort_values("tag"), elements=elements, history=history
        )

    assert change(folder, edit).elements["lambda_du_per_hour"].tolist() == [2e-6, 3e-8]
    assert b"2e-06" in files_of(folder)["subsystems.csv"]
    assert b"e-0" not in files_of(folder)["elements.csv"]


def test_a_renamed_row_keeps_its_own_cells_wherever_it_goes(folder):
    def edit(site):
        valves = site.relief_valves.replace({"tag": {"PSV-2": "PSV-0"}})
        return site.replace(relief_valves=valves.sort_values("tag"))

    change(folder, edit)
    assert files_of(folder)["relief_valves.csv"].splitlines()[1].startswith(b"PSV-0,blue,6,spring")


@pytest.mark.parametrize(
    ("add", "refusal"),
    [
        (lambda sheet: sheet.write_row("J3", ["Hourly rate", 60]), "J3, which is beside the table"),
        (lambda sheet: sheet.merge.append([1, 1, 2, 1]), "merged cells B2:B3"),
    ],
)
def test_a_row_is_not_removed_with_cells_that_are_not_its_own(tmp_path, add, refusal):
    site = save_workbook(
        tmp_path / "s.xlsx", lambda b: add(b.get_worksheet_by_name("relief_valves"))
    )
    with pytest.raises(proofplan.InputError, match=refusal):
        change(site, lambda site: without_row(site, "relief_valves", 1))


def test_an_array_formula_stays_one_and_loses_all_its_results(tmp_path):
    def add(book):
        own = book.get_worksheet_by_name("Our totals")
        own.write_array_formula("B1:B2", "{=relief_valves!C2:C3*2}", None, 8)
        own.write("B2", 12)

    site = save_workbook(tmp_path / "site.xlsx", add)
    change(site, lambda site: with_cell(site, "relief_valves", 1, "test_hours", "7"))
    assert openpyxl.load_workbook(site)["Our totals"]["B1"].value.ref == "B1:B2"
    assert rows_of(site, "Our totals", data_only=True) == [[None, None], [None, None]]


def test_a_row_that_loses_its_lender_keeps_the_figure(folder):
    devices = files_of(folder)["devices.csv"]
    saved = change(folder, lambda site: with_edit(site, "relief_valves", 1, "device", ""))
    assert saved.relief_valves["lambda_fto_per_hour"].tolist() == [8e-7, 8e-7]
    assert files_of(folder)["devices.csv"] == devices


def test_a_row_that_takes_anothers_place_does_not_take_its_own_cells(folder):
    def swapped(site):
        valves = site.relief_valves
        valves.loc[1, ["tag", "test_hours", "current_interval_months"]] = ["PSV-7", 2, 36]
        return site.replace(relief_valves=valves)

    change(folder, swapped)
    assert b"blue" not in files_of(folder)["relief_valves.csv"]


def test_devices_can_be_imported(folder, tmp_path):
    devices = save_text(tmp_path / "list.csv", "device,lambda_fto_per_hour\nSpring Valve,9e-7\n")
    assert run("import", devices, "--table", "devices", "--out", folder, "--force").exit_code == 0
    assert proofplan.load_site(folder).relief_valves["lambda_fto_per_hour"].tolist() == [9e-7] * 2


def test_a_register_adds_a_valve_whose_rate_its_device_gives(folder, tmp_path):
    rows = "tag,device,test_hours\nPSV-1,spring valve,4\nPSV-3,spring valve,3\n"
    assert (
        run("import", save_text(tmp_path / "v.csv", rows), "--out", folder, "--force").exit_code
        == 0
    )
    assert proofplan.load_site(folder).relief_valves["lambda_fto_per_hour"].tolist() == [8e-7] * 3


def test_a_mapping_keeps_its_remarks(folder, tmp_path):
    run("import", save_text(tmp_path / "a.csv", NEW_VALVES), "--out", folder, "--force")
    mapping = folder / "mapping.toml"
    mapping.write_bytes(b"# Checked against the register\n" + mapping.read_bytes())
    more = save_text(tmp_path / "b.csv", NEW_VALVES.replace("PSV-9", "PSV-8"))
    assert run("import", more, "--out", folder, "--force").exit_code == 0
    assert mapping.read_bytes().startswith(b"# Checked against the register\n")
    assert "PSV-8" in proofplan.load_site(folder).relief_valves["tag"].tolist()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("4/20/2026", "11/3/2026"),
        ("20-Apr-26", "03-Nov-26"),
        ("20.4.26", "3.11.26"),
        ("20 April 2026", "03 November 2026"),
    ],
)
def test_a_new_date_is_written_as_the_others_are(folder, tmp_path, old, new):
    save_text(folder / "history.csv", f"tag,date,event,result\nXV-1,{old},test,pass\n")
    proofplan.import_records(folder, save_log(tmp_path, "03"))
    assert files_of(folder)["history.csv"].decode().endswith(f"PSV-2,{new},test,fail\n")


def test_new_rows_go_past_merged_cells_and_totals_are_warned_of(tmp_path, caplog):
    def add(book):
        valves = book.get_worksheet_by_name("relief_valves")
        valves.write("A4", "Total")
        valves.write_formula("C4", "=SUM(C2:C3)", None, 10)
        valves.merge_range("A5:D6", "", book.add_format())

    site = save_workbook(tmp_path / "site.xlsx", add)
    done = run("import", save_text(tmp_path / "list.csv", NEW_VALVES), "--out", site, "--force")
    assert done.exit_code == 0
    assert rows_of(site, "relief_valves")[6][:3] == ["PSV-9", None, 3]
    assert "formulas in C4 were not extended" in done.output + caplog.text


def test_a_file_that_a_restore_removed_can_be_copied_back(folder, tmp_path):
    (folder / "history.csv").unlink()
    proofplan.import_records(folder, save_log(tmp_path))
    records = (folder / "history.csv").read_bytes()
    proofplan.restore(folder, 1)
    assert not list(folder.glob("*.proofplan-*"))
    (folder / "history.csv").write_bytes(records)
    assert record_days(folder) == ["2026-11-11"]


def test_a_roll_takes_own_columns_and_revisions_along(folder):
    site = rolled(recorded(folder))
    assert (site / "history.csv").read_bytes() == (folder / "history.csv").read_bytes()
    assert "PSV-1,red," in (site / "relief_valves.csv").read_text("utf-8")
    assert proofplan.revisions(site)["what"].tolist()[1:] == [
        "Added 1 record from log-11.csv",
        "Rolled forward to 2027-03",
    ]


def test_settings_keep_their_remarks(folder):
    change(
        folder, lambda site: with_settings(site, {"name": "North", "practice": {"longest_step": 2}})
    )
    lines = (folder / "site.toml").read_text("utf-8").splitlines()
    assert lines[:3] == [
        "# Agreed with operations",
        'name = "North"  # short form',
        'start = "2027-01"',
    ]
    assert proofplan.load_site(folder).settings.practice.longest_step == 2


def test_settings_on_a_sheet_are_changed_in_their_cells(tmp_path):
    site = save_workbook(tmp_path / "site.xlsx")
    change(
        site, lambda site: with_settings(site, {"name": "North", "intervals_months": [6, 12, 24]})
    )
    assert rows_of(site, "settings")[1:] == [
        ["name", "North", "short form"],
        ["start", "2027-01", None],
        ["intervals_months", "6, 12, 24", None],
    ]


@both_forms
def test_a_site_that_was_read_earlier_is_not_saved_over_newer_records(tmp_path, name):
    site = proofplan.load_site(path := save_site(tmp_path / name))
    for title in ("First", "Second"):  # its own saves are no conflict
        proofplan.write_site(site.replace(settings={"name": title}), path, overwrite=True)
    recorded(path)
    for save in (
        lambda: proofplan.write_site(site, path, overwrite=True),
        lambda: proofplan.write_rolled(
            proofplan.roll_forward(site, proofplan.plan(site), to="2027-02"), tmp_path / "next"
        ),
    ):
        with pytest.raises(proofplan.InputError, match=r"(history.csv|site.xlsx) changed after"):
            save()
    assert record_days(path)[-1] == "2026-11-11"


def test_a_file_that_is_saved_during_a_change_is_not_replaced(folder):
    typed = (folder / "history.csv").read_bytes() + b"PSV-2,2026-12-01,test,fail,\n"

    def slow(site):
        (folder / "history.csv").write_bytes(typed)
        return without_row(site, "history", 0)

    with pytest.raises(proofplan.InputError, match=r"Another program saved history.csv"):
        change(folder, slow)
    assert (folder / "history.csv").read_bytes() == typed


def test_a_layout_with_no_place_for_a_change_is_refused(tmp_path):
    (site := tmp_path / "site").mkdir()
    save_text(
        site / "functions.csv",
        "tag,class,test_hours,Sensor voting,Sensor lambda_du_per_hour\nT1,SIL 1,4,1oo1,1e-6\n",
    )
    change(site, lambda site: with_cell(site, "elements", 0, "lambda_du_per_hour", "2e-6"))
    before = files_of(site)
    assert before["functions.csv"].endswith(b"T1,SIL 1,4,1oo1,2e-06\n")
    with pytest.raises(proofplan.InputError, match="states its elements in functions"):
        change(site, lambda site: with_cell(site, "elements", 0, "full_coverage", "0.9"))
    assert files_of(site) == before


@pytest.mark.skipif(os.name == "nt", reason="links and modes are those of POSIX")
def test_a_link_is_followed_and_a_mode_is_kept(folder, tmp_path):
    real = (folder / "history.csv").rename(tmp_path / "records.csv")
    real.chmod(0o640)
    (folder / "history.csv").symlink_to(real)
    recorded(folder)
    assert (folder / "history.csv").is_symlink()
    assert real.read_bytes().endswith(b"fail,\n")
    assert stat.S_IMODE(real.stat().st_mode) == 0o640


@both_forms
def test_a_read_only_file_is_refused(tmp_path, name):
    site = save_site(tmp_path / name)
    before = files_of(site)
    (site / "history.csv" if site.is_dir() else site).chmod(0o444)
    done = run("record", site, save_log(tmp_path))
    assert (done.exit_code, files_of(site)) == (2, before)
    assert "is read-only" in done.output


def test_a_file_that_excel_has_open_leaves_every_file_as_it_was(
    folder, tmp_path, monkeypatch, no_pauses
):
    before, replace = files_of(folder), Path.replace

    def held(self, target):
        if target.name == "relief_valves.csv":  # the last, so the mapping has to be taken back
            raise PermissionError(13, "in use", str(self), None, str(target))
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", held)
    done = run("import", save_text(tmp_path / "list.csv", NEW_VALVES), "--out", folder, "--force")
    assert "relief_valves.csv: in use). Nothing there was changed. Close" in done.output
    assert files_of(folder) == before
    assert [each.name for each in folder.glob(".*")] == [".proofplan"]
