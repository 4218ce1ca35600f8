"""Indexes of valves and instruments, and lists of causes and effects, all invented."""

import pytest

from portfolios.schema.problems import InputError
from proofplan import import_register
from tests.support.registers import by_tag, notes, register

SIL_1 = {"class": "SIL 1"}
INDEX = """
    Tag    |Maker
    LV-1   |Acme
    LV-2   |
    SAMPLER|
    XV-3   |Acme
"""


def by_element(site, column):
    return dict(zip(site.elements["element"], site.elements[column], strict=True))


def test_an_index_is_led_to_its_trip_valves(read):
    with pytest.raises(InputError, match=r'(?s)devices \(2 LV, 1 XV\).*--keep "Tag=\*XV\*"'):
        read(INDEX)
    site = read(INDEX, keep={"Tag": "*XV*"}, fill=SIL_1)
    assert site.functions["tag"].tolist() == ["XV-3"]
    assert "taken to name its only final element in XV-3" in notes(site, "warning")


def test_a_list_of_sifs_is_only_asked_for_its_class(read):
    with pytest.raises(InputError, match=r"^The register lacks values"):
        read("SIF|Protects against\n1|Overfill")
    site = read("SIF|Protects against\n1|Overfill", fill=SIL_1)
    assert by_tag(site.functions, "description") == {"1": "Overfill"}


def test_one_word_among_bare_tags_is_no_unit(read):
    site = read(INDEX, fill=SIL_1)
    assert by_tag(site.functions, "unit") == dict.fromkeys(["LV-1", "LV-2", "SAMPLER", "XV-3"], "")
    assert '--skip "Tag=SAMPLER"' in notes(site, "warning")
    assert len(read(INDEX, fill=SIL_1, skip={"Tag": "SAMPLER"}).functions) == 3


def test_one_word_is_a_unit_if_the_list_opens_with_one(read):
    site = read("PSV no|Maker\nKiln|\nRV-1|\nRV-2|Acme\nDryer|\nRV-3|Acme")
    assert by_tag(site.relief_valves, "unit") == {"RV-1": "Kiln", "RV-2": "Kiln", "RV-3": "Dryer"}


@pytest.mark.parametrize(
    ("row", "rate"),
    [
        ("AV-1|", 3.8e-6),
        ("PDCV-1|", 3.8e-6),
        ("1041|Control valve", 3.8e-6),
        ("XV-1|Control valve", 2.3e-6),
        ("1041|Pump discharge", 2.3e-6),
    ],
)
def test_a_control_valve_is_told_by_its_letters_or_its_type(read, row, rate):
    """The rates are the library's, as docs/starting-values.md gives them."""
    site = read(f"Tag|Type\n{row}\n", fill=SIL_1)
    assert by_element(site, "lambda_du_per_hour")["final element"] == rate


def test_causes_and_effects_are_the_sensors_and_final_elements(read):
    site = read("SIF|Cause|Effect\n1|LT-1A/B/C 2oo3|Close XV-1, XV-2", fill=SIL_1)
    found = site.elements[["voting", "lambda_du_per_hour"]].to_numpy().tolist()
    assert found == [["2oo3", 1.9e-6], ["2oo2", 2.3e-6]]


def test_a_hazards_cause_is_no_sensor(read):
    site = read("SIF|Cause|Effect\n1|LV-1 fails open|T-1 overflows", fill=SIL_1)
    assert site.elements["element"].tolist() == ["sensor", "logic", "final element"]


def test_a_voting_in_prose_is_not_passed_over_in_silence(asked):
    answers = asked("SIF|How it acts\n1|Doors 2oo2 stop the belt", fill=SIL_1)
    assert '--map "How it acts=sensor > tag"' in answers


@pytest.mark.parametrize("voting", ["2oo3", "2 of 3", "2o3", "2oo3 (TMR)"])
def test_a_lone_voting_is_the_sensors_however_it_is_written(read, voting):
    site = read(f"SIF|Voting\n1|{voting}", fill=SIL_1)
    assert by_element(site, "voting") == {
        "sensor": "2oo3",
        "logic": "1oo1",
        "final element": "1oo1",
    }
    assert by_element(site, "beta")["sensor"] > 0


def test_a_faulty_lone_voting_is_one_problem(read):
    with pytest.raises(InputError, match="not a voting") as raised:
        read("SIF|Voting\n1|manual\n2|1oo2", fill=SIL_1)
    assert len(raised.value.problems) == 1


def test_the_advice_for_a_second_interval_cures_it(read):
    text = "PSV no|Interval (months)|Legal cycle\nRV-1|24|730"
    with pytest.raises(InputError, match=r'^"Interval \(months\)" is read.*--ignore "Legal cycle"'):
        read(text)
    site = read(text, ignore=["Legal cycle"])
    assert site.relief_valves["current_interval_months"].tolist() == [24]


@pytest.mark.parametrize(("mark", "tail"), [("\t", ["spilt"]), (",", ["", "note"])])
def test_a_cell_past_the_header_is_a_note_only_if_tabs_set_it_apart(tmp_path, mark, tail):
    def read_with(mark, tail):
        rows = [["PSV no", "Area"], ["RV-1", "Kiln", *tail], ["RV-2", "Dryer"], ["RV-3", "Kiln"]]
        (tmp_path / "list.csv").write_text("\n".join(map(mark.join, rows)), encoding="utf-8")
        return import_register(tmp_path / "list.csv", starting_values=True).site

    with pytest.raises(InputError, match="more cells"):
        read_with(mark, tail)
    site = read_with("\t", ["", "note"])
    assert site.relief_valves["unit"].tolist() == ["Kiln", "Dryer", "Kiln"]
    assert "past the last header, are not read: row 2" in notes(site, "warning")


