"""Records in from work packs, SAP PM and Maximo, and plans out to them. All data is invented."""

from datetime import datetime

import icalendar
import openpyxl
import pytest

import proofplan
from portfolios.site import build_site
from tests.support.planning import site_of, trip

pytestmark = pytest.mark.thorough

KEYS = {"maintenance_key": "000412", "partial_maintenance_key": "413"}
PARTIAL = {"partial_test_hours": 1, "partial_coverage": 0.6, "current_partial_interval_months": 6}
PARTIAL |= {"last_partial_test": "2026-09-02"}
KEPT = {"locked": True, "current_interval_months": 12, "last_test": "2026-03-02", "test_hours": 4}


@pytest.fixture
def site(tmp_path):
    pair = {"tag": "PT-1A + PT-1B", "voting": "1oo2", "beta": 0.1, "lambda_du_per_hour": 1e-7}
    tables = {
        "functions": [
            trip("=XV-7", crew="", unit="", **KEYS | PARTIAL | KEPT),
            {"tag": "F", "class": "SIL 1"},
        ],
        "subsystems": [pair | KEPT],
        "elements": [{"function": "F", "subsystem": pair["tag"]}],
        "relief_valves": [{"tag": "PSV-20", "lambda_fto_per_hour": 1e-7} | KEPT],
    }
    return proofplan.write_site(build_site(tables, {"start": "2027-01"}), tmp_path / "site")


def imported(site, text, **options):
    (file := site.parent / "export.csv").write_text(text, encoding="utf-8")
    done = proofplan.import_records(site, file, **options)
    assert proofplan.import_records(site, file, **options).added.empty
    assert proofplan.load_site(site) == done.site
    rows = done.added.assign(date=done.added["date"].dt.strftime("%m-%d"))
    return rows[["tag", "date", "event", "outcome"]].to_numpy().tolist(), " ".join(
        map(str, done.notes)
    )


@pytest.mark.parametrize("spelling", ["PT-1A + PT-1B", "pt 1a + pt 1b", "PT-1A/B"])
def test_a_log_names_a_subsystem_of_several_devices(site, spelling):
    log = f"Tag,Date,Result\n{spelling},2026-12-01,fail\nPSV-20,2026-12-02,pass\n"
    rows, _ = imported(site, log)
    assert ["PT-1A + PT-1B", "12-01", "test", "fail"] in rows

    (file := site.parent / "later.csv").write_text(log.replace("-12-", "-11-"), encoding="utf-8")
    history = proofplan.import_register(file, site, overwrite=True).site.history
    assert history["tag"].tolist().count("PT-1A + PT-1B") == 2


def test_a_pack_for_every_kind_of_asset_prints_at_9_points(site, tmp_path):
    line = {"tag": "PL", "wall_thickness_mm": 12, "rate_shape": 3, "rate_scale_mm_per_year": 0.4}
    line |= {"target_pof": 0.01}
    plan = proofplan.evaluate(proofplan.load_site(site).replace(pipelines=[line | KEPT]))
    [pack] = (proofplan.write(plan, tmp_path / "plan") / "work_packs/crews").glob("*.xlsx")
    sheet = openpyxl.load_workbook(pack).active
    assert {"Failed element", "Pop pressure", "Least wall (mm)"} <= {c.value for c in sheet[1]}
    assert (sheet["A2"].font.name, sheet.page_setup.orientation) == ("Arial", "landscape")
    digits = sum(
        each.width * (each.max - each.min + 1) for each in sheet.column_dimensions.values()
    )
    inches = 297 / 25.4 - sheet.page_margins.left - sheet.page_margins.right
    assert 72 * inches / (digits * 0.556) >= 9  # an Arial digit is 0.556 of the font's size wide


def test_a_filled_in_workbook_comes_back_with_no_mapping(site, tmp_path):
    proofplan.write(proofplan.plan(proofplan.load_site(site)), tmp_path / "plan")
    [pack] = (tmp_path / "plan/work_packs/crews").glob("*.xlsx")
    book = openpyxl.load_workbook(pack)
    sheet = book.active
    column = {cell.value: cell.column for cell in sheet[1]}
    written = {
        "=XV-7": {"As found": "Fail", "Failure mode": "FTC", "Initials": "AB", "As left": "pass"},
        "PSV-20": {"Pop pressure": 10.4, "Set pressure": 10, "Renewed?": "yes", "Plugged (%)": 5},
    }
    for row in range(2, sheet.max_row + 1):
        if cells := written.pop(sheet.cell(row, 1).value, None):
            for header, value in (cells | {"Date done": datetime(2027, 3, 9)}).items():
                sheet.cell(row, column[header], value)
    book.save(pack)

    history = proofplan.import_register(pack, site, overwrite=True).site.history
    assert history[["tag", "event", "result", "failure_mode", "done_by"]].to_numpy().tolist() == [
        ["=XV-7", "test", "fail", "FTC", "AB"],
        ["=XV-7", "test", "pass", "", "AB"],
        ["PSV-20", "test", "", "", ""],
        ["PSV-20", "overhaul", "", "", ""],
    ]
    assert history["as_left"].tolist() == [False, True, False, False]
    assert history["plugged"].max() == 0.05
    assert proofplan.import_records(site, tmp_path / "plan/work_packs").added.empty


