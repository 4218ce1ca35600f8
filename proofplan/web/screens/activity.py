"""Draws the Activity screen: each revision of the site, the rows that it changed, and Restore."""

from functools import partial
from pathlib import Path

from nicegui import ui

import proofplan
from portfolios.schema.problems import listed
from proofplan.api.revisions import revisions_and_trouble
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.grids import column
from proofplan.web.parts.tab import Tab
from proofplan.wording.revisions import change_totals, revision_time

_REVISIONS = [
    column("revision", "Revision", 105, "whole"),
    column("when", "When", 145),
    column("who", "Who", 130, tooltipField="who"),
    column("what", "What", 200, "wide"),
]
_CHANGES = [
    column("file", "File", 150, tooltipField="file"),
    column("row", "Row", 85, "whole"),
    column("change", "Change", 105),
    column("name", "Name", 130, tooltipField="name"),
    column("column", "Column", 190, tooltipField="column"),
    column("old", "Before", 150, "wide"),
    column("new", "After", 150, "wide"),
]
_MOST_CHANGES_SHOWN = 5_000
_FAULTS_SHOWN = 4
_NOT_YET_RECORDED = "Edited outside proofplan. This becomes a revision with the next change."


def draw(tab: Tab) -> None:
    work = tab.work
    found, trouble = revisions_and_trouble(work.site_folder)
    w.title_bar("Activity", "Every change to the site is kept, and any can be brought back.")
    if trouble:
        w.banner("warn", trouble)
    if not found:
        w.placeholder("history", "There are no revisions yet", "The next change will start them.")
        return

    async def show(revision: grids.Row) -> None:
        await _draw_changes(tab, details, revision)

    rows = [vars(each) | {"when": revision_time(each.when)} for each in reversed(found)]
    if work.saved.last_change is None:
        rows.insert(0, {"revision": None, "when": "", "who": "", "what": _NOT_YET_RECORDED})
    grids.grid("Revisions", _REVISIONS, rows, show).style("flex: 0 0 34%; min-height: 140px")
    details = w.box("stack fill")
    ui.timer(0, partial(show, rows[0]), once=True)


async def _draw_changes(tab: Tab, place: ui.element, revision: grids.Row) -> None:
    work, number, found = tab.work, revision["revision"], []

    def compare() -> None:
        found.append(proofplan.revision_changes(work.site_folder, number))

    if not await tab.run("Comparing", compare, place) or place.is_deleted:
        return
    changes, last = found[0], work.saved.last_change
    with place.clear():
        with w.box("line"):
            title = f"Revision {number}" if number else "Since the latest revision"
            w.heading(f"{title}: {change_totals(changes)}").classes("grow")
            ask = partial(_ask_to_restore, tab, revision)
            restore = w.button("Restore this revision", ask, icon="restore")
            restore.set_enabled(bool(number) and (last is None or last.revision != number))
        if len(changes) > _MOST_CHANGES_SHOWN:
            w.text(f"The first {_MOST_CHANGES_SHOWN:,} are listed.", "soft small")
        grids.grid("Changed rows", _CHANGES, changes.head(_MOST_CHANGES_SHOWN)).classes("fill")


def _ask_to_restore(tab: Tab, revision: grids.Row) -> None:
    number = revision["revision"]

    async def restore() -> None:
        if await tab.change("Restoring", partial(tab.work.restore, number), errors):
            tab.tell("good", f"The site is as it was in revision {number}.")

    with tab.dialog():
        w.heading(f"Restore revision {number}?")
        w.text(f"{revision['when']}, {revision['who']}: {revision['what']}", "lines")
        w.banner(
            "warn",
            "The whole site goes back to that state, including its test records. The later "
            "revisions stay in this list, so you can bring any of them back.",
        )
        errors = w.box()
        w.button("Restore it", restore, "main").classes("start")


def ask_to_undo(tab: Tab) -> None:
    newest, last = tab.work.saved.last_change, tab.work.saved.to_undo
    if newest is None or last is None:
        tab.tell("info", "There is nothing to undo. Activity has every earlier state of the site.")
        return

    async def undo() -> None:
        if await tab.change("Undoing", partial(tab.work.undo, newest), errors):
            tab.tell("good", f"This has been undone: {last.what}")

    with tab.dialog():
        w.heading("Undo the last change?")
        w.text(f"{revision_time(last.when)}, {last.who}: {last.what}", "lines")
        errors = w.box()
        w.button("Undo it", undo, "main").classes("start").props("autofocus")


def draw_outside_changes(tab: Tab) -> None:
    """Say what another program or a person has done to the site's files, above any screen."""
    work = tab.work
    show = partial(tab.go, "activity")
    if work.saved.error and work.site:
        message = (
            "The site's files have faults now. What you see is the site as it was before, and it "
            "cannot be changed or planned. Fix the files, or restore a revision."
        )
        with w.banner("bad", f"{message}\n{_first_lines(work.saved.error)}"):
            w.button("Activity", show, "quiet")
    elif changed := work.saved.changed_outside:
        message = f"{listed(changed, 4)} changed outside this application. You see the new content."
        with w.banner("info", message):
            w.button("See what changed", show, "quiet")
    if work.original.has_changed:
        message = (
            f"This work is a copy of {work.choices.original}, which has changed since. The copy "
            "does not have those changes."
        )
        copy = partial(tab.workspace.resume_from, Path(work.choices.original))
        with w.banner("warn", message):
            w.button("Open a new copy", partial(tab.find_and_open, "Opening", copy), "quiet")


def _first_lines(text: str) -> str:
    return "\n".join(text.splitlines()[:_FAULTS_SHOWN])
