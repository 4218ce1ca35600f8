"""Lists every word by which a header is known. This is the one place to add one.

To have a new header read as one of our columns, add it to `COLUMN_ALIASES`. The parts are:

1. Names, which are read with no question. Case, spacing, punctuation and units do not matter, and
   misspellings of them are recognised without being listed.
2. The names in work packs and in the exports of maintenance systems.
3. Patterns that tell a SIF's groups apart, and patterns for the walls of a thickness survey.
4. Patterns from which an import guesses a column. The user is asked to check each guess.
5. Patterns for columns that are not ours, but must not be left out silently or serve another use.

Patterns are regular expressions that ignore case. One that starts with ^ and ends with $ must match
the whole header. Words that stand in cells are with the code that reads those cells.
"""

import re
from itertools import permutations, product

from portfolios.schema.device_types import FINAL, LOGIC, SENSOR


def _names(**lists: str) -> dict[str, tuple[str, ...]]:
    return {name: tuple(map(str.strip, text.split(","))) for name, text in lists.items()}


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.IGNORECASE)


def _as_a_result(*figures: str) -> str:
    """Return the names of a calculated figure, such as "Total PFD achieved", in every order."""
    scopes = ("", "total", "overall", "SIF", "loop", "system", "subsystem")
    words = ("", "achieved", "calculated", "actual", "verified", "resulting", "result", "results")
    orders = (order for each in product(scopes, words, figures) for order in permutations(each))
    return ",".join(dict.fromkeys(" ".join(order).strip() for order in orders))


# 1. Names, which are read with no question

# Other names for the sheet or file that holds each table.
TABLE_ALIASES = _names(
    functions="SIF, safety function, SIF register, SIF list, safety instrumented function, trip",
    elements="voted group, SIF element",
    relief_valves="PSV, PRV, safety valve, pressure relief valve, PSV register",
    pipelines="pipe, piping",
    equipment="standby equipment",
    crews="team",
    shutdowns="turnaround, outage, shutdown calendar",
    devices="device type, failure data, device library",
    history="test history",
    settings="site settings",
    categories="hazard categories",
)

