"""Sample registers and logs, and ways to change their headers. All data is invented."""

# ruff: noqa: E501 (the samples are tables)

import csv
from dataclasses import dataclass, field
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
NONSENSE = ("Zork", "Quibble", "Vorpal", "Xyzzy")


@dataclass(frozen=True)
class Sample:
    """A file, the row of its headers, and how it is imported. A log `joins` other samples."""

    rows: list
    header_row: int = 0
    options: dict = field(default_factory=dict)
    joins: tuple = ()
    has_groups: bool = False  # whose columns must stay together


def typed(text):
    return [[cell.strip() for cell in line.split("|")] for line in text.strip().splitlines()]


def example(name):
    with (EXAMPLES / name).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


VALVES = """
    PSV No|Area|Maker|Last test |Interval (months)|Test hours|Needs shutdown|Lambda FTO (FIT)|Target PFD
    RV-101|Kiln|Acme |2025-04-14|24               |30        |yes           |500             |0.05
    RV-102|Kiln|Bolt |2026-02-10|12               |4         |yes           |900             |0.01
    RV-103|Mill|Acme |2025-09-01|36               |4         |no            |300             |0.05
"""
TRIPS = """
    SIF No|SIL|Voting|Lambda DU (FIT)|Beta|PTC|Last test |Next due  |Test hours|Maintenance plan
    TZ-201|2  |1oo2  |900            |10% |90%|2026-03-02|2027-03-02|4         |4101
    TZ-202|1  |1oo1  |1500           |    |80%|2025-06-15|2027-06-15|6         |4102
    TZ-203|2  |2oo2  |300            |    |95%|2026-08-20|2027-08-20|3         |4103
"""
SURVEY = """
    Line no|Nominal (mm)|Tmin (mm)|Measured thickness (mm)|Last inspection|Corrosion rate (mm/yr)|Interval (years)
    L-301  |12.7        |6        |8.1                    |2024-05-02     |0.25                  |4
    L-302  |9.5         |4.5      |9.1                    |2025-05-06     |0.05                  |4
    L-303  |11          |5        |6.2                    |2026-01-20     |0.2                   |2
"""
BENCH = """
    Tag   |Date      |Set pressure|Pop pressure|Plugged|Status   |Work order
    RV-101|2026-10-14|10          |13.9        |0%     |Complete |WO-11
    RV-102|2026-10-15|16          |16.1        |40%    |Complete |WO-12
    RV-103|2026-10-16|8           |            |       |No access|WO-13
"""
RESULTS = """
    Tag   |Date      |Event       |Result|As left|Failure mode|Remarks
    TZ-201|2026-11-02|test        |fail  |pass   |FTC         |
    TZ-202|2026-11-03|partial test|pass  |       |            |
    TZ-203|2026-11-04|test        |      |       |            |Not done: no permit
"""
WALLS = """
    AssetID|InspectionDate|ThicknessMM|Result|Inspector
    L-301  |2026-09-17    |5.9        |Pass  |A. Name
    L-302  |2026-09-18    |8.8        |Pass  |A. Name
"""
SAP = """
    Order|Order type|Functional loc.|Description      |System status|User status|Basic fin.|Actual finish
    9001 |PM02      |U1-RV-101      |Pop test         |TECO CNF PRC |PASS       |01.09.2026|14.09.2026
    9002 |PM02      |U1-RV-102      |Pop test         |CLSD NCMP    |           |01.09.2026|15.09.2026
    9003 |PM01      |U1-RV-103      |Repair after test|TECO CNF     |           |01.10.2026|16.10.2026
    9004 |PM02      |U1-RV-103      |Pop test         |TECO CNF     |FAIL       |01.11.2026|17.11.2026
"""
MAXIMO = """
    WONUM|PMNUM|LOCATION|DESCRIPTION|STATUS|WORKTYPE|ACTFINISH |ISTASK|PROBLEMCODE
    W-71 |4101 |TZ-201  |Yearly     |CLOSE |PM      |2026-11-04|0     |
    W-72 |4102 |TZ-202  |Step 1     |CLOSE |PM      |2026-11-05|1     |
    W-73 |     |TZ-203  |Stuck      |COMP  |CM      |2026-11-06|0     |FTC
    W-74 |4103 |TZ-203  |Yearly     |CAN   |PM      |2026-11-07|0     |
    W-71 |4101 |TZ-201  |Yearly     |CLOSE |PM      |2026-12-09|0     |
"""
PACK = """
    Tag   |Description|Due    |Test|Date done |As found|Failure mode|Renewed?|Remarks
    RV-101|Kiln, 30 h |2026-11|full|2026-11-09|fail    |FTO         |yes     |
    RV-102|Kiln, 4 h  |2026-11|full|2026-11-10|not done|            |        |
    RV-103|Mill, 4 h  |2026-11|full|2026-11-11|pass    |            |no      |
"""
CALENDAR = """
    Title      |Areas     |Planned start|Planned end|Planned hours|Status
    Belt change|Kiln      |2027-02-18   |2027-02-18 |6            |Planned
    Spring stop|Kiln      |2027-03-10   |2027-03-14 |96           |Cancelled
    Turnaround |Kiln, Mill|2027-04-13   |2027-04-27 |336          |Planned
"""
_OF_LINES = {"fill": {"test_hours": 4, "target_pof": 1e-3, "rate_shape": 2}}
SAMPLES = {
    "valves": Sample(typed(VALVES)),
    "trips": Sample(typed(TRIPS)),
    "survey": Sample(typed(SURVEY), options=_OF_LINES),
    "valve list": Sample(example("valve-list.csv"), options={"starting_values": True}),
    "tutorial": Sample(
        example("tutorial/trips.csv"), 1, {"columns": {"Cycle": "interval (years)"}}
    ),
    "verification": Sample(
        example("sil-verification.csv"),
        2,
        {"fill": {"class": "SIL 2", "test_hours": 4}},
        has_groups=True,
    ),
    "tutorial results": Sample(example("tutorial/results.csv"), joins=("tutorial",)),
    "bench": Sample(typed(BENCH), joins=("valves",)),
    "results": Sample(typed(RESULTS), joins=("trips",)),
    "walls": Sample(typed(WALLS), joins=("survey",)),
    "sap": Sample(typed(SAP), joins=("valves",)),
    "maximo": Sample(typed(MAXIMO), joins=("trips",)),
    "pack": Sample(typed(PACK), joins=("valves",)),
    "calendar": Sample(typed(CALENDAR), joins=("valves",)),
}


