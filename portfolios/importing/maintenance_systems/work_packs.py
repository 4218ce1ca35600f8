"""Reads a work pack that has been filled in."""

from typing import Any

from portfolios.cells.reader import fold
from portfolios.headers import vocabulary
from portfolios.importing.maintenance_systems.lists import NOT_DONE, ExportedList, Layout, Row

WORK_PACK = Layout(
    "a work pack", vocabulary.WORK_PACK, (("tag",), ("event",), ("planned",), ("date",))
)
_TICKED = ("yes", "y", "x", "true")
_NOT_COPIED = ("planned", "renewed")
_WRITTEN_IN = ("date", "result", "element", "failure_mode", "pop_pressure", "measured_wall_mm")


def pack_records(pack: ExportedList) -> tuple[dict[int, dict[str, Any]], dict[int, dict[str, Any]]]:
    """Return a work pack's tests and its overhauls, each by the number of their rows."""
    tests, overhauls = {}, {}
    for row in pack.rows():
        if _was_not_done(row) or not any(map(row.text, _WRITTEN_IN)):
            pack.skip(row, "which record no work")
            continue
        record = {name: row.cell(name) for name in pack.places if name not in _NOT_COPIED}
        if not row.text("result") and (row.text("element") or row.text("failure_mode")):
            record["result"] = "fail"
        elif row.text("element") and not row.text("failure_mode"):
            record["failure_mode"] = "not stated"  # so that a pass beside it is questioned
        tests[row.number] = record
        if row.text("event") != "overhaul" and fold(row.text("renewed")) in _TICKED:
            own = {name: tests[row.number].get(name, "") for name in ("tag", "date", "done_by")}
            overhauls[row.number] = own | {"event": "overhaul"}
    return tests, overhauls


def _was_not_done(row: Row) -> bool:
    as_typed = "".join(row.texts[place] for place in row.places.get("result", ()))
    if row.text("result"):
        return bool(NOT_DONE.search(as_typed))
    return fold(as_typed) == "na" or bool(NOT_DONE.search(row.text("remarks")))
