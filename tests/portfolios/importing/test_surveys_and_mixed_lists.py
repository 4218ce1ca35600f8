"""Thickness surveys and lists of all kinds of equipment, all invented."""

import pytest

from portfolios.schema.problems import InputError
from proofplan import import_records, import_register, load_site
from tests.support.registers import by_tag, notes, register

RATE = {"corrosion rate (mm/yr)": 0.1}
MIXED = """
    id|equipment|tag_number
    1 |Relief   |PSV-KN-1
    2 |Relief   |PSV-North header-2
    3 |Relief   |PSV-KN-3
    4 |Pump     |P-7
    5 |Hoist    |-
"""


@pytest.mark.parametrize(
    "headers",
    [
        "Component|Original Design Wall (in.)|Last Measured Thickness (in.)|Min Required (in)",
        "CML Number|Nominal|Actual|t min",
        "Component name|Nom Thick|Actual Thick|Required Thk",
        "TML|tnom|tact|treq",
        "CML|OrigThick|LastMeasured|MinThick",
    ],
)
def test_a_surveys_short_headers_give_the_three_walls(read, headers):
    line = read(f"{headers}\nE1|0.5|0.4|0.25", fill=RATE, length_unit="in").pipelines.iloc[0]
    walls = line[["tag", "wall_thickness_mm", "measured_wall_mm", "min_wall_mm"]]
    assert walls.tolist() == ["E1", 12.7, 10.16, 6.35]


def test_the_thinnest_of_a_rows_readings_is_its_wall(read):
    site = read("CML|Nominal|0°|90°|180°\nA|10|9.5|8.25|9\nB|10|N/A|9.75|9.5", fill=RATE)
    assert by_tag(site.pipelines, "measured_wall_mm") == {"A": 8.25, "B": 9.5}
    assert "No retirement wall is given for A, B" in notes(site, "warning")


@pytest.mark.parametrize("summary", ["Actual", "Measured thickness (mm)"])
def test_a_point_that_is_thinner_than_the_summary_is_the_wall(read, summary):
    site = read(f"CML|Nominal|{summary}|TML1\nA|10|9.5|7\nB|10|9|-\nC|10|8|9", fill=RATE)
    assert by_tag(site.pipelines, "measured_wall_mm") == {"A": 7, "B": 9, "C": 8}


@pytest.mark.parametrize(("rate", "warns"), [("0.004", False), ("4", True)])
def test_a_rate_that_no_wall_could_bear_gets_a_warning(read, rate, warns):
    site = read(f"Line no|Wall (in)|Corrosion rate (in/yr)\nL-1|0.5|{rate}")
    assert ("through the thickest wall" in notes(site, "warning")) == warns


def test_a_faulty_reading_is_not_hidden_by_its_neighbours(read):
    with pytest.raises(InputError, match="pitted"):
        read("CML|Nominal|TML1|TML2\nA|10|9.5|pitted\nB|10|9|9\nC|10|9|9", fill=RATE)


@pytest.mark.parametrize(
    ("header", "asks"), [("Thk 2024 survey", True), ("Insulation thickness", False)]
)
def test_a_reading_that_is_not_read_is_a_question(asked, header, asks):
    assert bool(asked(f"Line no|Wall|{header}\nL-1|10|7", fill=RATE)) == asks


@pytest.mark.parametrize(
    ("header", "wall", "unit"),
    [("Wall (in)", "0.5", None), ("Wall", "0.5", "in"), ("Wall", '0.5"', None)],
)
def test_a_bare_corrosion_rate_beside_inches_is_not_taken_for_mm(read, header, wall, unit):
    text = f"Line no|{header}|Corrosion rate\nL-1|{wall}|0.005"
    with pytest.raises(InputError, match="the walls are not in mm"):
        read(text, length_unit=unit)
    site = read(text, length_unit=unit, columns={"Corrosion rate": "corrosion rate (in/yr)"})
    assert site.pipelines["rate_scale_mm_per_year"].tolist() == [0.127]


def test_a_log_of_inspections_is_told_from_a_register(tmp_path, read):
    log = """
        AssetID|InspectionDate|ThicknessMM|CorrosionRate|Result
        L-1    |2024-03-15    |9.5        |0.1          |pass
        L-1    |2025-03-15    |9.25       |?            |pass
    """
    with pytest.raises(InputError, match="may be a log of tests"):
        read(log)
    lines = register(tmp_path, "Line no|Wall (mm)\nL-1|10", "lines")
    import_register(lines, tmp_path / "site", starting_values=True, fill=RATE)
    site = read(log, out=tmp_path / "site", overwrite=True)
    assert site.history["measured_wall_mm"].tolist() == [9.5, 9.25]
    assert site.pipelines["wall_thickness_mm"].tolist() == [10]


