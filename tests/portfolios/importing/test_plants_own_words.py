"""Ordinary headers and cells that are near ours but mean something else. All data is invented."""

import re

import pytest

from portfolios.cells.device_tags import devices_in
from portfolios.schema.problems import InputError
from proofplan import import_register
from tests.support.registers import by_tag, notes, register

SURVEY = "Line no|Wall (mm)|Tmin (mm)"
VALVES = "PSV No|Unit\nRV-1|Kiln\nRV-2|Kiln"


@pytest.fixture
def join(tmp_path):
    def run(text, first=VALVES, **options):
        site = tmp_path / "site"
        import_register(register(tmp_path, first, "first"), site, starting_values=True)
        return import_register(register(tmp_path, text), site, overwrite=True, **options).site

    return run


@pytest.mark.parametrize(
    ("start", "cells", "header"),
    [
        *(("PSV No|Unit", "RV-1|Kiln", h) for h in ("PED Category", "Flow rate", "Inspections")),
        *(("SIF No|SIL", "ZF-1|1", h) for h in ("PST (s)", "Duration", "Last cost", "Rate")),
        *(
            (f"{SURVEY}|CR (mm/yr)", "L-1|8|3|0.1", h)
            for h in ("CA", "Design pressure", "Lining thickness", "Grade")
        ),
    ],
)
def test_a_header_with_another_meaning_is_not_guessed(tmp_path, start, cells, header):
    path = register(tmp_path, f"{start}|{header}\n{cells}|3")
    done = import_register(path, starting_values=True)
    assert done.columns[-1].target == ""


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("Insp interval", "current_interval_months"),
        ("Intervall", "current_interval_months"),
        ("Duration (h)", "test_hours"),
    ],
)
def test_a_header_that_is_misspelt_or_cut_short_is_guessed(read, header, column):
    valves = read(f"PSV No|{header}\nRV-1|24").relief_valves
    assert valves[column].tolist() == [24]
    assert valves["min_interval_months"].isna().all()


@pytest.mark.parametrize("header", ["Test frequency (per year)", "Test freq / yr"])
def test_the_advice_for_tests_a_year_gives_their_interval(read, header):
    text = f"PSV No|{header}\nRV-1|4\nRV-2|0.5\nRV-3|annual\nRV-4|"
    with pytest.raises(InputError) as error:
        read(text)
    columns = dict([re.search(r'--map "(.*?)=(.*?)"', str(error.value)).groups()])
    site = read(text, columns=columns, fill={"interval": "36 months"})
    assert site.relief_valves["current_interval_months"].tolist() == [3, 24, 12, 36]


def test_an_initiating_frequency_is_not_offered_as_an_interval(read):
    with pytest.raises(InputError, match=r"=demand rate \(per year\)"):
        read("SIF No|SIL|Initiating frequency (/yr)\nZF-1|1|0.1")


@pytest.mark.parametrize("headers", ["Cycle|Unit", "Interval|UoM", "FREQUENCY|FREQUNIT"])
def test_an_interval_takes_its_unit_from_the_next_column(read, headers):
    site = read(f"PSV No|{headers}\nRV-1|24|MON\nRV-2|4|YEARS\nRV-3|52|WK")
    assert site.relief_valves["current_interval_months"].tolist() == [24, 48, 12]


def test_an_intervals_unit_may_stand_apart(read):
    site = read("PSV No|Interval unit|Service|Interval\nRV-1|M|Air|24\nRV-2|Y|Air|4")
    assert site.relief_valves["current_interval_months"].tolist() == [24, 48]


def test_a_unit_that_is_no_time_is_refused_and_a_plants_unit_is_no_time(read):
    with pytest.raises(InputError, match="STARTS is not a unit"):
        read("PSV No|Interval|UoM\nRV-1|24|MON\nRV-2|4|YR\nRV-3|50|STARTS")
    site = read("PSV No|Interval (months)|Unit\nRV-1|24|A\nRV-2|12|D")
    assert site.relief_valves["current_interval_months"].tolist() == [24, 12]


def test_the_higher_corrosion_rate_counts_and_only_a_filled_one_is_assumed(read):
    rows = "A|8|3|0.5|0.05\nB|8|3|0.01|0.04\nC|8|3|-0.02|0.03\nD|8|3|-0.02|0.0"
    text = f"{SURVEY}|ST CR (mm/yr)|LT CR (mm/yr)\n{rows}"
    with pytest.raises(InputError, match="zero or less counts as blank"):
        read(text)
    lines = read(text, fill={"corrosion rate (mm/yr)": 0.1}).pipelines
    assert lines["rate_scale_mm_per_year"].tolist() == [0.5, 0.04, 0.03, 0.1]
    assert ["rate_scale" in marks for marks in lines["assumed"]] == [False, False, False, True]


@pytest.mark.parametrize(
    ("headers", "cells", "answer"),
    [
        ("1|2", "7.5|4.1", '--map "2=measured wall (mm)"'),
        ("Top|Bottom", "7.5|4.1", '--map "Bottom=measured wall (mm)"'),
        ("Actual (mm)|Pit depth (mm)", "7.5|3", '--map "Pit depth (mm)=measured depth"'),
        ("Actual (mm)|Wall loss (%)", "7.5|40", '--answer "Wall loss (%)=percent lost"'),
    ],
)
def test_a_loss_that_may_be_missed_is_a_question(asked, headers, cells, answer):
    assert answer in asked(f"{SURVEY}|CR (mm/yr)|{headers}\nL-1|8|2|0.1|{cells}")


