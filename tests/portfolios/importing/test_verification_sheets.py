"""SIL verification sheets and cause-and-effect lists, all invented."""

import shlex
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from portfolios.schema.problems import InputError
from proofplan import evaluate, import_register, load_site, plan
from proofplan.cli import app
from tests.support.registers import by_tag, notes, register, register_book

ROOT = Path(__file__).parents[3]
LACKING = {"class": "SIL 2", "test_hours": 4}
UPPER = ["SIF No", "{0}", "", "", "", "{1}", "", "", "{2}", "", "", "", "Total PFD"]
LOWER = [
    "",
    "Tag",
    "Voting",
    "TI (h)",
    "PFDavg",
    "Voting",
    "TI (h)",
    "PFDavg",
    "Tag",
    "Voting",
    "TI (h)",
    "PFDavg",
    "",
]
ROWS = [
    [
        "ZF-1",
        "QT-1A/B/C",
        "2oo3",
        8760,
        2e-5,
        "1oo2D",
        8760,
        4e-6,
        "Shut QV-1,2",
        "1oo2",
        8760,
        5e-4,
        5.24e-4,
    ],
    [
        "ZF-2",
        "QT-2",
        "1oo1",
        17520,
        3e-4,
        "1oo2D",
        8760,
        4e-6,
        "close  qv 2",
        "1oo1",
        8760,
        4e-3,
        4.304e-3,
    ],
]
SUBSYSTEMS = {"QT-1A + QT-1B + QT-1C": 12, "QT-2": 24, "Logic solver": 12, "QV-1 + QV-2": 12}
MERGES = ["A1:A2", "B1:E1", "F1:H1", "I1:L1", "M1:M2"]


def todays_pfds(site):
    found = by_tag(evaluate(site).intervals, "value")
    return [found[tag] for tag in site.functions["tag"]]


@pytest.mark.thorough
@pytest.mark.parametrize("form", ["blanks", "merged", "one row", "reversed", "numbered"])
@pytest.mark.parametrize(
    "names",
    [
        ("Sensor", "Logic", "Final element"),
        ("Initiator (process sensor)", "Logic Solver", "Final Control Element"),
        ("Detection (field)", "Safety PLC", "Trip devices"),
        ("CAUSE", "SIS controller", "EFFECT"),
        ("Geber", "Logic solver", "Stellglied"),
    ],
)
def test_any_names_and_any_header(tmp_path, names, form):
    upper = [text.format(*names) for text in UPPER]
    spread = pd.Series(upper).replace("", None).ffill().tolist()
    table = {
        "one row": [[f"{a} {b}".strip() for a, b in zip(spread, LOWER, strict=True)], *ROWS],
        "reversed": [row[::-1] for row in (spread, LOWER, *ROWS)],
        "numbered": [
            ["A title"],
            upper,
            [t and f"{t} {n // 4}" for n, t in enumerate(LOWER)],
            *ROWS,
        ],
    }.get(form, [upper, LOWER, *ROWS])
    book = register_book(tmp_path, MERGES if form == "merged" else (), List=table)
    import_register(book, tmp_path / "site", fill=LACKING)
    site = load_site(tmp_path / "site")
    assert by_tag(site.subsystems, "current_interval_months") == SUBSYSTEMS
    assert "agrees within 2% in all of 2 rows" in notes(site, "converted")
    assert 'joined "Shut QV-1,2", "close qv 2"' in notes(site, "converted")
    assert import_register(book, tmp_path / "site", overwrite=True).site == site


def test_a_sheet_with_no_intervals_takes_them_from_fill(tmp_path):
    text = """
        SIF No|Detection|      |      |Logic solver|      |Trip devices|      |      |Target SIL
              |Item     |Config|PFDavg|Config      |PFDavg|Item        |Config|PFDavg|
        ZF-1  |QT-1     |2oo3  |2e-5  |1oo2D       |4e-6  |Close QV-1  |1oo1  |0.004 |2
        ZF-2  |QT-2     |2oo3  |2e-5  |1oo2D       |4e-6  |Close QV-2  |1oo1  |0.004 |2
    """
    site = import_register(register(tmp_path, text), fill={"test_hours": 4, "TI (years)": 1}).site
    assert len(site.subsystems) == 5
    assert todays_pfds(site) == pytest.approx([0.004024] * 2)
    assert site.settings.objective == "targets"
    assert site.settings.practice.longest_step == 2


