"""An import asks about what it has not understood, and keeps the answers. All data is invented."""

import pytest

import proofplan
from portfolios.importing.job import ImportOptions, RegisterImport
from portfolios.schema.problems import InputError
from proofplan import import_register
from tests.support.registers import by_tag, notes, register

SURVEY = "CML|Nominal (mm)|Tmin (mm)|CR (mm/yr)"
TRIPS = "Tag|SIL|Sensor|Logic"
CERTIFICATES = """
    Tag  | Datum      | Next due   | Hersteller
    RV-1 | 2026-03-02 | 2026-09-02 | Acme
    RV-2 | 2026-04-06 | 2026-10-06 | Bolt
"""


def intervals(site):
    return by_tag(proofplan.plan(site).intervals, "full_interval_months")


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        (CERTIFICATES, '--map "Datum=last test"'),
        ("PSV|Last test|Échéance\nRV-1|2020-01-06|2022-01-06", '--map "Échéance=next due"'),
        ("PSV|Termijn\nRV-1|24\nRV-2|48", '--map "Termijn=interval (months)"'),
        ("PSV|Frist\nRV-1|alle 2 Jahre", '--map "Frist=current_interval_months"'),
        ("PSV|Last test|Befund\nRV-1|2020-01-06|i.O.\nRV-2|2020-01-07|klemmt", "Befund=result"),
        ("PSV|Итог\nRV-1|годен\nRV-2|не годен", "Итог=result"),
        ("PSV|Verdict\nRV-1|OK\nRV-2|OK after lapping", "Verdict=result"),
        ("PSV|Soll|Ist\nRV-1|10|13.9\nRV-2|16|16.1", '"Ist=pop pressure" --answer "Soll=set'),
        ("PSV|Stoff\nRV-1|Air\nRV-2|LP steam", '--carry "Stoff"'),
        ("PSV\nRV-1\nRV-2\nEV-3", '--skip "PSV=EV*"'),
        (f"{SURVEY}|Espesor\nC-1|9.5|5|0.1|8.1", '--map "Espesor=measured wall (mm)"'),
        (f"{SURVEY}|Actual (mm)|Zuid\nC-1|9.5|5|0.1|8.1|7.7", '--map "Zuid=measured_wall'),
        (f"{TRIPS}|Stellglieder\nS-1|1|PT-1|PLC-1|XV-1, XV-2", "Stellglieder=final element > tag"),
        (f"{TRIPS}|Valve|Ook\nS-1|1|PT-1|PLC-1|XV-1|XV-2", "Ook=final element 2 > tag"),
        (f"{TRIPS}|Aktoren\nS-1|1|PT-1|PLC-1|1LB10AA001, 1LB10AA002", "Aktoren=final element >"),
        ("SIF|SIL|Sensor|Auswertung|Valve\nS-1|1|PT-1|SPS-4|XV-1", "Auswertung=logic > tag"),
    ],
)
def test_cells_raise_a_question_in_any_language(tmp_path, text, answer):
    job = proposed(register(tmp_path, text))
    job.read()
    assert answer in " ".join(str(each) for asked in job.questions for each in asked.answers)


def proposed(path):
    options = ImportOptions(starting_values=True)
    job = RegisterImport(path, options, site=None, given_mappings=None)
    job.propose()
    return job


@pytest.mark.parametrize(
    "text",
    [
        """
        Nr | PSV | Hersteller | Zeichnung | Serie | Set pressure | Design pressure | Size | Rev date
        1 | RV-1 | Acme | 4471-02 | 830114 | 12 | 13.2 | 2 | 2020-01-06
        2 | RV-2 | Goodwin | 4471-07 | 830569 | 24 | 26.4 | 4 | 2021-02-08
        3 | RV-3 | Passat | 4480-01 | 912006 | 6 | 7 | 3 | 2020-01-06
        """,
        """
        PSV  | Protects | Relief case     | Status     | Ansprechdruck | Baujahr | P&ID
        RV-1 | V-10     | Cooling failure | In service | 12            | 1998    | P-1001
        RV-2 | P-11     | Fire            | Active     | 24            | 2004    | P-1002
        """,
        f"""
        {TRIPS}         | Valve | Fabricant | Plan       | Protected equipment | Action sur panne
        S-1|1|PT-1|PLC-1 | XV-1  | Acme      | PID-20-114 | P-4                 | Fail closed
        S-2|2|PT-2|PLC-1 | XV-2  | Bolt      | PID-20-115 | K-1                 | Fail open
        """,
        f"""
        {SURVEY}      | Actual (mm) | Vorige | Material | OD (mm) | Design pressure
        C-1|9.5|5|0.1 | 8.1         | 8.4    | A106 B   | 168.3   | 10
        """,
    ],
    ids=["makers", "duties", "trips", "survey"],
)
def test_columns_that_change_nothing_ask_nothing(asked, text):
    assert asked(text) == []


