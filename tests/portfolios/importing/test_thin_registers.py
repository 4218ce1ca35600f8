"""Registers that say a thing in passing, or only by half. Every one is invented."""

import csv

import pandas as pd
import pytest

import proofplan
from portfolios.schema.assumed import assumed_cells
from portfolios.schema.problems import InputError
from portfolios.site import build_site
from tests.support.registers import by_tag, notes, register


@pytest.fixture
def take(tmp_path):
    """Imports with starting values, into one site."""

    def run(text, name="register", **options):
        path, site = register(tmp_path, text, name), tmp_path / "site"
        proofplan.import_register(path, site, overwrite=True, **{"starting_values": True} | options)
        return proofplan.load_site(site)

    return run


def votings(site):
    return site.elements["voting"].tolist()


@pytest.mark.parametrize(
    ("lone", "expected"),
    [("2oo3", "2oo3 1oo1 1oo1"), ("1oo2", "1oo2 1oo1 1oo1"), ("2oo2", "2oo2 1oo1 2oo2")],
)
def test_a_lone_voting_gives_no_invented_valve_a_spare(take, lone, expected):
    site = take(f"Tag|SIL|Voting\nSIF-1|1|{lone}")
    assert votings(site) == expected.split()
    assert dict(assumed_cells(site.elements))["voting"].all()


def test_a_lone_voting_goes_to_the_group_with_that_many_tags(take):
    site = take("SIF|SIL|Sensor tag|Final element|Voting\nS1|1|PT-1|XV-1, XV-2|1oo2")
    assert votings(site) == ["1oo1", "1oo2"]


def test_a_lone_voting_over_groups_with_rates_is_a_warning(take):
    site = take("Tag|SIL|Voting|Sensor λDU (FIT)|Valve λDU (FIT)\nS1|1|2oo3|300|900")
    assert "several groups are taken to be redundant" in notes(site, "warning")


@pytest.mark.parametrize(
    ("cell", "voting"),
    [
        ("XV-1 and XV-2 (1oo2)", "1oo2"),
        ("1 out of 2: XV-1A/B", "1oo2"),
        ("XV-1, XV-2 (1oo2), XV-3", "3oo3"),
        ("SOV-3 / XV-3", "1oo1"),
        ("SOV-3 / XV-4", "2oo2"),
    ],
)
def test_a_voting_beside_the_tags_is_read_if_it_covers_them(take, cell, voting):
    site = take(f"SIF|SIL|Initiator|Final element\nS1|1|PT-1A/B/C (2oo3)|{cell}")
    assert votings(site) == ["2oo3", voting]


def test_filling_a_shared_columns_blanks_keeps_its_other_cells(take):
    site = take("SIF|SIL|Sensor tag|Final element|PTC %\nS1|1|PT-1|XV-1|50\nS2|1|PT-2|XV-2|")
    assert site.elements["full_coverage"].tolist() == [0.5, 0.5, 0.9, 0.65]


def test_a_register_with_its_own_groups_gets_no_logic_solver(take):
    site = take("Tag|SIL|Sensor λDU (FIT)|Valve λDU (FIT)\nS1|1|300|900")
    assert site.elements["element"].tolist() == ["sensor", "final element"]
    assert "No logic solver is given, so none is in the figures" in notes(site, "warning")


def test_an_invented_design_is_named_before_any_figure(take):
    plan = proofplan.plan(take("SIF|SIL|Initiator tag\nS1|3|PT-1"))
    groups, voting = (each["text"] for each in plan.summary["assumptions"][:2])
    assert "(logic solver, final element) are assumed in 1 function" in groups
    assert "A voting (1oo1) is assumed" in voting
    assert plan.exceptions["detail"].str.contains("on a voting that is only assumed").any()


@pytest.mark.parametrize(
    ("service", "style", "rate", "longest"),
    [
        ("Dry air (non-corrosive)", "Conventional", 1.9e-6, 0),
        ("Acid-free nitrogen source", "", 1.9e-6, 0),
        ("Pilot gas drum", "Conventional", 1.9e-6, 0),
        ("Reboiler, after the reducing valve", "", 1.9e-6, 0),
        ("Gas", "Pilot", 5.7e-6, 0),
        ("HP steam", "Pilot operated", 5.7e-6, 12),
        ("Sour steam", "Spring, over a rupture disc", 3.8e-6, 12),
    ],
)
def test_a_relief_valves_words(take, service, style, rate, longest):
    valve = take(f"PSV No|Type|Service\nPSV-1|{style}|{service}").relief_valves.iloc[0].fillna(0)
    assert (valve["lambda_fto_per_hour"], valve["max_interval_months"]) == (rate, longest)


