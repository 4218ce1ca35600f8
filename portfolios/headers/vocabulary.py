"""Other names for tables and columns. Case, spacing, punctuation and units do not matter."""

from itertools import permutations, product


def _names(**lists: str) -> dict[str, tuple[str, ...]]:
    return {name: tuple(map(str.strip, text.split(","))) for name, text in lists.items()}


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
) | {"class": ("target SIL", "SIL target", "required SIL", "SIL class", "integrity class")}

# These give way to any other header for the same column.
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

# These hold one over the column's value.
_MEAN_TIMES = "MTBF, MTTF, MTTFd, MTBFd"
RECIPROCAL_ALIASES = _names(
    target_pfd="RRF, target RRF, required RRF, RRF target, risk reduction factor",
    lambda_du_per_hour=_MEAN_TIMES,
    lambda_fto_per_hour=_MEAN_TIMES,
    current_interval_months="tests per year, proof tests per year, inspections per year",
    demand_rate_per_year="time between demands, demand interval",
)

# The wide layout: a group's name before or after an element's column.
ELEMENT_GROUPS = _names(
    sensor="sensors, initiator, input, transmitter",
    logic="logic solver, solver, PLC, LS",
) | {"final element": ("final elements", "final", "FE", "valve", "output")}
GROUP_ALIASES = _names(element="tag, tags, tag no, name", device="type")
# These are clear only beside a group's name.
NAMED_GROUP_ALIASES = _names(
    element="tag number, tag numbers, tag nos, tag name, tag id, item, id, equipment, instrument, "
    "device tag, instrument tag, equipment tag, valve tag, sensor tag",
    voting="config, configuration, arch, redundancy, voting logic, voting arrangement",
    current_interval_months="test period, proof test period, test frequency, proof test frequency, "
    "proof test, proof test interval T1, proof test interval TI, test interval T1, Tproof",
)

_WHOSE = ("", "total", "overall", "SIF", "loop", "system", "subsystem")
_HOW = ("", "achieved", "calculated", "actual", "verified", "resulting", "result", "results")


def _figure_names(*figures: str) -> tuple[str, ...]:
    """A figure with the words that say it is a result, in any order."""
    choices = product(_WHOSE, _HOW, figures)
    return tuple({" ".join(order).strip() for each in choices for order in permutations(each)})


COLUMN_ALIASES["stated_pfd"] = _figure_names("PFD", "PFDavg", "PFD average", "average PFD")
RECIPROCAL_ALIASES["stated_pfd"] = _figure_names("RRF", "risk reduction factor")

# Registers often use these headers for prose. A column with none of the keywords is not ours.
OFTEN_PROSE = ("consequence", "sensor")