_TAGS = "tag no, tag number, tag name, tag id, asset tag, SIF tag, SIF no, SIF id, function tag"
# Other names for each column. A name applies in every table that has the column.
COLUMN_ALIASES = _names(
    tag=f"{_TAGS}, PSV tag, PSV no, valve tag, line no, line number, equipment no, equipment tag",
    function=f"{_TAGS}, SIF, safety function",
    element="element name, element tag, failed element, element that failed",
    description="desc, SIF description, function description",
    unit="plant unit, process unit",
    crew="crew name, team, work centre, work center",
    test_hours="test duration, test time, full test, proof test duration, full test duration, "
    "labour, labor, man, inspection duration, inspection",
    test_cost="cost per test, proof test cost, material cost, inspection cost",
    needs_shutdown="shutdown, shutdown required, shutdown needed, requires shutdown, "
    "shutdown reqd, offline test",
    last_test="last tested, last test date, date of last test, date last tested, last proof test, "
    "last proof test date, last full test, last inspection, last inspected, last inspection date",
    next_due="next due date, due date, next test, next test date, next test due, next proof test, "
    "next inspection, next inspection date, next inspection due",
    demand_mode="mode of operation, operating mode, operation mode, SIF mode",
    current_interval_months="interval, test interval, proof test interval, current test interval, "
    "full test interval, inspection interval, PTI, TI, T1",
    min_interval_months="shortest interval, min test interval",
    max_interval_months="longest interval, max test interval",
    locked="lock, fixed interval",
    target_pfd="PFD target, required PFD, target PFDavg, PFDavg target, required PFDavg, max PFD",
    target_pof="POF target, target probability of failure",
    category="hazard category, consequence category, cat",
    escalation_probability="escalation, escalation prob",
    demand_rate_per_year="demands, demand frequency",
    partial_test_hours="partial test duration, partial test time, PST duration",
    current_partial_interval_months="partial interval, partial test interval, PST interval",
    last_partial_test="last partial test date, last PST, last PST date, last partial stroke test",
    voting="MooN, architecture, vote, voting architecture",
    lambda_du_per_hour="LDU, DU, DU rate, dangerous undetected, dangerous undetected failure rate",
    lambda_dd_per_hour="LDD, DD, DD rate, dangerous detected, dangerous detected failure rate",
    lambda_fto_per_hour="FTO, FTO rate, fail to open rate, lambda DU",
    beta="beta factor, CCF, common cause, common cause factor, CCF beta",
    full_coverage="PTC, CPT, proof test coverage, test coverage, full test coverage",
    partial_coverage="PSTC, PST coverage, partial test coverage, partial stroke coverage",
    mttr_hours="mean time to restore",
    mrt_hours="mean repair time",
    device="device type, device name, device model",
    wall_thickness_mm="wall, thickness, nominal wall, nominal thickness, nominal wall thickness",
    min_wall_mm="retirement wall, retirement thickness, min thickness, min wall thickness, "
    "min allowable wall, min allowable thickness, required thickness, tmin, MAWT",
    measured_wall_mm="measured thickness, latest reading, last reading, latest thickness, "
    "actual thickness, remaining wall, remaining thickness, min measured thickness, "
    "current thickness, last thickness, thickness reading, UT reading",
    rate_scale_mm_per_year="corrosion rate, corr rate, measured corrosion rate, wall loss rate, "
    "governing corrosion rate, metal loss rate, thinning rate",
    mean_life_years="MTBF, MTTF",
    life_shape="Weibull shape",
    min_readiness="target readiness, required readiness",
    hours_per_month="available hours, capacity, available hours per month",
    rate_per_hour="hourly rate, rate, labour rate, labor rate, cost per hour",
    overtime_hours_per_month="overtime hours",
    overtime_rate_per_hour="overtime rate",
    month="shutdown month, shutdown date",
    date="test date, event date, date done, date tested, completed, completion date, finished, "
    "actual finish",
    event="event type, job type, work type, order type",
    result="test result, outcome, as found, pass or fail",
    maintenance_key="maintenance plan, maint plan, PM number, PM no, PMNUM, WARPL, PM",
    failure_mode="damage code, problem code",
    pop_pressure="as found pop, as found pop pressure, as found pressure, lift pressure, pop",
    done_by="initials, tester, tested by, technician",
    reference="work order, work order no, order, WO, WO no, WONUM",
    remarks="comment, comments, remark",
    cost="event cost",
    disproportion="disproportion factor, DF",
    stated_pfd=_as_a_result("PFD", "PFDavg", "PFD average", "average PFD"),
) | {"class": ("target SIL", "SIL target", "required SIL", "SIL class", "integrity class")}

# Vague names, which give way to any other header for the same column.
WEAK_ALIASES = _names(
    tag="id, asset, asset id, SIF, function, loop, PSV, equipment, line, circuit",
    function="tag",
    description="service, name, title",
    unit="area, plant",
    crew="trade, craft, discipline",
    target_pfd="target",
    category="severity",
    lambda_du_per_hour="failure rate, lambda",
    lambda_fto_per_hour="failure rate, lambda",
    full_coverage="coverage",
    rate_scale_mm_per_year="CR, long term corrosion rate, LT corrosion rate, LTCR, long term CR, "
    "short term corrosion rate, ST corrosion rate, STCR, short term CR, max corrosion rate",
    set_pressure="set, set press, set point",
    device="model",
    month="date, start",
) | {"class": ("SIL", "SIL level", "classification")}

_MEAN_TIMES = "MTBF, MTTF, MTTFd, MTBFd"
# Names of the reciprocal of a column, such as the RRF for a PFDavg.
RECIPROCAL_ALIASES = _names(
    target_pfd="RRF, target RRF, required RRF, RRF target, risk reduction factor",
    lambda_du_per_hour=_MEAN_TIMES,
    lambda_fto_per_hour=_MEAN_TIMES,
    current_interval_months="tests per year, proof tests per year, inspections per year",
    demand_rate_per_year="time between demands, demand interval",
    stated_pfd=_as_a_result("RRF", "risk reduction factor"),
)