@dataclass
class Changed:
    """A sample's cells after a change. A message may name what is lost by any of `names`."""

    rows: list
    header_row: int
    merges: list = field(default_factory=list)  # each a row, its first column and its last
    names: list = field(default_factory=list)

    def reorder(self, random):
        order = random.sample(range(len(self.rows[0])), len(self.rows[0]))
        self.rows = [[row[index] for index in order] for row in self.rows]

    def shift(self, down, right):
        """Move the table on its sheet, under a title."""
        width = len(self.rows[0]) + right
        above = [["Invented export", *[""] * (width - 1)], *([""] * width for _ in range(down))]
        self.rows = above + [[""] * right + row for row in self.rows]
        self.header_row += len(above)

    def span(self, index):
        """Merge each cell of a column with an empty one beside it, as a printed report does."""
        self.rows = [[*row[: index + 1], "", *row[index + 1 :]] for row in self.rows]
        self.merges += [(row, index, index + 1) for row in range(self.header_row, len(self.rows))]

    def rename(self, index, name):
        self.names += [self.rows[self.header_row][index], name or f"column {chr(65 + index)}"]
        self.rows = [list(row) for row in self.rows]
        self.rows[self.header_row][index] = name

    def merge(self, index):
        """Merge a header with the next, which so loses its own."""
        self.rename(index + 1, "")
        self.names.append(self.rows[self.header_row][index])
        self.merges.append((self.header_row, index, index + 1))


def changed_at_random(sample, random):
    """Return a sample laid out anew, in which one header may be renamed, blank or merged."""
    changed = Changed(sample.rows, sample.header_row)
    if not sample.has_groups and random.random() < 0.6:
        changed.reorder(random)
    if random.random() < 0.4:
        changed.shift(random.randrange(4), random.randrange(3))
    headers = changed.rows[changed.header_row]
    mapped = sample.options.get("columns", {})
    index = random.choice([n for n, text in enumerate(headers) if text and text not in mapped])
    step = random.choice(["nothing", "span", "rename", "rename", "blank", "merge"])
    if step == "span":
        changed.span(index)
    elif step in ("rename", "blank"):
        changed.rename(index, random.choice(NONSENSE) * (step == "rename"))
    elif step == "merge" and headers[index + 1 :] and headers[index + 1] not in mapped:
        changed.merge(index)
    return changed