def test_the_site_keeps_a_question_until_the_mapping_has_its_answer(tmp_path):
    file, out = register(tmp_path, CERTIFICATES), tmp_path / "site"
    (question,) = import_register(file, out, starting_values=True).questions
    plan = proofplan.plan(out)
    assert plan.summary["open_questions"] == [question.text]
    assert (
        'column Datum: It is not read, and holds dates. What is it? Values: "2026-03-02"'
        in question.text
    )
    # By the answer, the cycle is 6 months, which may no more than double.
    assert plan.intervals["full_interval_months"].tolist() == [12, 12]
    left_out = import_register(file, starting_values=True, ignore="Datum").site
    assert min(intervals(left_out).values()) > 12
    assert plan.summary["intervals_longer"] is None
    assert len(import_register(file, out, overwrite=True).site.import_questions) == 2
    import_register(file, out, overwrite=True, **question.answers[0].options)
    next_export = import_register(register(tmp_path, CERTIFICATES, "later"), out, overwrite=True)
    assert not next_export.questions
    summary = proofplan.plan(out).summary
    assert (summary["open_questions"], summary["intervals_longer"]) == ([], 2)


def test_an_asset_that_would_fail_by_an_answer_says_so(read):
    site = read(f"{TRIPS}|Stellglieder\nS-1|1|PT-1|PLC-1|XV-1, XV-2, XV-3")
    plan = proofplan.plan(site)
    assert set(plan.intervals["state"]) == {"open"}
    (detail,) = plan.exceptions.query("code == 'question_open'")["detail"]
    assert 'By the answer "The final elements" it fails, with a PFDavg of 0.' in detail
    assert plan.summary["open_questions"][0].endswith("1 asset would fail.")


def test_an_answer_is_tried_in_spite_of_unclear_cells(read):
    text = "PSV|Datum|Next due\nRV-1|02/03/2026|2026-09-03\nRV-2|04/05/2026|2026-11-05\nRV-3|offen|"
    # With the day first, both cycles are 6 months; with the month first, they are 7.
    months = intervals(read(text))
    assert months["RV-1"] == months["RV-2"] == 12 < months["RV-3"]


def test_questions_are_asked_one_by_one_and_may_cure_errors(tmp_path):
    seen = []

    def first_answer(question):
        seen.append(question.column)
        return question.answers[0]

    done = import_register(register(tmp_path, CERTIFICATES), on_question=first_answer)
    assert seen == ["Datum", ""]  # the second offers generic data
    assert done.site.relief_valves["current_interval_months"].tolist() == [6, 6]


def test_a_column_with_no_header_is_answered_by_its_letter(asked, read):
    text = "PSV||Next due\nRV-1|2026-03-02|2027-03-02\nRV-2|2026-04-06|2027-04-06"
    assert '--map "B=last test"' in asked(text)
    site = read(text, columns={"B": "last test"})
    assert site.relief_valves["current_interval_months"].tolist() == [12, 12]


def test_a_pop_pressure_in_a_register_is_a_record(read):
    text = """
        PSV  | Last test  | Interval (months) | Set pressure | Eingang
        RV-1 | 2026-03-02 | 18                | 10 barg      | 13.9
        RV-2 | 2026-04-06 | 18                | 16 barg      | 16.1
    """
    answered = read(text, answers={"Eingang": "pop pressure", "Set pressure": "set pressure"})
    assert answered.history["pop_pressure"].tolist() == [13.9, 16.1]
    assert intervals(answered)["RV-1"] <= 18 < intervals(answered)["RV-2"]
    assert intervals(read(text))["RV-1"] <= 18


def test_a_failure_with_no_date_bars_a_longer_interval_while_it_is_open(read):
    text = "PSV|Interval (months)|Befund\nRV-1|12|bestanden\nRV-2|12|nicht bestanden"
    assert intervals(read(text)) == {"RV-1": 24, "RV-2": 12}
    with pytest.raises(InputError, match="only with the date of its test"):
        read(text, answers={"Befund": "result"})


