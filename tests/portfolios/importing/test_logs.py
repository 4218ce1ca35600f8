"""`record` and `import` read a log alike, and credit only what was done. All data is invented."""

import pytest
from typer.testing import CliRunner

import proofplan
from portfolios.schema.questions import OpenQuestionsError, with_answers
from proofplan.cli import app
from tests.support.registers import register, register_book, save_folder

TABLES = {
    "functions": [
        ["tag", "class", "test_hours", "lambda_du_per_hour"],
        *([f"TZ-{n}", "SIL 1", 4, 1e-6] for n in (1, 2)),
    ],
    "relief_valves": [
        ["tag", "unit", "test_hours", "lambda_fto_per_hour"],
        *([f"RV-{n}", "Kiln", 4, 1e-6] for n in (1, 2, 3)),
    ],
    "pipelines": [
        [
            "tag",
            "test_hours",
            "wall_thickness_mm",
            "rate_shape",
            "rate_scale_mm_per_year",
            "target_pof",
        ],
        ["L-1", 4, 12, 2, 0.1, 1e-3],
    ],
}
ORDERS = "WONUM|STATUS|ACTFINISH|LOCATION|DESCRIPTION|Result\nWO-5|{}|{}|TZ-1|Proof test|{}"


class Logs:
    """Adds logs to one site, by one of the two commands."""

    def __init__(self, folder, command):
        self.folder, self.command = folder, command
        self.site = save_folder(folder / "site", **TABLES)

    def add(self, text, name="export", **options):
        """Return the whole history once the log is added."""
        return self.add_file(register(self.folder, text, name), **options)

    def add_file(self, file, **options):
        if self.command == "record":
            notes = proofplan.import_records(self.site, file, **options).notes
        else:
            notes = proofplan.import_register(file, self.site, overwrite=True, **options).site.notes
        self.notes, self.history = " ".join(map(str, notes)), proofplan.load_site(self.site).history
        rows = self.history.assign(date=self.history["date"].dt.strftime("%m-%d"))
        return sorted(map(" ".join, rows[["tag", "date", "event", "result"]].to_numpy()))

    def questions(self, text, **options):
        before = {file: file.read_bytes() for file in self.site.glob("*.*[vl]")}
        with pytest.raises(OpenQuestionsError) as stopped:
            self.add(text, **options)
        assert {file: file.read_bytes() for file in self.site.glob("*.*[vl]")} == before
        return stopped.value.questions


@pytest.fixture(params=["record", "import"])
def logs(request, tmp_path):
    return Logs(tmp_path, request.param)


@pytest.fixture
def record(tmp_path):
    return Logs(tmp_path, "record")


def test_only_a_status_that_means_done_gives_a_test(logs):
    not_done = ["Attempted", "No access", "Not completed", "Deferred", "IN_PROGRESS", "CRTD NMAT"]
    not_done += ["CLSD NCMP", "nicht durchgeführt", ""]
    rows = [f"TZ-1|2026-03-0{day}|{word}" for day, word in enumerate(not_done, 1)]
    rows += ["RV-1|2026-04-01|Failed", "RV-2|2026-04-02|Passed", "RV-3|2026-04-03|TECO CNF PRC"]
    rows += ["TZ-2|2026-04-04|Failed, repair deferred"]
    assert logs.add("\n".join(["Tag|Date|Status", *rows])) == [
        "RV-1 04-01 test fail",
        "RV-2 04-02 test pass",
        "RV-3 04-03 test ",
        "TZ-2 04-04 other fail",
    ]


def test_an_unknown_word_stops_the_log_and_its_answer_is_kept(logs):
    log = "Tag|Date|Status\nRV-1|2026-0{0}-01|Z9\nRV-2|2026-0{0}-02|Done\nP-7|2026-0{0}-02|Z8"
    [question] = logs.questions(log.format(3))
    assert (question.column, '"Z9"' in question.asks) == ("Status", True)
    [done] = (each for each in question.answers if each.label == "The work was done")
    assert len(logs.add(log.format(3), **with_answers({}, [done]))) == 2
    assert len(logs.add(log.format(4), "next month")) == 4


@pytest.mark.parametrize(
    ("header", "word"),
    [
        ("Status", "50% complete"),
        ("Status", "Done in part"),
        ("Status", "Rejected"),
        ("Status", "TECO PCNF"),
        ("Result", "Passed after repair"),
        ("Result", "Failed to attend"),
        ("Result", "fehlerfrei"),
        ("Job type", "PM"),
    ],
)
def test_a_word_that_only_resembles_a_known_one_is_asked_about(record, header, word):
    [question] = record.questions(f"Tag|Date|{header}\nRV-1|2026-03-01|{word}")
    assert question.column == header