def test_a_mixed_list_leads_to_its_valves(read, asked):
    with pytest.raises(InputError, match='--skip "tag_number=-"'):
        read(MIXED, repeated_tags="number")
    assert '--keep "equipment=Relief"' in asked(MIXED, skip={"tag_number": "-"})
    site = read(MIXED, keep={"equipment": "Relief"})
    assert len(site.relief_valves) == 3
    assert not notes(site, "warning")


def test_an_asset_list_is_not_just_asked_for_a_sil(read):
    text = "asset_tag|asset_name|area_name\nM-1|Fan motor|Kiln\nZS-2|Door switch|Kiln"
    with pytest.raises(InputError, match="taken for a list of safety functions"):
        read(text)
    functions = read(text, keep={"asset_name": "*switch"}, fill={"class": "SIL 1"}).functions
    assert functions[["tag", "description", "unit"]].to_numpy().tolist() == [
        ["ZS-2", "Door switch", "Kiln"]
    ]


def test_an_interval_and_a_category_in_another_language(read):
    valves = read("Tag|categoria|intervaloTesteMeses\nPSV-1|Mola|18").relief_valves
    assert valves["current_interval_months"].tolist() == [18]


@pytest.mark.parametrize(
    ("header", "cell", "unit"),
    [
        ("Cycle", 3, "years"),
        ("Cycle", 24, "months"),
        ("Cycle", 730, "days"),
        ("Months cycle", 6, "months"),
    ],
)
def test_the_unit_offered_for_an_interval_fits_it(read, header, cell, unit):
    with pytest.raises(InputError, match=rf"=interval \({unit}\)"):
        read(f"PSV no|{header}\nRV-1|{cell}")


def test_a_function_has_an_unknown_interval_only_if_it_has_a_test(tmp_path, read):
    text = """
        Tag |SIL|Sensor tag|Valve tag
        ZF-1|1  |PT-1      |XV-1
        ZF-2|1  |PT-2      |XV-1
    """
    out = tmp_path / "site"
    site = read(text, out=out)
    assert not site.functions["assumed"].str.contains("unknown").any()
    assert site.subsystems["assumed"].str.contains("current_interval_months=unknown").all()
    own = register(tmp_path, "Function|Element|Voting|Lambda DU (FIT)\nZF-1|Relay|1oo1|50", "relay")
    hours = register(tmp_path, "Tag|Test hours\nZF-1|2", "hours")
    import_register(hours, out, table="functions", overwrite=True)
    import_register(own, out, table="elements", overwrite=True)
    marks = by_tag(load_site(out).functions, "assumed")
    assert ["unknown" in marks[tag] for tag in ("ZF-1", "ZF-2")] == [True, False]


def test_records_need_the_sites_path(tmp_path, read):
    log = register(tmp_path, "Tag|Date|Result\nRV-1|2026-01-20|pass", "log")
    with pytest.raises(InputError, match="give the path"):
        import_records(read("PSV no|Area\nRV-1|Kiln"), log)


@pytest.mark.parametrize(
    ("header", "is_doubted"), [("Minimum thickness (mm)", True), ("Required thickness (mm)", False)]
)
def test_a_lone_minimum_may_be_the_thinnest_reading(read, header, is_doubted):
    site = read(f"Line no|Nominal (mm)|{header}\nL-1|10|8", fill=RATE)
    assert ("thinnest reading" in notes(site, "warning")) == is_doubted


def test_a_rule_of_dashes_names_no_unit(read):
    site = read("PSV no|Style\nKiln|\nRV-1|Spring\n---|\nRV-2|Spring\n-|\nRV-3|Spring")
    assert site.relief_valves["unit"].tolist() == ["Kiln"] * 3


def test_readings_round_a_pipe_tell_a_survey(read):
    fill = RATE | {"wall (mm)": 8}
    site = read("Nozzle|0°|90°|180°|270°\nN1|7|6.5|7|7\nN2|7.5|8|8|8", fill=fill)
    assert by_tag(site.pipelines, "measured_wall_mm") == {"N1": 6.5, "N2": 7.5}
