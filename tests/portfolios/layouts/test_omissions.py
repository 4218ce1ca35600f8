"""A column that could change a figure is read, compared, or left out by name."""

import pytest

from portfolios.loading import load_site
from portfolios.schema.problems import InputError
from proofplan import evaluate, import_register, write_site
from tests.support.registers import SETTINGS, clean_site, notes, register, rows, save_folder

VITAL = [
    ("Widget λDU (FIT)", [400, 500], "a failure rate"),
    ("Vendor MTTFd", [90, 80], "a failure rate"),
    ("Old PFD", [0.02, 0.03], "a PFD"),
    ("Cycle", [3, 1], "a test interval"),
    ("Schedule", ["2 yearly", "annual"], "a test interval"),
    ("Regime", ["High demand", "Low demand"], "a demand mode"),
    ("Kennzahl", [2e-7, 5e-7], "a failure rate or a PFD"),
    ("Valve test interval (months)", [12, 24], "a test interval"),
]


@pytest.mark.parametrize(("header", "cells", "kind"), VITAL)
def test_it_is_an_error_until_it_is_ignored_by_name(tmp_path, header, cells, kind):
    table = [[name.title() for name in rows()[0]] + [header]]
    table += [[*row, cell] for row, cell in zip(rows()[1:], cells, strict=True)]
    folder = save_folder(tmp_path / "in", functions=table)
    for read in (lambda: load_site(folder), lambda: import_register(folder / "functions.csv")):
        with pytest.raises(InputError, match=f"looks like {kind}, but would not be read"):
            read()

    import_register(folder / "functions.csv", tmp_path / "out.xlsx", ignore=header)
    assert f"{header}: (import) left out by name" in notes(
        load_site(tmp_path / "out.xlsx"), "ignored"
    )
    save_folder(folder, f'{SETTINGS}[reading]\nignore = ["{header}"]')
    assert load_site(folder) == clean_site(tmp_path)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("PFD no.", [1117, 1118]),
        ("Failure rate source", ["OREDA", "vendor"]),
        ("Old PFD", ["", ""]),
    ],
)
def test_what_only_sounds_like_one_is_passed_over(tmp_path, header, cells):
    site = load_site(save_folder(tmp_path / "site", functions=rows(changes={header: cells})))
    assert header in notes(site, "ignored")


@pytest.mark.parametrize("group", ["Actuator", "Solenoid valve", "Trip relay", "Stellglied"])
def test_a_group_of_any_name_is_in_the_sum(tmp_path, group):
    text = f"""
        Tag|SIL|Test hours|TI (y)|Sensor voting|Sensor λDU (FIT)|{group} voting|{group} λDU (FIT)
        F-1|2  |5         |1     |1oo1         |41              |1oo1          |1450
    """
    # 1491e-9 per hour x 8760 hours / 2
    figure = evaluate(load_site(register(tmp_path, text))).intervals["value"]
    assert figure.tolist() == pytest.approx([0.00653], rel=0.005)


def test_totals_and_group_figures_are_compared(tmp_path):
    text = """
        Tag |SIL|Test hours|TI (months)|Valve voting|Valve λDU (FIT)|Valve PFD|Achieved RRF
        ZF-1|2  |5         |12         |1oo1        |1000           |0.0044   |229
        ZF-2|2  |5         |12         |1oo1        |1000           |0.00438  |100
    """
    site = load_site(register(tmp_path, text))
    assert "Valve PFD: compared with our figure: it agrees" in notes(site, "converted")
    assert "1 of 2 rows: ZF-2 (0.01 against our 0.00437)" in notes(site, "warning")


def test_the_demand_mode_is_read(tmp_path):
    text = "Tag|SIL|Test hours|Mode of operation|λDU (FIT)\nA|2|5|High|1600\nB|2|5|Low demand|1900"
    assert load_site(register(tmp_path, text)).functions["demand_mode"].tolist() == ["high", "low"]


def test_a_saved_site_opens_with_a_column_added_and_an_old_mapping_is_heard(tmp_path):
    site = clean_site(tmp_path)
    saved = write_site(site, tmp_path / "saved")
    lines = (saved / "functions.csv").read_text(encoding="utf-8").splitlines()
    added = [f"{line},{cell}" for line, cell in zip(lines, ["Old PFD", 0.1, 0.2], strict=True)]
    (saved / "functions.csv").write_text("\n".join(added), encoding="utf-8")
    (saved / "mapping.toml").write_text(
        'format_version = 1\n[sheets.List]\ntable = "functions"\ncolumns."Actuator LDU" = ""\n',
        encoding="utf-8",
    )
    again = load_site(saved)
    assert again == site
    assert "Old PFD: It looks like a PFD" in notes(again, "warning")
    assert "Actuator LDU: It looks like a failure rate" in notes(again, "warning")


def test_a_mapping_of_format_1_drops_no_group(tmp_path):
    text = "Tag|SIL|Test hours|Voting|Sensor LDU (FIT)|Actuator LDU (FIT)\nA|1|2|1oo1|40|900"
    (tmp_path / "old.toml").write_text(
        'format_version = 1\n[sheets.register]\ntable = "functions"\n'
        'columns = { Tag = "tag", "Actuator LDU (FIT)" = "" }\n',
        encoding="utf-8",
    )
    site = import_register(register(tmp_path, text), mapping=tmp_path / "old.toml").site
    assert site.elements["lambda_du_per_hour"].tolist() == [4e-8, 9e-7]