# Names of a SIF's groups, which stand before or after a column's name: Sensor voting.
ELEMENT_GROUPS = _names(
    sensor="sensors, initiator, input, transmitter",
    logic="logic solver, solver, PLC, LS",
) | {"final element": ("final elements", "final", "FE", "valve", "output")}
# Names that a column has only among the columns of a group.
GROUP_ALIASES = _names(element="tag, tags, tag no, name", device="type")
# Names that are clear only when the group's name stands beside or above them.
NAMED_GROUP_ALIASES = _names(
    element="tag number, tag numbers, tag nos, tag name, tag id, item, id, equipment, instrument, "
    "device tag, instrument tag, equipment tag, valve tag, sensor tag",
    voting="config, configuration, arch, redundancy, voting logic, voting arrangement",
    current_interval_months="test period, proof test period, test frequency, proof test frequency, "
    "proof test, proof test interval T1, proof test interval TI, test interval T1, Tproof",
)
# Registers also use these names for free text. A column with none of our keywords is not read.
OFTEN_FREE_TEXT = ("consequence", "sensor")
# Words in brackets after a name that are no unit, and do not change its meaning.
REMARK = _pattern(r"\b(required|optional|estimated?|est|approx|avg|per channel|factor)\b|\*")
# Names of the first column of a settings sheet.
SETTING_HEADERS = ("setting", "settings", "key", "name", "parameter", "option")

# 2. Work packs and maintenance systems. Each field's best header comes first.

LOG_COLUMNS = _names(
    tag="tag, tag number, equipment, EQUNR, ASSETNUM, asset, sort field",
    location="functional loc, functional location, func loc, TPLNR, Techn. Platz, "
    "Technischer Platz, LOCATION",
    date="date done, actual finish, actual finish date, act. finish date, actual end, ACTFINISH, "
    "GETRI, Istende, done on, completion date, LRMDT, done",
    event="event, test, order type, AUART, Auftragsart, WORKTYPE, MaintActivType, ILART",
    result="as found, as found result, as found status, ASFOUNDCALSTATUS, as received, result, "
    "test result, outcome",
    reference="order, order number, AUFNR, Auftrag, WONUM, work order, work order number",
    failure_mode="damage code, FECOD, PROBLEMCODE",  # FAILURECODE is the class of asset
    remarks="remarks, remark, comments, comment, notes, note",
    measured_wall_mm="least wall",
    as_left="after repair, retest",
    plugged="blocked, blockage, plugging, fouling",
    status="STTXT, ASTTX",
    description="description, short text, opr. short text, KTEXT, Kurztext, "
    "maintenance item description, work description",
    renewed="renewed",
) | {
    "maintenance key": _names(
        key="maintenance item, maint item, WAPOS, Wartungsposition, maintenance plan, maint plan, "
        "WARPL, Wartungsplan, PMNUM, PM"
    )["key"],
    "planned date": ("month", "due", "GLTRP", "Eckende", "TARGCOMPDATE", "SCHEDFINISH"),
    "is a task": ("ISTASK",),
    "result after repair": _names(
        any="as left result, result as left, as left status, ASLEFTCALSTATUS, as left pop, "
        "as left pressure, as left pop pressure, result after repair"
    )["any"],
}
PLANNED_DATE = _pattern(r"^(basic|sched\w*|plan(ned)?|target)\W+(fin|end|compl|date)")
# A list with an order's number and one of these comes from SAP PM or Maximo.
OF_A_MAINTENANCE_SYSTEM = _names(
    any="AUART, Auftragsart, order type, functional loc, functional location, TPLNR, call number, "
    "WORKTYPE, WONUM, AUFNR, system status, STTXT"
)["any"]
# What a work pack tells the crew, which is no part of what they found.
FACTS_OF_A_WORK_PACK = _names(
    any="description, unit, crew, hours, needs shutdown, outage, replace, in shutdown, last test, "
    "proposal, kind"
)["any"]
ASKS_IF_DONE = _pattern(r"^(work )?(done|completed?|finished|tested|performed)\W*(y\w*\W+no?\W*)?$")
DAY_OF_THE_WORK = _pattern(r"test|insp|survey|overhaul|calib|done|finish|compl|actual|perform")
NOT_THE_DAY_OF_THE_WORK = _pattern(
    r"\b(next|due|sched|plan|target|basic|creat|report|raised|enter|chang|status|install|expir)"
)
AFTER_THE_WORK = _pattern(r"\bleft\b|\bafter\b|\bpost\b|\bfinal\b|\bre-?set\b")
# An unread column of a log raises no question under one of these.
SAYS_NOTHING_OF_THE_WORK = _pattern(
    r"\b(maker?|manufacturer|vendor|supplier|contractor|company|model|serial|drawing|dwg|size|area"
    r"|unit|plant|site|service|fluid|medium|material|crew|team|trade|craft|priority|by|name"
    r"|inspector|engineer|operator|owner|shift|workshop|procedure|method"
    r"|hours|duration|cost|price|rate|interval|sil|failure ?code)s?\b"
    r"|(work|cost) cent|^(site|org) ?id$"
)
MAINTENANCE_PLANS = _names(
    key="maintenance item, WAPOS, Wartungsposition, maintenance plan, maint plan, WARPL, "
    "Wartungsplan, PMNUM, PM, maintenance_key",
    asset="tag, equipment, EQUNR, ASSETNUM, asset, sort field, functional loc, "
    "functional location, TPLNR, Techn. Platz, LOCATION",
    description="test, description, maintenance item description, WPTXT, PSTXT, Kurztext",
    cycle="cycle, ZYKL1, Zyklus, FREQUENCY, interval, interval_months, new_interval_months",
    unit="ZEIEH, FREQUNIT, frequency units, cycle unit, unit, Einheit",
    factor="SFAKT, cycle factor, cycle modification factor",
    indicator="STICH, scheduling indicator",
    due="EXTDATE, extended date, NEXTDATE, estimated next due date, NPLDA, planned date, "
    "plan date, next due, next due date, next_due_date, Sched.StartDate, scheduled start date",
    status="STATUS, system status",
)

