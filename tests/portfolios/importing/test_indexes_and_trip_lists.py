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


@pytest.fixture
def read(tmp_path):
    def run(text, **options):
        return import_register(register(tmp_path, text), starting_values=True, **options).site

    return run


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


def test_a_voting_in_prose_is_not_passed_over_in_silence(read):
    site = read("SIF|How it acts\n1|Doors 2oo2 stop the belt", fill=SIL_1)
    assert "It holds votings that are not read" in notes(site, "warning")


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