def test_a_csv_pack_comes_back_too_and_a_result_needs_a_date(site, tmp_path):
    proofplan.write(proofplan.plan(proofplan.load_site(site)), tmp_path / "plan")
    [pack] = (tmp_path / "plan/work_packs").glob("crews/*/2027-09.csv")
    header, row = pack.read_text(encoding="utf-8").splitlines()
    assert header.endswith(",remarks,plugged,as_left")
    filled = f"{header}\n{row.removesuffix(',' * 12)}{{}},pass"
    with pytest.raises(proofplan.InputError, match="row 2, column date_done: It is blank"):
        imported(site, filled.format(""))
    assert imported(site, filled.format("2027-09-20"))[0] == [
        ["=XV-7", "09-20", "partial test", "pass"]
    ]


SAP = """Order;Order Type;Maintenance Plan;TPLNR;Description;System status;Basic fin.;Actual Finish
1;PM02;412;;12M valve;TECO CNF;01.03.2027;13.03.2027
2;PM02;413;;6M valve;CLSD;01.09.2027;02.09.2027
3;PM02;;1000-U1-PSV-20;Pop test;TECO NCMP;01.03.2027;14.03.2027
4;PM02;;1000-U1-PSV-20;Pop test;TECO;01.04.2027;
5;PM02;;1000-U1-PSV-20;Pop test;REL PCNF;01.04.2027;15.04.2027
6;PM01;;1000-U1-PSV-20;Repair after test;TECO;01.05.2027;16.05.2027
7;PM02;;1000-U1-PSV-20;Yearly round;TECO;01.05.2027;17.05.2027
8;PM02;;1000-U1-PSV-20;Pop test;TECO;01.06.2027;18.06.2027
9;PM02;;1000-U1-PT-1A;Proof test;TECO;01.03.2027;20.03.2027
10;PM02;;1000-U1-PT-1B;Proof test;TECO;01.03.2027;21.03.2027
11;PM02;;1000-U1-PT-1A;Proof test;TECO;01.08.2027;22.08.2027
12;PM02;;1000-U1-P-5;Test run;TECO;01.08.2027;23.08.2027
"""


def test_sap_orders_count_only_where_they_are_tests_that_were_done(site):
    records, notes = imported(site, SAP)
    assert records == [
        ["=XV-7", "03-13", "test", "unknown"],
        ["=XV-7", "09-02", "partial test", "unknown"],
        ["PSV-20", "06-18", "test", "unknown"],
        ["PT-1A + PT-1B", "03-20", "test", "unknown"],
    ]
    for why in (
        "cancelled",
        "no actual finish",
        "still open",
        "repairs",
        "do not say",
        "only some",
        "P-5",
    ):
        assert why in notes
    assert imported(site, SAP, keep={"Description": "Yearly*"})[0] == [
        ["PSV-20", "05-17", "test", "unknown"]
    ]


MAXIMO = """EXTSYS1,MXWOInterface,AddChange,EN
WONUM,PMNUM,ASSETNUM,DESCRIPTION,STATUS,WORKTYPE,ACTFINISH,ISTASK,FAILURECODE,PROBLEMCODE,ASFOUNDCALSTATUS
1,412,,Yearly,CLOSE,PM,2027-03-04T10:00:00+01:00,0,VALVES,,
2,412,,Step 1,CLOSE,PM,2027-03-03T10:00:00+01:00,1,,,
3,,psv 20,Pop test,CAN,PM,2027-03-05T10:00:00+01:00,0,,,
4,,psv 20,Pop test,COMP,PM,2027-03-06T10:00:00+01:00,0,,,PASS
5,,psv 20,Stuck,COMP,CM,2027-08-07T10:00:00+01:00,0,VALVES,FTO,
"""