def test_a_repeated_tag_is_one_problem(read):
    with pytest.raises(InputError, match="The same tag") as raised:
        read("SIF|Area\nZF-1|Kiln\nZF-1|Kiln", fill=SIL_1)
    assert len(raised.value.problems) == 1


@pytest.mark.parametrize(
    ("cell", "tags"),
    [
        ("RV-11 to 13", "RV-11 RV-12 RV-13"),
        ("RV-11 thru RV-13", "RV-11 RV-12 RV-13"),
        ("RV-11A~C", "RV-11A RV-11B RV-11C"),
        ("RV-11A-C", "RV-11A RV-11B RV-11C"),
        ("RV-101/102/104", "RV-101 RV-102 RV-104"),
        ("RV-101\u2013103", "RV-101 RV-102 RV-103"),
        ("RV-11 RV-95", "RV-11 RV-95"),
        ("RV-11/TRV-95", "RV-11 TRV-95"),
        ("RV-11 (A/B)", "RV-11A RV-11B"),
        ("RV-11A/B/S", "RV-11A RV-11B RV-11S"),
        ("RV-11 to 40", " ".join(f"RV-{number}" for number in range(11, 41))),
    ],
)
def test_a_run_of_valves_is_a_row_for_each(read, cell, tags):
    assert read(f"PSV No|Unit\n{cell}|Kiln").relief_valves["tag"].tolist() == tags.split()


@pytest.mark.parametrize(
    "cell",
    [
        "RV-11/2",
        "RV-11/12",
        "RV-11/2019",
        "RV-11 to V-20",
        "RV-11/V-11",
        "RV-100 to 900",
        "RV-11\u201313",
        "RV-1 P/V",
        "RV-1 N/A",
        "RV-1 S/N 4455",
    ],
)
def test_what_may_be_one_valve_or_several_is_questioned(read, cell):
    site = read(f"PSV No|Unit\n{cell}|Kiln")
    assert site.relief_valves["tag"].tolist() == [cell]
    assert f"may name several: {cell}" in notes(site, "warning")


def test_a_column_has_one_scheme_of_tags(read):
    site = read("PSV No|Unit\nRV-110/111|Kiln\nRV-110/020|Kiln")
    assert site.relief_valves["tag"].tolist() == ["RV-110/111", "RV-110/020"]


def test_the_vessel_in_a_cause_is_no_sensor(read):
    site = read("SIF No|SIL|Cause|Action\nZF-1|1|High temperature in R-101 (TT-105)|Close XV-1")
    assert set(site.elements["voting"]) == {"1oo1"}


def test_a_month_as_a_spreadsheet_shows_it(read):
    site = read("PSV No|Last test\nRV-1|Mar-25\nRV-2|November 2019")
    assert site.relief_valves["last_test"].astype(str).tolist() == ["2025-03-01", "2019-11-01"]


@pytest.mark.parametrize("day", ["Nov-9", "19-Nov", "Nov 19"])
def test_a_day_with_no_year_puts_its_column_in_doubt(read, day):
    with pytest.raises(InputError, match=r"Mar-25.*no clear year"):
        read(f"PSV No|Last test\nRV-1|Mar-25\nRV-2|{day}")


CAUSES = """
    Cause Description|SIS Tag(s)  |Voting    |SIL
    Kiln too hot     |TXSHH-1     |1oo1      |1
    Drum too full    |LT-2A, LT-2B|1oo2      |1
    Stop button      |HXS-3       |Manual key|—
"""


def test_a_list_of_causes_is_led_past_its_unrated_rows(read):
    with pytest.raises(InputError, match=r'(?s)--skip "SIL=-".*--skip "Voting=Manual key"'):
        read(CAUSES)
    site = read(CAUSES, skip={"SIL": "-"})
    described = {"TXSHH-1": "Kiln too hot", "LT-2A, LT-2B": "Drum too full"}
    assert by_tag(site.functions, "description") == described
    assert "TXSHH-1 (1 row) taken as: switch" in notes(site, "converted")
    assert "TXSHH-1; LT-2A, LT-2B (2 in all)" in notes(site, "warning")
    assert "sensor voting" not in notes(site, "warning")
    assert len(read(CAUSES, fill=SIL_1, ignore=["Voting"]).functions) == 3


def test_a_column_that_tells_the_type_is_shown_as_used(tmp_path):
    path = register(tmp_path, "PSV No|Type|Design P/T\nRV-1|Pilot|3 barg / 50 C")
    done = import_register(path, starting_values=True)
    assert [column.basis for column in done.columns] == ["known", "for type", "not used"]
    assert "Design P/T" not in notes(done.site, "converted")


def test_a_trip_list_with_a_shared_device_and_no_tag_asks_for_the_tag(read):
    with pytest.raises(InputError, match="No column is known as the tag"):
        read("Duty|SIL|Sensors|Logic\nHigh level|2|LT-1|PLC-1\nHigh pressure|1|PT-2|PLC-1")