def test_each_group_keeps_its_own_interval(tmp_path):
    text = """
        Tag|SIL|Labour (h)|Cat|Voting|Sensor λDU (FIT)|Sensor TI (y)|Valve λDU (FIT)|Valve TI (y)
        F-1|2  |5        |2  |1oo1  |91              |1            |701            |1
        F-4|2  |5        |2  |1oo1  |94              |3            |704            |1
    """
    path = register(tmp_path, text)
    # The sum of rate x interval / 2, less a little for the exact method's levelling off.
    assert todays_pfds(load_site(path)) == pytest.approx([0.00346, 0.00431], abs=5e-6)
    assert import_register(path).site.settings.objective == "cost"


def test_overlapping_pairs_are_one_subsystem_with_the_safest_values(tmp_path):
    text = """
        Tag|Valve tag|Valve voting|Valve PFD|Valve TI (months)|Valve last test|Valve test hours
        A  |XV-1,2   |1oo2        |1e-4     |12               |2026-06-01     |2
        B  |XV-2 & 3 |1oo2        |1e-4     |24               |2026-01-01     |6
        C  |xv3      |1oo1        |2e-3     |12               |2026-03-01     |2
    """
    site = import_register(register(tmp_path, text), fill={"class": 2}).site
    [row] = site.subsystems.to_dict("records")
    assert (row["tag"], row["test_hours"]) == ("XV-1 + XV-2 + XV-3", 6)
    assert (row["current_interval_months"], row["min_interval_months"]) == (24, 12)
    assert row["last_test"] == pd.Timestamp("2026-01-01")
    assert "the longest is taken: XV-1 + XV-2 + XV-3 (12, 24)" in notes(site, "warning")
    assert todays_pfds(site) == pytest.approx([4e-4, 1e-4, 4e-3])


def test_numbers_that_a_spreadsheet_mangled_or_a_person_repeated(tmp_path):
    head = ["No", "SIF No", "Valve tag", "Valve voting", "Valve TI (h)", "Valve PFD", "Total PFD"]
    table = [
        [serial, number, f"XV-{n}", "1oo1", 8760, n * 1e-3, n * 1e-3]
        for n, (serial, number) in enumerate([(1, 3.1), (2, 3.9), (2, 3.1), (3, 4.1)], 1)
    ]
    book = register_book(tmp_path, List=[head, *table, [4], [5]])
    site = import_register(book, fill=LACKING).site
    assert site.functions["tag"].tolist() == ["3.1", "3.9", "3.10", "4.1"]
    site = import_register(book, fill=LACKING, columns={"No": "tag"}).site
    assert site.functions["tag"].tolist() == ["1", "2", "2 (2)", "3"]
    assert "rows 6-7, with only a serial number" in notes(site, "ignored")


def test_the_effects_of_one_function_add_up_if_the_user_says_so(tmp_path):
    text = """
        SIF No|SIL|Sensor tag|Sensor PFD|Valve tag|Valve PFD|Total PFD
        ZF-1  |2  |PT-1      |1e-4      |XV-1     |2e-3     |5.1e-3
        ZF-1  |   |PT-1      |1e-4      |XV-2     |3e-3     |5.1e-3
    """
    path, fill = register(tmp_path, text), {"test_hours": 4, "TI (years)": 1, "voting": "1oo1"}
    with pytest.raises(InputError, match=r"^Some tags are repeated"):
        import_register(path, fill=fill)
    site = import_register(path, fill=fill, repeated_tags="join").site
    assert todays_pfds(site) == pytest.approx([5.1e-3])


def test_a_row_for_each_group(tmp_path):
    text = """
        SIF No|SIL|Subsystem    |Tag |Architecture|Test interval (months)|PFDavg|Total PFD
        ZF-1  |2  |Sensor       |PT-1|1oo2        |24                    |1e-4  |2.11e-3
              |   |Logic solver |    |1oo2D       |48                    |1e-5  |
              |   |Final element|XV-1|1oo1        |12                    |2e-3  |
        ZF-2  |1  |Sensor       |LT-1|1oo1        |24                    |1e-3  |6.01e-3
              |   |Logic solver |    |1oo2D       |48                    |1e-5  |
              |   |Final element|XV-1|1oo1        |12                    |2e-3  |
              |   |Final element|XV-2|1oo1        |12                    |3e-3  |
    """
    site = import_register(register(tmp_path, text), fill={"test_hours": 4}).site
    intervals = {"PT-1": 24, "Logic solver": 48, "XV-1": 12, "LT-1": 24, "XV-2": 12}
    assert by_tag(site.subsystems, "current_interval_months") == intervals
    assert "agrees within 2% in all of 2 rows" in notes(site, "converted")
    assert not notes(site, "ignored")