def test_maximo_orders_give_a_result_only_where_one_is_on_record(site):
    assert imported(site, MAXIMO)[0] == [
        ["=XV-7", "03-04", "test", "unknown"],
        ["PSV-20", "03-06", "test", "pass"],
        ["PSV-20", "08-07", "other", "fail"],
    ]


def test_a_later_file_adds_a_result_but_never_undoes_a_failure(site):
    log = "Tag,Date,Result\nPSV-20,2026-05-01,{}\n"
    assert [imported(site, log.format(each))[0][0][3] for each in ("", "pass", "fail")] == [
        "unknown",
        "pass",
        "fail",
    ]
    assert imported(site, log.format("pass") + "PSV-20,2026-05-01,unknown\n")[1]
    assert set(proofplan.load_site(site).history["result"]) >= {"pass", "fail"}


def test_a_due_date_past_the_horizon_is_given():
    site = site_of(
        trip("A", lambda_du_per_hour=1e-8, last_test="2027-01-05", maintenance_key="007")
    )
    plan = proofplan.plan(site)
    assert plan.schedule.empty
    assert proofplan.change_list(plan).to_numpy().tolist() == [
        ["A", 12, 48, "2031-01-01", "full", "007", "change"]
    ]
    sap = proofplan.change_list(plan, system="SAP").iloc[0]
    assert sap[["WARPL", "ZYKL1", "ZEIEH", "NPLDA"]].tolist() == ["007", 48, "MON", "01.01.2031"]


def test_the_system_and_the_plan_are_compared(site):
    plan = proofplan.plan(proofplan.load_site(site))
    (export := site.parent / "plans.csv").write_text(
        "WARPL;TPLNR;ZYKL1;ZEIEH;SFAKT;NPLDA\n"
        "412;;31104000;MON;1;15.03.2027\n413;;26;WK;2;15.10.2027\n9;U1-PSV-20;1;YR;;15.05.2027\n8;P-5;1;YR;;\n",
        encoding="utf-8",
    )
    assert proofplan.reconcile(plan, export)[["tag", "test", "finding"]].to_numpy().tolist() == [
        ["PT-1A + PT-1B", "full", "not in the system"],
        ["=XV-7", "partial", "longer in the system"],
        ["=XV-7", "partial", "due later in the system"],
        ["PSV-20", "full", "due later in the system"],
        ["P-5", "full", "not in the site"],
    ]


@pytest.mark.parametrize("how", ["same folder", "from the earlier plan"])
def test_a_later_calendar_supersedes_and_cancels(tmp_path, how):
    def events(plan, name):
        folder = proofplan.write(plan, tmp_path / name)
        found = icalendar.Calendar.from_ical(
            (folder / "calendars/instrument.ics").read_bytes()
        ).events
        return {each["uid"]: each for each in found}

    earlier = proofplan.plan(site_of(trip("A", locked=True), trip("B", **KEPT)))
    first = events(earlier, "plan")
    site = site_of(trip("A", locked=True))
    if how == "same folder":
        second = events(proofplan.plan(site), "plan")
    else:
        second = events(proofplan.plan(site, earlier=earlier), "later")
    assert first.keys() == second.keys()
    assert all(second[uid]["sequence"] > first[uid]["sequence"] for uid in first)
    assert {(each.start.month, each["status"]) for each in second.values()} == {
        (3, "CANCELLED"),
        (7, "CONFIRMED"),
    }


@pytest.mark.parametrize(
    ("description", "status", "expected"),
    [
        ("Test PSV-20", "", ["test", "unknown"]),
        ("Pop test - FAILED", "", ["test", "fail"]),
        ("Solenoid test", "PASS", None),
        ("Review test procedure", "", None),
        ("Pop test postponed to 2028", "", None),
        ("Pop test", "CANC", None),
    ],
)
def test_an_orders_words_are_not_taken_for_more_than_they_say(site, description, status, expected):
    header = "Order,Equipment,Description,System status,User status,Actual Finish"
    records, _ = imported(site, f"{header}\n1,PSV-20,{description},TECO,{status},13.01.2027\n")
    assert [row[2:] for row in records] == [expected] * bool(expected)


def test_a_pack_loses_no_failure_and_credits_no_work_that_was_not_done(site):
    pack = "Tag,Due,Test,Date done,As found,Failure mode,Remarks\n" + "".join(
        f"PSV-20,2027-01,full,2027-0{n}-15,{cells}\n"
        for n, cells in enumerate((",FTO,", "N/A,,", ",,not done: no permit"), 1)
    )
    assert imported(site, pack)[0] == [["PSV-20", "01-15", "test", "fail"]]
