"""Reads lists of work orders from SAP PM and Maximo. Only a test that was done counts."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from portfolios.cells import read_column
from portfolios.cells.device_tags import TOGETHER
from portfolios.cells.reader import Style
from portfolios.headers import vocabulary
from portfolios.importing.maintenance_systems.job_finder import JobFinder, Matched, bare_key
from portfolios.importing.maintenance_systems.lists import NOT_DONE, ExportedList, Layout, Row
from portfolios.messages import message, option
from portfolios.schema import ASSET_TABLES
from portfolios.schema.history import FAIL, FULL_TEST, HISTORY, OTHER, PARTIAL_TEST, PASS

SAP_ORDERS = Layout(
    "an SAP PM order list",
    vocabulary.SAP_ORDERS,
    (("reference", "key"), ("is_sap",), ("asset", "key"), ("date", "status")),
)
MAXIMO_ORDERS = Layout(
    "a Maximo work-order list",
    vocabulary.MAXIMO_ORDERS,
    (("reference",), ("status", "date"), ("asset", "key"), ("status", "type", "key")),
)
# These are the status codes of SAP PM, in English and in German, and of Maximo.
_DONE = {"CNF", "TECO", "CLSD", "RÜCK", "TABG", "ABGS"}
_DONE |= {"COMP", "CLOSE", "CLOSED", "COMPLETED", "COMPLETE"}
_DROPPED = {"NCMP", "DLFL", "DLT", "LÖVM"}
_DROPPED |= {"CAN", "CANCELLED", "CANCELED", "CANC", "CNCL", "DEFR", "DEFER"}
# The word alone is not enough: a solenoid test, or a stroke test, is no proof of the whole.
_TEST = re.compile(
    r"(proof|function\w*|trip|pop|lift|bench|full( stroke)?|loop|si[fls]|interlock|periodic|annual"
    r"|yearly|monthly|\d+ ?[my]\w*|p[sr]v|relief valve)\W*test|test\w* (and|&) (overhaul|cert)"
    r"|^\W*(\S*\d\S*\W+)*test\W*(\S*\d\S*\W*)*$|\bP[SV]S?T\b|partial stroke|prüfung|re-?cert",
    re.IGNORECASE,
)
_SAYS_FAILED = re.compile(r"\bfailed\b|did not (trip|close|open|lift)", re.IGNORECASE)
_INSPECTION = re.compile(r"insp|survey|thickness|\b(UT|NDT)\b", re.IGNORECASE)
_OTHER_WORK = re.compile(
    r"repair|\bfix|scaffold|paint|insulat|visual|prepar|lubric|greas|reparatur|(leak|lamp) test"
    r"|review|procedure|training",
    re.IGNORECASE,
)
_CORRECTIVE = {"CM", "EM", "CORRECTIVE", "EMERGENCY", "BREAKDOWN"}
_FAILED = {"FAIL", "FAILED", "BROKEN", "ACTION", "ADJREQD", "OOT", "NOK"}
_PASSED = {"PASS", "PASSED", "OK"}
_NO_PROBLEM = {"NONE", "OK", "NFF", "PASS"}
Record = dict[str, Any]


def order_records(
    orders: ExportedList,
    finder: JobFinder,
    style: Style,
    keep: Mapping[str, str],
    skip: Mapping[str, str],
) -> list[dict[int, Record]]:
    """Return the history records in a list of orders, by the number of their rows.

    An order for a route gives several records, so each goes into another of the dictionaries. The
    rows that `keep` selects are tests, whatever their descriptions say.
    """
    found: list[tuple[Row, Matched, Record]] = []
    for row in orders.rows():
        if not all(orders.meets(row, keep)) or any(orders.meets(row, skip)):
            orders.skip(row, "by your rule")
            continue
        names = row.every("asset")
        by_key = finder.by_key(row.every("key"), names)
        named = finder.by_name(names) or finder.in_text(row.text("description"))
        if not by_key and not named:
            orders.skip(row, "whose assets are not in the site", next(iter(names), ""))
            continue
        for match in by_key or filter(None, [named]):
            result = _result(row)
            why = _why_not_done(row, orders) or (
                "" if keep else _why_no_test(row, match, finder, bool(by_key))
            )
            if why and not (result == FAIL and row.text("date")):
                orders.skip(row, why, match.tag)
                continue
            partial = match.is_partial_given(row.text("description"))
            record = {
                "tag": match.tag,
                "date": row.cell("date"),
                "event": OTHER if why else PARTIAL_TEST if partial else FULL_TEST,
                "result": result,
                "failure_mode": row.text("problem") if result == FAIL else "",
                "reference": row.text("reference"),
            }
            found.append((row, match, record))
    layers: list[dict[int, Record]] = []
    for row, record in _whole_tests(found, orders, style):
        if all(row.number in layer for layer in layers):
            layers.append({})
        next(layer for layer in layers if row.number not in layer)[row.number] = record
    return layers


def _words(row: Row, name: str) -> set[str]:
    return set(re.findall(r"\w+", " ".join(row.every(name)).upper()))


def _why_not_done(row: Row, orders: ExportedList) -> str:
    """Return the reason to take an order as not done, or "" if it was done."""
    status = _words(row, "status")
    if _words(row, "is_task") & {"1", "Y", "YES", "TRUE"}:
        return "which are tasks within an order"
    if (status | _words(row, "user_status")) & _DROPPED or NOT_DONE.search(row.text("description")):
        return "which were cancelled or put off"
    if "status" in orders.places and not status & _DONE:
        return "which are still open"
    if row.text("result") and not _words(row, "result") & (_FAILED | _PASSED | {"UNKNOWN"}):
        return f"whose {orders.header('result')} is neither a pass nor a failure"
    if not re.search(r"[1-9]", row.text("date")):
        return "which are closed with no actual finish, so nothing shows that they were done"
    return ""


def _why_no_test(row: Row, match: Matched, finder: JobFinder, by_key: bool) -> str:
    """Return the reason to take an order as no test of this job, or "" if it is one."""
    text = " ".join([*row.every("description"), *row.every("type")])
    if _words(row, "type") & _CORRECTIVE or (not by_key and _OTHER_WORK.search(text)):
        return "which are repairs or other work. Record any dangerous failure that they found"
    if by_key:
        return ""
    keys = set(map(bare_key, row.every("key")))
    if keys and finder.keys_of[match.tag]:
        return "which belong to another maintenance plan than the asset's maintenance_key"
    is_inspected = finder.table_of[match.tag] in (t.name for t in ASSET_TABLES if t.is_inspected)
    if (
        _TEST.search(row.text("description"))
        or _TEST.search(row.text("type"))
        or (is_inspected and _INSPECTION.search(text))
    ):
        return ""
    return message(
        "which do not say that they are tests. Give a maintenance_key, or choose them with ",
        option(keep=""),
    )


def _result(row: Row) -> str:
    """Return an order's result: a failure, a pass, or "" if it states neither."""
    words = _words(row, "result") | _words(row, "user_status")
    has_problem = _words(row, "problem") - _NO_PROBLEM or {"NOT", "OK"} <= words
    if words & _FAILED or has_problem or _SAYS_FAILED.search(row.text("description")):
        return FAIL
    return PASS * bool(_words(row, "result") & _PASSED or words & {"PASS", "PASSED"})