# 3. Groups and walls

GROUP_ROLES = {
    LOGIC: _pattern(r"logic|solver|\bplc\b|controller|\bcpu\b|\bls\b"),
    SENSOR: _pattern(r"sens(or|ing)|initiat|\binit\b|input|transmitter|detect|\bcauses?\b|measur"),
    FINAL: _pattern(r"final|valve|output|actuat|\beffects?\b|\bf\.?c?\.?e\b|(trip|shutdown) dev"),
}
ENDS_IN_A_DEVICE = _pattern(
    r"\b(sensor|initiator|transmitter|detector|switch(es)?|solver|plc|controller|valve|actuator"
    r"|solenoid|sov|barrier|isolator|relay|contactor|breaker|positioner|booster|damper|element"
    r"|device|card|module|subsystem|fce)s?\W*\d?$"
)
# These head another view of the same SIF, which must not be added to it as a group.
NOT_A_GROUP = _pattern(
    r"\b(total|overall|results?|achieved|calculated|target|required|proposed|current|old|new"
    r"|previous|revised|sif|sil|function|loop|verification|summary|general)\b"
)
BLOCK_OF_DATA = _pattern(r"\b(data|rates?|reliability|testing|tests?|parameters)\b")
BLOCK_OF_TOTALS = _pattern(r"\b(total|overall|results?)\b")
SHEET_TITLE = _pattern(r":\s*\S|\b(register|list|schedule|report|rev(ision)?|sheet)\b")
# What was achieved must not be taken for what is required.
ACHIEVED = _pattern(r"achiev|\b(results?|actual|calc\w*|verified)\b")
# Where a SIF has several rows, these tell its own tag and PFDavg from those of a group or a part.
TAG_OF_A_SIF = _pattern(r"sif|function")
TAG_OF_A_SIF_OR_LOOP = _pattern(r"sif|function|loop")
PFD_OF_A_SIF = _pattern(r"total|overall|sif|loop")

THICKNESS = _pattern(r"^(t|thk|thick|thickness|wall|wt)$")
# By column, what is left of a header without its unit and its words for thickness.
WALLS = {
    "wall_thickness_mm": _pattern(r"^(nom|nominal|orig|original|initial)( design)?$"),
    "min_wall_mm": _pattern(r"^(min )?(req|reqd|required|allowable|retire|retirement)( min)?$"),
    "measured_wall_mm": _pattern(
        r"^(min |lowest )?((act(ual)?|meas(ured)?|current|last|latest|ut|reading) ?)+(min)?$"
    ),
}
# A survey may have a column for each point round the pipe: TML-2, 90°, 3 o'clock.
SURVEY_POINT = _pattern(
    r"^(([ct]ml|reading|point)\W?\d+|\d+ ?(°|deg|o.?clock)( or single)?) ?(\((?P<unit>.*)\))?$"
)
# This could be the retirement wall or the thinnest reading.
MINIMUM_WALL = _pattern(r"^min(imum|\.)? (wall|thk|thick(ness)?| )+(\(.*\))?$")

# 4. Guesses