def test_failures_that_only_a_partial_stroke_finds_are_undetected(asked, read):
    text = "SIF|SIL|Valve λDU (FIT)|Valve λDD (FIT)|Valve PTC %|Valve MTTR (h)\nS-1|1|600|400|50|24"
    assert '--answer "Valve λDD (FIT)=diagnostics"' in asked(text)
    assert asked(text, answers={"Valve λDD (FIT)": "diagnostics"}) == []
    site = read(text, answers={"Valve λDD (FIT)": "partial stroke"})
    valve = site.elements.set_index("element").loc["final element"]
    names = ["lambda_du_per_hour", "lambda_dd_per_hour", "full_coverage", "partial_coverage"]
    # A full test finds half of the 600, and all of the 400.
    assert valve[names].tolist() == pytest.approx([1e-6, 0, 0.7, 0.4])


@pytest.mark.parametrize("rule", ["first", "join"])
def test_rows_that_become_one_keep_the_worst_values(read, rule):
    text = f"""
        {SURVEY}        | Actual (mm) | Target POF | Last inspection
        C-1|12|7.5|0.08 | 11.4        | 1e-3       | 2024-05-06
        C-1|12|7.5|0.2  | 7.3         |            | 2024-05-06
        C-1|12|7.6|0.1  | 11.2        | 1e-4       | 2023-05-08
    """
    site = read(text, repeated_tags=rule)
    names = ["min_wall_mm", "rate_scale_mm_per_year", "measured_wall_mm", "target_pof"]
    assert site.pipelines[names].values.tolist() == [[7.6, 0.2, 7.3, 1e-4]]
    assert str(site.pipelines["last_test"][0])[:10] == "2023-05-08"
    assert "the worst value is kept: C-1 (7.3)" in notes(site, "warning")


def test_joined_functions_keep_the_tightest_target(read):
    text = "SIF|SIL|RRF|Sensor|Valve\nS-1|1|50|PT-1|XV-1\nS-1|2|400|PT-1|XV-2"
    (function,) = read(text, repeated_tags="join").functions.to_dict("records")
    assert (function["class"], function["target_pfd"]) == ("SIL 2", 1 / 400)


def test_a_dropped_row_keeps_its_failure(read):
    text = "PSV|Last test|Befund\nRV-1|2026-03-02|bestanden\nRV-1|2026-03-02|nicht bestanden"
    assert len(read(text, repeated_tags="first").import_questions) == 1
    site = read(text, repeated_tags="first", answers={"Befund": "result"})
    assert "fail" in site.history["result"].tolist()


def test_each_service_is_listed_and_can_be_corrected_by_a_pattern(tmp_path):
    text = "PSV|Service\nRV-1|HP STM\nRV-2|Dampf\nRV-3|Dampf\nRV-4|CL2\nRV-5|Pilot air to boiler"
    file, out = register(tmp_path, text), tmp_path / "site"
    done = import_register(file, out, starting_values=True)
    assert [(each.words, each.rows, each.taken_as) for each in done.generic_types][:3] == [
        ("HP STM", 1, "relief valve on steam"),
        ("Dampf", 2, "relief valve"),
        ("CL2", 1, "relief valve in dirty service"),
    ]
    import_register(file, out, overwrite=True, types={"dampf*": "steam", "*air*": "relief valve"})
    longest = import_register(file, out, overwrite=True).site.relief_valves["max_interval_months"]
    assert longest.fillna(0).tolist() == [12, 12, 12, 0, 0]
    with pytest.raises(InputError, match='No type of device is called "vapour"'):
        import_register(file, starting_values=True, types={"Dampf": "vapour"})


def test_a_pattern_gives_the_type_of_a_group(read):
    site = read(f"{TRIPS}|Valve\nS-1|1|PT-1|PLC-1|Y-1", types={"Y-*": "control valve"})
    assert site.elements.set_index("element")["lambda_du_per_hour"]["Y-1"] == 3.8e-6


@pytest.mark.parametrize(
    ("cell", "voting"),
    [
        ("Zeta ZS-40 processor 7100F-1, IM 8A input 8x4-20mA, OM 4D output 24VDC", "1oo1"),
        ("PLC-1 and PLC-2", "2oo2"),
    ],
)
def test_the_modules_of_a_logic_solver_are_no_vote(read, cell, voting):
    site = read(f"{TRIPS}|Valve\nS-1|1|PT-1|{cell}|XV-1")
    assert sorted(site.elements["voting"]) == ["1oo1", "1oo1", voting]