def test_an_order_number_does_not_make_a_log_a_list_of_all_work(record):
    log = "Tag|Work order|Date|Status\nRV-1|W-1|2026-04-03|Complete"
    assert record.add(log) == ["RV-1 04-03 test "]


def test_an_export_may_have_two_descriptions_but_no_status_under_one(record):
    log = "Order|Equipment|Description|Description|System status|Actual finish\n7|RV-1|Pop test|{}"
    assert record.add(log.format("Steam drum|TECO|2026-04-03")) == ["RV-1 04-03 test "]
    with pytest.raises(proofplan.InputError, match="two different columns"):
        record.add(log.format("CANC|TECO|2026-05-03"))


def test_a_rule_on_the_status_answers_it_too(record):
    log = "Tag|Date|Status\nRV-1|2026-03-01|Z9\nRV-2|2026-03-02|Z1\nRV-3|2026-03-02|Failed"
    assert record.add(log, keep={"Status": "Z9"}) == ["RV-1 03-01 test "]
    assert "Your rules leave out a failure, in row 4" in record.notes


def test_a_log_in_another_language_is_read_by_its_cells(logs):
    log = "Laite|Valmistaja|Pvm|Tila\nRV-1|Acme|3.4.2026|Valmis\nRV-2|Acme|4.4.2026|Peruttu"
    questions = logs.questions(log)
    assert {"Pvm", "Tila"} <= {each.column for each in questions}
    options = {"columns": {"Tila": "status"}, "ignore": "Valmistaja"}
    assert len(logs.questions(log, **options)) == 2
    values = {"Tila": {"Valmis": "done", "Peruttu": "not done"}}
    assert logs.add(log, values=values, **options) == ["RV-1 04-03 test "]


def test_a_status_is_known_by_its_cells_under_any_header(logs):
    log = "Zork|Date|Blip\nRV-1|2026-03-01|Complete\nRV-2|2026-03-02|Cancelled"
    assert logs.add(log) == ["RV-1 03-01 test "]


def test_makers_names_and_units_ask_nothing(record):
    log = """
        Tag |Date      |Maker|Zork|Blip    |Certificate|Hours
        RV-1|2026-03-01|Acme |Kiln|A. Name |C-1001     |1
        RV-2|2026-03-02|Bolt |Kiln|B. Other|C-1002     |0.5
    """
    assert len(record.add(log)) == 2


@pytest.mark.parametrize(
    ("columns", "cells", "answer"),
    [
        ("Set pressure|Zork", "RV-1|10|14", {"columns": {"Zork": "pop_pressure"}}),
        ("Result|Zork", "L-1|pass|0.31", {"columns": {"Zork": "measured wall (in)"}}),
        ("Result|Zork", "RV-1|pass|Fail", {"columns": {"Zork": "status"}}),
        ("Result|Zork", "RV-1|pass|40%", {"columns": {"Zork": "plugged"}}),
        (
            "Result|Zork",
            "RV-1||no",
            {"columns": {"Zork": "status"}, "values": {"Zork": {"no": "fail"}}},
        ),
    ],
)
def test_an_unread_column_that_could_hold_bad_news_is_asked_about(record, columns, cells, answer):
    log = f"Date|Tag|{columns}\n2026-03-01|{cells}"
    [question] = record.questions(log)
    assert answer in [each.options for each in question.answers]
    [added] = proofplan.import_records(
        record.site, record.folder / "export.csv", **answer
    ).added.itertuples()
    assert added.outcome == "fail" or added.measured_wall_mm == pytest.approx(0.31 * 25.4)


def test_a_pressure_as_received_is_the_pop_pressure(logs):
    logs.add("Tag|Date|Set pressure|As received|Set at|Status\nRV-1|2026-03-01|8|11.5|8|Accepted")
    assert logs.history["pop_pressure"].tolist() == [11.5]


def test_a_result_as_left_is_a_record_of_its_own(record):
    log = "Tag|Date|As found|As left\nRV-1|2026-03-01|Fail|Pass\nRV-2|2026-03-01|Pass|Pass"
    record.add(log)
    record.add(log)
    assert record.history[["tag", "result", "as_left"]].to_numpy().tolist() == [
        ["RV-1", "fail", False],
        ["RV-1", "pass", True],
        ["RV-2", "pass", False],
    ]


def test_a_high_lift_counts_even_if_its_order_is_still_open(record):
    log = "Tag|Date|Status|Pop|Set pressure\nRV-1|2026-03-01|Open|13|10\nRV-2|2026-03-01|Open|10|10"
    assert record.add(log) == ["RV-1 03-01 other "]
    assert record.history["pop_pressure"].tolist() == [13]


def test_a_wall_log_with_its_own_headers_is_read(logs):
    logs.add("AssetID|InspectionDate|ThicknessMM|Result\nL-1|2026-02-11|10.4|Pass")
    assert logs.history["measured_wall_mm"].tolist() == [10.4]