# Words in a sheet's name or headers that suggest its table.
TABLE_CLUES = {
    "functions": _pattern(r"\b(sifs?|sil|trips?|interlocks?|initiator)\b"),
    "relief_valves": _pattern(
        r"\b(p[sr]vs?|prds?|srvs?|relief|safety valves?|set press\w*|orifice|cdtp)\b"
    ),
    "pipelines": _pattern(
        r"\b(pip(es?|ing|elines?)|line (no|number|list)|corrosion|[ct]mls?|thk)\b|\bthick"
        r"|\b0 ?(deg )?90 ?(deg )?180|\d ?o ?clock"  # readings round a pipe
    ),
    "history": _pattern(r"\b(history|log|work orders?|test records?)\b"),
    "shutdowns": _pattern(r"\b(turnarounds?|outages?|shutdowns? (plan|calendar|title|dates?))\b"),
}
# The columns of a calendar of shutdowns.
UNITS_OF_A_STOP = _pattern(r"^(affected |process |plant )?(area|unit|plant)s?( affected)?$")
START_OF_A_STOP = _pattern(r"start|begin|\bfrom\b")
END_OF_A_STOP = _pattern(r"\bend|finish|\bto\b|until|restart")
NOT_A_DAY_OF_A_STOP = _pattern(r"creat|updat|modif|chang|approv|revis|freeze|issued")
NOT_A_LENGTH_OF_A_STOP = _pattern(
    r"crew|labou?r|\bman|extra|people|cost|budget|year|\b(id|no|number|week no|priority|rev)\b"
)
# A tag's header with one of these leaves no doubt that the register lists SIFs.
NAMES_A_SIF = _pattern(r"(?<![a-z])(sif|trip|interlock)")

_ASSET = "asset|equipment|item|component|instrument|tag|service"
# By column, with the likeliest header first.
GUESSED_LABELS = {
    "tag": (
        _pattern(r"^[ct]ml( (no|number|id|ref))?$"),
        _pattern(r"^(component|item)( name| id)?$"),
    ),
    "description": (
        _pattern(rf"^({_ASSET}) (desc|description)$"),
        _pattern(rf"^(({_ASSET}) name|component)$"),
        _pattern(r"^(cause|trip|interlock|initiator) (desc|description)$"),
        _pattern(r"^(protects against|hazard(ous event)?( description)?)$"),
        _pattern(r"^(descri(ção|cao|pci[oó]n)|deskripsi|beschreibung|bezeichnung|nome|nombre)$"),
    ),
    "unit": (
        _pattern(r"^((plant|process) area|(area|unit|plant) (name|label))$"),
        _pattern(r"^(area|unit) (code|no)$"),
    ),
    "category": (_pattern(r"^(risk|severity) category$"),),
    "test_hours": (_pattern(r"^(est(imated)? (duration )?|duration )hour$"),),
}
ENDS_IN_TAG = _pattern(r"^[^#]*\btag(s|\(s\))?$")
TAG_OF_ANOTHER_ASSET = _pattern(r"protect|vessel|parent|associated|old|previous")
NOT_A_DEVICE_TAG = _pattern(r"p ?&? ?id|drawing|dwg|ref|doc|model|type|make|cert|proc|desc|serv")
CAUSE_AND_EFFECT = {
    SENSOR: _pattern(r"^causes?( tags?)?$"),
    FINAL: _pattern(r"^(effect|(trip )?action)s?( tags?)?$"),
}
PART_NAME = _pattern(r"^\s*(component|part)s?\b(?!.*\b(no|number|tag|id)\b)")
SAFE_UNDETECTED = _pattern(r"^((lambda ?|l)?su\b|safe undetected)")

TEST_FREQUENCY = _pattern(
    r"^((proof|full|test(ing)?|insp\w*|overhaul|(re)?cert\w*|service|pm|maint\w*)[\W_]*)*"
    r"(freq(uency)?|period(icity)?|cycle|interval)([\W_]+(in )?\w+\W*|\.)?$"
)
# These are single words, which may stand in any order before a unit of time.
FREQUENCY_WORD = _pattern(r"^(fre[qck]u?en|period|interval)\w*$")
TEST_WORD = _pattern(r"^((test|insp|calib|kalib|recert|prueba|prüf)\w*|de|da|em|en|in)$")
UNIT_OF_AN_INTERVAL = _pattern(r"^((freq\w*?|interval|cycle)[\W_]*)?(units?|uom)$")