def test_a_loss_in_percent_is_a_depth(read):
    survey = f"{SURVEY}|CR (mm/yr)|Loss %\nL-1|8|2|0.1|40"
    site = read(survey, answers={"Loss %": "percent lost"})
    assert site.pipelines["measured_depth_mm"].tolist() == [3.2]


def test_a_nominal_wall_that_may_be_a_size_gets_a_warning(read):
    site = read(f"{SURVEY}|CR (mm/yr)|Actual (mm)|Size\nL-1|8|2|0.1|2.5|8")
    assert "not the pipe's size" in notes(site, "warning")


@pytest.mark.parametrize("header", ["Last UT", "Survey date"])
def test_a_surveys_date_is_its_last_test_and_no_reading(read, header):
    line = read(f"{SURVEY}|CR (mm/yr)|{header}\nL-1|8|3|0.1|2020-01-15").pipelines.iloc[0]
    assert str(line["last_test"])[:10] == "2020-01-15"


def test_a_unit_that_is_given_twice_loses_no_reading(read):
    site = read(f"{SURVEY}|Actual (mm)|CR (mm/yr)|Last UT\n|mm|mm|mm||\nL-1|8|3|5.9|0.1|43845")
    assert site.pipelines["measured_wall_mm"].tolist() == [5.9]
    assert "column Last UT" in site.import_questions["question"][0]


def test_the_cause_of_a_hazard_is_no_sensor(read):
    site = read("SIF No|SIL|Cause|Action\nZF-1|1|LT-100 fails low|Close XV-1")
    assert "No sensor is given" in notes(site, "warning")


def test_a_range_of_whole_tags_names_every_device():
    assert devices_in("GD-8 to GD-11") == ("GD-8", "GD-9", "GD-10", "GD-11")
    assert devices_in("XV-1 to V-5") == ("XV-1", "V-5")


def test_a_partial_test_of_today_gets_its_hours(read):
    site = read("SIF No|SIL|Interval (months)|PST interval (months)\nZF-1|1|48|3\nZF-2|1|12|")
    assert site.functions["partial_test_hours"].fillna(0).tolist() == [1, 0]
    assert "partial_test_hours=1" in site.functions["assumed"].iloc[0]


def test_a_registers_failures_are_a_question_whose_answer_records_them(read, asked, join):
    text = "PSV No|Last test|Last result\nRV-1|2020-03-01|Pass\nRV-2|2020-04-01|Failed to lift"
    assert '--answer "Last result=result"' in asked(text)
    answered = read(text, answers={"Last result": "result"})
    assert by_tag(answered.history, "result") == {"RV-1": "pass", "RV-2": "fail"}
    columns = {"Last result": "result", "Last test": "date"}
    site = join(text, first=text, table="history", columns=columns)
    assert by_tag(site.history, "result") == {"RV-1": "pass", "RV-2": "fail"}


def test_a_failure_before_the_repair_is_not_hidden_by_a_pass_after_it(join):
    with pytest.raises(InputError, match='--map "Pre-test=status"'):
        join("Tag|Test date|Pre-test|Result\nRV-1|2020-03-01|Fail|Pass")


def test_a_logs_pressures_need_only_share_a_unit(join):
    log = "Tag|Test date|Result|As found pop (psig)|Set ({})\nRV-1|2020-03-01||190|100"
    record = join(log.format("psig")).history.iloc[0]
    assert (record["pop_pressure"], record["set_pressure"]) == (190, 100)


def test_pressures_in_two_units_are_refused(join):
    with pytest.raises(InputError, match="not a unit"):
        join("Tag|Test date|Result|As found pop (psig)|Set (barg)\nRV-1|2020-03-01||190|10")


@pytest.mark.parametrize("headers", ["Out of service|Back in service", "Previous test|Latest test"])
def test_dates_that_may_be_the_last_test_are_offered(asked, headers):
    answers = asked(f"PSV No|{headers}\nRV-1|2018-03-01|2020-03-01")
    assert all(f'--map "{header}=last test"' in answers for header in headers.split("|"))


@pytest.mark.parametrize("lesser", ["Last visual inspection", "Last partial stroke test"])
def test_a_lesser_test_is_not_the_last_test(read, lesser):
    site = read(f"SIF No|SIL|{lesser}|Date of full proof test\nZF-1|1|2021-10-01|2018-01-01")
    assert str(site.functions["last_test"].iloc[0])[:10] == "2018-01-01"


@pytest.mark.parametrize(
    "cell", ["XV-2 (1oo2 solenoids)", "XV-2, solenoids 1oo2", "XV-2 (future 1oo2)"]
)
def test_a_voting_of_a_part_or_of_another_day_gives_no_spare_valve(read, cell):
    site = read(f"SIF No|SIL|Initiator|Final element\nZF-1|1|PT-1|{cell}")
    assert site.elements["voting"].tolist() == ["1oo1", "1oo1"]
    assert f'The voting in "{cell}" is not read' in notes(site, "warning")


def test_hazard_data_that_comes_later_is_said_not_to_be_priced(join):
    assert "no risk is priced. To price it" in notes(join("Tag|Category\nRV-1|3"), "warning")


def test_the_advice_for_a_plants_own_word_works(read, tmp_path):
    text, saved = "PSV No|Last test\nRV-1|TBC\nRV-2|2020-03-01", tmp_path / "map.toml"
    with pytest.raises(InputError, match='--means "Last test: TBC=VALUE"'):
        read(text)
    read(text, values={"Last test": {"TBC": ""}}, save_mapping=saved)
    assert read(text, mapping=saved).relief_valves["last_test"].isna().tolist() == [True, False]
