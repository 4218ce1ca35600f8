"""Gives a failure rate to a group that has only a PFDavg at a stated interval.

A group's PFDavg is a sum of terms in T^0 to T^n, where T is the interval and n = N - M + 1
failures defeat it. A register gives only the sum. When T grows the worst case is that all of it is
the highest term, so the group gets the rate at which independent failures alone give the figure.
When T shrinks the worst case is that all of it is constant, so a shorter interval earns no credit.
"""

import numpy as np

from models.arrays import HOURS_PER_MONTH, BoolArray
from models.safety_function.equivalent_rate import failures_per_interval
from models.safety_function.voting import parse_voting
from portfolios.checking.drafts import Draft, ProblemLog
from portfolios.messages import message, option
from portfolios.schema.problems import Code, Problem, counted

# A stated PFDavg includes all of these, so they must add nothing to it.
_ALREADY_INCLUDED = {
    "beta": 0.0,
    "partial_coverage": 0.0,
    "full_coverage": 1.0,
    "lambda_dd_per_hour": 0.0,
    "beta_d": 0.0,
    "mttr_hours": 0.0,
    "mrt_hours": 0.0,
}


def rates_from_stated(group: Draft, method: str, has_devices_table: bool, log: ProblemLog) -> bool:
    """Fill the rates of rows that have only a PFDavg, and limit their intervals.

    Return whether there were any such rows.
    """
    values, raw = group.values, group.origins[0]
    rateless = group.left_blank("lambda_du_per_hour")
    rateless &= (values["device"] == "") | (not has_devices_table)
    wanted = rateless & ~group.left_blank("stated_pfd")
    if "stated_pfd" in raw.cells and "lambda_du_per_hour" not in raw.cells:
        empty, remedy = rateless & ~wanted, "Fill it in, or clear the group's other cells"
        group.unread["lambda_du_per_hour"] = empty
        log.problems += [
            group.problem(row, "stated_pfd", "It is blank", remedy, Code.BLANK)
            for row in np.flatnonzero(empty).tolist()
        ]
    if not wanted.any():
        return False
    header, months = raw.headers["stated_pfd"], values["current_interval_months"]
    _ask_for_intervals(group, wanted, log)
    unvoted = wanted & group.left_blank("voting")
    values["voting"] = np.where(unvoted, "1oo1", values["voting"]).astype(object)
    redundant = np.zeros(len(group), dtype=bool)
    for text in set(values["voting"][wanted].tolist()) - {""}:
        rows = wanted & (values["voting"] == text)
        if text != "1oo2D":  # the only D architecture that has a model of its own
            text = values["voting"][rows] = text.removesuffix("D")
        try:
            needed, channels, _ = parse_voting(text)
        except ValueError:  # the table's own rule reports it
            continue
        exposure = failures_per_interval(values["stated_pfd"][rows], needed, channels, method)
        values["lambda_du_per_hour"][rows] = exposure / (months[rows] * HOURS_PER_MONTH)
        redundant |= rows & (needed < channels)
    failed = wanted & np.isnan(values["lambda_du_per_hour"])
    group.unread["lambda_du_per_hour"] = ~group.was_read("lambda_du_per_hour") | failed
    for name, value in _ALREADY_INCLUDED.items():
        values[name] = np.where(wanted, value, values[name])
    values["stated_interval_months"] = np.where(wanted, months, values["stated_interval_months"])
    values["lambda_sd_per_hour"] = np.where(wanted, np.nan, values["lambda_sd_per_hour"])
    values["stated_pfd"] = np.where(wanted, np.nan, values["stated_pfd"])  # nothing to compare

    text = f"a PFDavg at the stated interval stands in for a rate ({_rows(wanted)})"
    log.notes += [
        Problem.note("converted", raw.label, header, text),
        Problem.note("converted", raw.label, "", _CONVERTED),
    ]
    _limit_intervals(group, wanted, unvoted, redundant & (method != "iec"), log)
    return True


def _limit_intervals(
    group: Draft, stated: BoolArray, unvoted: BoolArray, levels_off: BoolArray, log: ProblemLog
) -> None:
    """Bar each change of interval after which the calculated PFDavg could be too low."""
    values, raw = group.values, group.origins[0]
    months = values["current_interval_months"]
    locked = stated & ~np.isnan(values["current_partial_interval_months"])
    values["locked"] = np.where(locked, 1.0, values["locked"])
    shortest, longest = values["min_interval_months"], values["max_interval_months"]
    values["min_interval_months"] = np.where(stated & ~locked, np.fmax(shortest, months), shortest)
    values["max_interval_months"] = np.where(
        unvoted | levels_off, np.fmin(longest, months), longest
    )
    log.notes += [
        Problem.note("warning", raw.label, raw.headers["stated_pfd"], text)
        for rows, text in (
            (
                unvoted,
                message(_UNVOTED.format(_rows(unvoted)), option(fill={"voting": "1oo1"}), "."),
            ),
            (levels_off, _LEVELS_OFF.format(_rows(levels_off))),
            (locked, _LOCKED.format(_rows(locked))),
        )
        if rows.any()
    ]


def _rows(which: BoolArray) -> str:
    return counted(int(which.sum()), "row")


_CONVERTED = (
    "a rate made from a PFDavg is the one that gives that figure from independent failures alone, "
    "and is not the device's real rate. When the interval is lengthened, the figure grows as fast "
    "as the voting allows. Part of it may not fall with more testing, so a shorter interval "
    "earns no credit, and min_interval_months keeps the planner from choosing one"
)
_UNVOTED = (
    "In {} the PFDavg has no voting, so how fast it grows is unknown. It is taken as 1oo1, and "
    "max_interval_months allows no longer interval. Give the voting, or "
)
_LEVELS_OFF = (
    "In {} a redundant group's stated PFDavg could grow faster than the exact method lets it, so "
    'max_interval_months allows no longer interval. Set pfd_method = "iec" and read it again.'
)
_LOCKED = (
    "In {} the PFDavg takes unknown credit for a partial test, so today's intervals are locked. "
    "Give failure rates and coverages to have them planned."
)


def _ask_for_intervals(group: Draft, wanted: BoolArray, log: ProblemLog) -> None:
    """Report the rows that state a PFDavg without the interval that it is for."""
    raw, lacking = group.origins[0], wanted & group.left_blank("current_interval_months")
    cause = "A PFDavg can stand in for a rate only with the test interval that it is for"
    remedy = message(
        "Give the interval, or import with ", option(fill={"test interval": "12 months"})
    )
    code = Code.PFD_WITHOUT_INTERVAL
    if lacking.any() and (lacking == wanted).all():
        log.problems.append(
            Problem(raw.label, None, raw.headers["stated_pfd"], "", cause, remedy, code)
        )
    else:
        rows = np.flatnonzero(lacking).tolist()
        log.problems += [group.problem(row, "stated_pfd", cause, remedy, code) for row in rows]