GUESSED_DATES = {
    "next_due": _pattern(r"\b(next|due)\b|cert\w*\.? expir"),
    "last_test": _pattern(
        r"\b(last|latest|previous)\b.*(test|insp|overhaul|calib|cert|survey|\but\b|done)"
        r"|tested|inspected"
    ),
}
# This says neither last nor next, so its dates decide.
TEST_DATE = _pattern(
    r"^(date (of )?)?(proof |pop |full )*(test|insp|overhaul|calib|survey|(re)?cert)\w*\.?"
    r"( date)?\W*(\(.*)?$"
)
NOT_A_FULL_TEST = _pattern(r"partial|\bpv?st\b|stroke|visual|external|leak|walk")
# A misspelt header is guessed to be a date only with the first, and never a number with the second.
LAST_OR_NEXT = _pattern(r"\b(n\w?[ex]+t|due|l[as]+t)\b")
ENDS_IN_AN_IDENTIFIER = _pattern(r"\b(id|no|number|ref|by)\W*$")

# 5. Columns that are not ours

RATE, PFD, INTERVAL, MODE = "a failure rate", "a PFD", "a test interval", "a demand mode"
# A column that looks like one of these is left out only if the user says so.
SAFETY_DATA = {
    MODE: _pattern(r"demand mode|mode of (operation|demand)|operati\w+ mode|demand type|\bmode$"),
    PFD: _pattern(r"pfd|\brrf\b|risk reduction|unavailab|prob\w* of fail|failure prob"),
    RATE: _pattern(
        r"lambda|fail\w* (rate|freq|per)|\b(fr|fits?|fpmh|l?d[ud]|pfh\w*|mt[bt]f\w*)\b"
        r"|ausfallrate|faalkans|taux de d[eé]faillance|tasa de fall|taxa de falha|guasto"
    ),
    INTERVAL: _pattern(r"interval|\b(freq\w*|cycle|period\w*|p?ti|t1|tproof|every)\b"),
}
ENDS_IN_A_REFERENCE = _pattern(r"\b(no|number|ref|reference|source|drawing|dwg|date)$")
LIFETIME = _pattern(r"life|\bage\b|mission|warrant")
# Fractions under the bare name of such a device may be its failure rate or its PFDavg.
ACCESSORY = _pattern(
    r"^(actuator|solenoid|sov|booster|positioner|barrier|isolator|relay|contactor)s?$"
)
TIMES_A_YEAR = _pattern(r"freq.* (per year|pa)$")
OF_TESTS = _pattern(r"test|insp|calib")
# These headers spare a question about a column whose cells alone would raise one.
PRESSURE = _pattern(r"press\w*|\w*druck|\w*druk|presi[oó]n|\bset\b|\b(m?bar|psi|[km]pa)[ga]?\b")
NO_FIGURE = _pattern(
    rf"{PRESSURE.pattern}|\b(no|nos|nr|n[°º]|num|number|id|ref|rev|revision|issue|page|sheet|qty|count"
    r"|item|code|size|dn|nps|od|pn|sch|kg|lbs?|°\w?|make|maker|model|order|row|unit|area|train|loop)\b|#"
    r"|serial|drawing|dwg|p ?& ?id|quantity|diam|\bbore|length|height|elevation|weight|temp|flow"
    r"|capacity|orifice|rating|schedule|range|setp|setting|trip (point|value)|response|closing"
    r"|safety time|delay|built|manufact|price|cost|insul|coat|clad|lining|allowance|priority"
)
NO_POP_PRESSURE = _pattern(
    r"design|mawp|operat|working|back|cdtp|cold|reseat|blow|over|reliev|left|hydro|leak|tight|m(ax|in)"
)
NO_INTERVAL = _pattern(r"\bage\b|warrant|lead|delivery|remaining")
NOT_A_RESULT = _pattern(r"cause|case|scenario|hazard|action|position|\bmode\b")
DATE_OF_A_DOCUMENT = _pattern(r"\brev|issue|creat|modif|chang|updat|print|approv|export|enter")
STATUS = _pattern(r"status|\bstate\b|disposition")
POSSIBLE_RESULT = _pattern(r"result|outcome|found|pass\W|pre[\W_]?(test|pop)|condition$")
# Cells under the first may show another kind of device. Those under the second choose generic data.
DEVICE_TYPE = _pattern(r"\b(type|style|kind|device)\b")
TYPE_OR_SERVICE = _pattern(r"\b(type|style|kind|design$|service|fluid|medium|duty)\b")