def test_a_disc_and_a_regulator_are_no_relief_valves(take):
    site = take("PSV No|Type\nPSV-1|Spring\nRD-2|\nPRV-3|Pressure reducing valve")
    assert site.relief_valves["tag"].tolist() == ["PSV-1"]
    assert "not to be relief valves: RD-2, PRV-3" in notes(site, "warning")


def test_an_instrument_index(take):
    site = take("""
        Tag  |Loop|Instrument type  |Units|SIL
        TT-1 |1   |RTD in thermowell|°C   |1
        PSV-1|1   |Relief valve     |barg |
        PG-1 |1   |Pressure gauge   |barg |
    """)
    assert by_tag(site.functions, "unit") == {"TT-1": ""}


def test_of_two_headers_for_the_tag_the_one_that_tells_rows_apart_is_taken(take):
    site = take("Equipment no|PSV No\nV-1|PSV-1\nV-1|PSV-2")
    assert site.relief_valves["tag"].tolist() == ["PSV-1", "PSV-2"]


def test_carried_columns_outlast_later_imports(take):
    take("PSV No|Service|Set pressure\nPSV-1|Air|5 barg", "list", carry="Set pressure")
    take("Tag|Size\nPSV-1|2x3", "sizes", carry="Size")
    take("Tag|Size\nPSV-1|3x4", "sizes")
    site = take("Tag|Service\nPSV-1|Nitrogen", "services")
    assert site.relief_valves["description"][0] == "Nitrogen; Set pressure: 5 barg; Size: 3x4"


def test_a_starting_value_gives_way_to_a_higher_one_and_the_sites_own_does_not(take):
    take("PSV No|Unit|Lambda FTO (FIT)\nPSV-1|A|\nPSV-2|A|900", "list")
    take("Tag|Service\nPSV-1|Slurry\nPSV-2|Slurry", "services")
    valves = take("Tag|Test cost\nPSV-1|5\nPSV-2|5", "costs").relief_valves
    assert valves["lambda_fto_per_hour"].tolist() == [3.8e-6, 9e-7]
    assert "dirty" in valves["source"][0] and not valves["source"][1]
    assert dict(assumed_cells(valves))["lambda_fto_per_hour"].tolist() == [True, False]


def test_a_later_sensor_tag_costs_a_function_neither_its_valve_nor_its_own_rates(take):
    take("SIF|SIL|Sensor λDU (FIT)|Valve λDU (FIT)\nS1|1||\nS2|1|300|900", "list")
    elements = take("SIF|Initiator tag\nS1|LT-1\nS2|LT-2", "tags").elements
    rates = elements.groupby("function")["lambda_du_per_hour"].agg(list).to_dict()
    assert rates == {"S1": [1.9e-6, 5.6e-7, 2.3e-6], "S2": [3e-7, 9e-7]}


@pytest.mark.parametrize(
    "later", ["λDU (FIT)\nS1|700", "Sensor λDU (FIT)|Valve λDU (FIT)\nS1|200|500"]
)
def test_a_functions_real_rates_replace_its_invented_groups(take, later):
    take("SIF|SIL|Unit|Description\nS1|1|Kiln|Trip", "list")
    site = take(f"SIF|{later}", "rates", starting_values=False, fill={"voting": "1oo1"})
    rates = (each["lambda_du_per_hour"].sum() for each in (site.functions, site.elements))
    assert sum(rates) == pytest.approx(7e-7)


def test_work_that_was_cancelled_or_failed_is_no_pass(take):
    take("PSV No|Unit\n" + "".join(f"RV-{n}|A\n" for n in range(1, 6)), "list")
    orders = """
        Equipment|Finished  |Job type|Status
        RV-1     |2026-01-20|TEST    |Cancelled
        RV-2     |2026-01-20|TEST    |Failed, repair deferred
        RV-3     |2026-01-20|TEST    |Complete
        RV-4     |2026-01-20|TEST    |Not completed
        RV-5     |2026-01-20|TEST    |Z9
    """
    site = take(orders, "orders", fill={"result": "pass"}, values={"Status": {"Z9": "done"}})
    assert by_tag(site.history, "result") == {"RV-2": "fail", "RV-3": "pass", "RV-5": "pass"}


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Corrosion Rate (mpy)", {}),
        ("Loss (mpy)", {"Loss (mpy)": "rate_scale_mm_per_year"}),
        ("loss_mils_per_year", {"loss_mils_per_year": "rate_scale_mm_per_year"}),
    ],
)
def test_a_corrosion_rate_keeps_the_unit_of_its_header(take, header, columns):
    site = take(f"Line No|Wall (in)|{header}\nL-1|0.28|5", columns=columns)
    assert site.pipelines["rate_scale_mm_per_year"][0] == pytest.approx(5 * 0.0254)