def test_a_device_is_one_subsystem_across_registers(tmp_path):
    head = "Tag|Valve tag|Valve voting|Valve PFD|Valve TI (months)\n"
    north = register(tmp_path, head + "A|XV-1|1oo1|1e-3|12", "north")
    south = register(tmp_path, head + "B|Shut XV-1,2|1oo2|1e-4|12", "south")
    for path in (north, south, north, south):
        import_register(path, tmp_path / "site", fill=LACKING, overwrite=True)
    site = load_site(tmp_path / "site")
    assert sorted(site.functions["tag"]) == ["A", "B"]
    assert site.subsystems["tag"].tolist() == ["XV-1 + XV-2"]


def test_the_two_commands_of_the_docs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "importing.md").read_text(encoding="utf-8")
    for line in page.split("```")[1].strip().splitlines():
        words = [str(ROOT / w) if w.startswith("docs/") else w for w in shlex.split(line)[1:]]
        result = CliRunner().invoke(app, words)
        assert result.exit_code == 0, result.output
    totals = [6.24e-4, 3.024e-3, 6.904e-3, 6.04e-4, 3.054e-3, 1.554e-3]
    site = load_site("site")
    assert todays_pfds(site) == pytest.approx(totals)
    assert set(pd.read_csv("plan/schedule.csv")["tag"]) == set(site.subsystems["tag"])


@pytest.mark.parametrize(
    "head",
    [
        "SIF|Initiator|Init. voting|Init. TI|Init. PFD|Final element|FE voting|FE TI|FE PFD",
        "SIF|Field||||Plant|||\n|Instrument tag no.|MooN|TI|PFD|Device|MooN|TI|PFD",
        "SIF|Tag 1|Config 1|TI 1|PFDavg 1|Tag 2|Config 2|TI 2|PFDavg 2",
    ],
)
def test_tags_are_found_under_other_headers_and_hours_by_their_size(tmp_path, head):
    rows = (
        "\nF1|PT-1|1oo2|17520|1e-4|XV-1|1oo1|4380|2e-3\nF2|PT-1|1oo2|17520|1e-4|XV-2|1oo1|8760|2e-3"
    )
    site = import_register(register(tmp_path, head + rows), fill=LACKING).site
    assert by_tag(site.subsystems, "current_interval_months") == {"PT-1": 24, "XV-1": 6, "XV-2": 12}
    assert "read as hours" in notes(site, "warning")


def test_a_blank_group_is_a_warning_and_a_blank_figure_an_error(tmp_path):
    text = (
        "SIF|TI (y)|Voting|Sensor tag|Sensor PFD|Valve "
        "PFD\nF1|1|1oo1|PT-1|1e-4|1e-3\nF2|1|1oo1|{}||1e-3"
    )
    site = import_register(register(tmp_path, text.format("")), fill=LACKING).site
    assert "The sensor is blank in row 3" in notes(site, "warning")
    with pytest.raises(InputError, match="row 3, column Sensor PFD: It is blank"):
        import_register(register(tmp_path, text.format("PT-2")), fill=LACKING)


def test_a_shared_valve_may_keep_the_shortest_interval_that_a_row_states(tmp_path):
    (tmp_path / "sheet.csv").write_text(
        "SIF No,SIL,Valve tag,Valve voting,Valve PFDavg,Valve test interval (months),Test hours\n"
        "S1,2,XV-1,1oo1,8e-3,6,4\nS2,1,XV-1,1oo1,2e-2,24,4\n"
    )
    table = plan(import_register(tmp_path / "sheet.csv").site).intervals.set_index("tag")
    assert table.loc["XV-1", "full_interval_months"] == 6
    assert table.loc[["S1", "S2"], "value"].tolist() == pytest.approx([8e-3, 2e-2])


@pytest.mark.parametrize(
    ("header", "cell"), [("Solenoid FR", 2500), ("Ausfallrate", 2500), ("Booster", 0.02)]
)
def test_a_further_devices_figure_is_not_dropped(tmp_path, header, cell):
    (tmp_path / "sheet.csv").write_text(
        f"Tag,SIL,Test hours,Lambda DU (FIT),{header}\nS1,2,4,500,{cell}\n"
    )
    with pytest.raises(InputError, match=header):
        import_register(tmp_path / "sheet.csv")