def _whole_tests(
    found: list[tuple[Row, Matched, Record]], orders: ExportedList, style: Style
) -> list[tuple[Row, Record]]:
    """Return one record for an order's operations, or for the orders that cover a subsystem."""
    cells = np.fromiter((record["date"] for *_, record in found), object)
    days = read_column(cells, HISTORY.column("date"), style=style).values
    groups: dict[tuple[Any, ...], list[int]] = {}
    for n, (row, match, record) in enumerate(found):
        same = (
            days[n].astype("datetime64[M]") if match.device else record["reference"] or row.number
        )
        groups.setdefault((match.tag, record["event"], str(same)), []).append(n)
    kept = []
    for (tag, _, _), members in groups.items():
        own = [found[n] for n in sorted(members, key=lambda n: days[n])]
        devices = {match.device for _, match, _ in own}
        failed = [(row, record) for row, _, record in own if record["result"] == FAIL]
        if "" not in devices and len(devices) < len(tag.split(TOGETHER)):
            kept += [(row, record | {"event": OTHER}) for row, record in failed]
            for row, *_ in own:
                orders.skip(row, "which test only some of a subsystem's devices in a month", tag)
        elif failed:
            kept += failed if "" not in devices else failed[:1]
        else:
            # One order for the whole needs one result. Devices pass only if each has a result.
            row, _, record = min(own, key=lambda each: bool(each[2]["result"]) != ("" in devices))
            kept.append((row, record))
    return kept