def test_a_reading_far_above_the_nominal_wall_is_refused(take):
    with pytest.raises(InputError, match="times the nominal wall"):
        take("Line No|Wall (mm)|Measured wall (mm)|Corrosion rate (mm/yr)\nL-1|7.1|62|0.1")


@pytest.mark.parametrize("footer", ["Total: 3 valves||9", "3 records||", "Spares||"])
def test_plain_band_rows_and_counts_are_no_valves(take, footer):
    site = take(f"""
        PSV No|Set pressure|Test hours
        Kiln||
        PSV-1|5|3
        Train 2||
        PSV-2|5|3
        Crude distillation unit||
        Note: see the drawings||
        PSV 3||
        {footer}
    """)
    units = {"PSV-1": "Kiln", "PSV-2": "Train 2", "PSV 3": "Crude distillation unit"}
    assert by_tag(site.relief_valves, "unit") == units


@pytest.mark.parametrize(("year", "column"), [(2020, "last_test"), (2090, "next_due")])
@pytest.mark.parametrize("header", ["Inspection Date", "TestDate"])
def test_a_date_that_says_neither_last_nor_next_goes_by_its_cells(take, header, year, column):
    valves = take(f"PSV No|{header}|Inspector\nPSV-1|{year}-03-01|A. Smith").relief_valves
    assert valves[["last_test", "next_due"]].iloc[0].dropna().index.tolist() == [column]


@pytest.mark.parametrize(
    "text",
    [
        "Test Frequency (months)\nPSV-1|36",
        "Inspection frequency\nPSV-1|3 years",
        "Test Frequency|Last tested|Next due\nPSV-1|3|15/03/2025|15/03/2028",
    ],
)
def test_a_frequency_is_an_interval_where_its_unit_shows(take, text):
    assert take(f"PSV No|{text}").relief_valves["current_interval_months"][0] == 36


def test_a_frequency_with_no_unit_is_refused_with_a_remedy(take):
    with pytest.raises(InputError, match=r'--map "Test Frequency=interval \(years\)"'):
        take("PSV No|Test Frequency\nPSV-1|3")


def test_a_later_test_meets_the_old_due_date_and_keeps_the_interval(take):
    take("PSV No|Last test|Next due\nPSV-1|2024-03-01|2026-03-01", "list")
    valve = take("Tag|Last test|Unit|Crew\nPSV-1|2026-01-10|A|", "dates").relief_valves.iloc[0]
    assert valve["current_interval_months"] == 24 and pd.isna(valve["next_due"])


@pytest.mark.parametrize(("text", "is_marked"), [("Kühler, 80 °C", True), ("Cooler", False)])
def test_a_sites_table_suits_both_excel_and_a_plain_reader(take, tmp_path, text, is_marked):
    site = take(f"PSV No|Description\nPSV-1|{text}")
    path = tmp_path / "site" / "relief_valves.csv"
    assert path.read_bytes().startswith(b"\xef\xbb\xbf") == is_marked
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert (rows[0]["tag"], rows[0]["description"]) == ("PSV-1", text)
    assert build_site({"relief_valves": rows}, site.settings).digest == site.digest
    assert not notes(site, "ignored")


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("SIF No|SIL|Test hours|Sensor PFDavg|Valve PFDavg\nS1|1|4|1e-4|2e-3", "test interval="),
        ("Line no|Wall (mm)|Test hours|Target POF\nL-1|7|4|0.001", "corrosion rate"),
        ("PSV No|Test hours|Lambda FTO (FIT)\nRV-1|3|\nRV-2|3|900", "lambda_fto"),
    ],
)
def test_a_refusal_leads_with_the_fill_that_cures_it(take, text, option):
    with pytest.raises(InputError, match=f'^[^\n]*--fill "{option}'):
        take(text, starting_values=False)


def test_a_match_does_not_cite_a_rate_that_is_not_used(take):
    said = notes(take("Tag|SIL|Sensor λDU (FIT)|Valve λDU (FIT)\nS1|1|300|700"), "converted")
    assert "It keeps its own rate" in said and "2.3e-06" not in said