def test_a_planned_date_serves_only_for_work_that_is_confirmed(logs):
    log = "Equipment|Order|Description|Basic finish date|System status\n" + "\n".join(
        f"RV-{n}|70{n}|Pop test|2026-05-0{n}|{status}"
        for n, status in enumerate(["TECO CNF PRC", "TECO PRC", "CLSD NCMP"], 1)
    )
    assert logs.add(log) == ["RV-1 05-01 test "]
    assert "No column gives an actual finish" in logs.notes


@pytest.mark.parametrize("days", [("2026-02-03", "2026-10-09"), ("2026-10-09", "2026-02-03")])
def test_an_order_that_is_closed_twice_is_one_test_on_its_first_date(logs, days):
    logs.add(ORDERS.format("COMP", days[0], ""))
    assert logs.add(ORDERS.format("CLOSE", days[1], "pass"), "later") == ["TZ-1 02-03 test pass"]
    assert "WO-5 for TZ-1 on 2026-02-03" in logs.notes


def test_no_second_closing_undoes_or_hides_a_failure(record):
    record.add(ORDERS.format("COMP", "2026-02-03", "pass"))
    assert record.add(ORDERS.format("CLOSE", "2026-03-03", "fail")) == ["TZ-1 02-03 test fail"]
    assert record.add(ORDERS.format("CLOSE", "2026-04-03", "pass")) == ["TZ-1 02-03 test fail"]
    record.add("Tag|Date|Result\nTZ-1|2026-06-01|pass", "log")
    assert record.add(ORDERS.format("CLOSE", "2026-09-03", "fail"))[2] == "TZ-1 09-03 other fail"


def test_the_readings_of_one_order_keep_the_thinnest(record):
    rows = "".join(f"\nL-1|2026-02-0{n}|88|{mm}" for n, mm in enumerate([11, 9.5, 10], 1))
    assert len(record.add(f"Tag|Date|WO|Measured wall (mm){rows}")) == 1
    assert record.history["measured_wall_mm"].tolist() == [9.5]


def test_a_later_file_replaces_no_reading_by_a_better_one(record):
    log = (
        "Tag|Date|Pop|Set pressure|Measured wall (mm)\nRV-1|2026-02-01|{}|10|\nL-1|2026-02-01|||{}"
    )
    record.add(log.format(13, 9))
    record.add(log.format(10, 11))
    assert record.history[["pop_pressure", "measured_wall_mm"]].max().tolist() == [13, 9]


def test_every_sheet_of_records_is_read_and_no_other(logs):
    sheets = {
        "Cover": [["Invented tests"]],
        "March": [["Tag", "Date", "Result"], ["RV-1", "2026-03-01", "pass"]],
        "April": [["Tag", "Date", "Status"], ["RV-2", "2026-04-01", "Failed"]],
    }
    assert len(logs.add_file(register_book(logs.folder, **sheets))) == 2


def test_the_terminal_words_each_answer_as_a_flag_that_works(record):
    file = register(record.folder, "Tag|Date|Status\nRV-1|2026-03-01|Z9", "log")
    words = ["record", str(record.site), str(file)]
    stopped = CliRunner().invoke(app, words)
    assert stopped.exit_code == 2
    assert '--means "Status: Z9=done"' in " ".join(stopped.output.split())
    assert (
        "1 record added" in CliRunner().invoke(app, [*words, "--means", "Status: Z9=done"]).output
    )


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Comments", ["kein Zugang", "", ""]),
        ("Prüfart", ["Sichtprüfung", "Funktionsprüfung", "Funktionsprüfung"]),
        ("Phase", ["10", "90", "90"]),
        ("Abweichung %", ["42", "1.5", "2"]),
    ],
)
def test_unknown_text_or_codes_that_may_deny_a_test_stop_the_log(record, header, cells):
    rows = [f"RV-{n}|2026-04-01|{cell}" for n, cell in enumerate(cells, 1)]
    (question,) = record.questions(text := "\n".join([f"Tag|Date|{header}", *rows]))
    assert question.column == header
    assert len(record.add(text, **question.answers[-1].options)) == 3
    assert len(record.add(text.replace("-04-", "-05-"))) == 6


def test_an_order_for_work_round_a_test_is_no_test(record):
    texts = ["Order spares for pop test", "Pop test before start-up", "PM for pop test"]
    rows = [f"WO-{n}|COMP|2026-04-01|RV-{n}|{text}" for n, text in enumerate(texts, 1)]
    history = record.add("\n".join(["WONUM|STATUS|ACTFINISH|LOCATION|DESCRIPTION", *rows]))
    assert history == ["RV-2 04-01 test ", "RV-3 04-01 test "]
