"""Draws the Data screen: what was read, ignored and assumed, and the site's tables and forms."""

from collections.abc import Callable
from functools import partial

from portfolios.schema.problems import counted
from portfolios.writing import tables_with_rows
from proofplan.web.parts import widgets as w
from proofplan.web.parts.notes import TO_LOOK_AT, draw_notes, note_rows
from proofplan.web.parts.questions import draw_open_questions
from proofplan.web.parts.tab import Tab
from proofplan.web.parts.uploading import drop_zone
from proofplan.web.screens.data import evidence, forms, mapping, settings, tables
from proofplan.web.state import uploads
from proofplan.web.state.intake import Intake
from proofplan.wording.labels import name_in_words


def draw(tab: Tab) -> None:
    work = tab.work
    if work.intake:
        mapping.draw(tab, work.intake)
        return
    if work.site is None:
        with w.card("There is no data yet"):
            _draw_drop_zone(tab)
        return
    pages: dict[str, Callable[[Tab], None]] = {
        "Overview": _draw_overview,
        "Tables": tables.draw,
        "Crews": forms.draw_crews,
        "Shutdowns": forms.draw_shutdowns,
        "Categories": forms.draw_categories,
        "Guard-rails": forms.draw_site_rules,
        "Settings": settings.draw,
        "Evidence": evidence.draw,
    }
    with w.title_bar("Data"):
        w.button("Add a register", partial(_ask_for_files, tab), icon="add")
        w.link_button("Download the site", tab.address("files/site.xlsx"))
        if not work.plan:
            w.button("Go on to the plan", partial(tab.go, "plan"), "main")
    w.paged(tab.memory, "data_page", {name: partial(each, tab) for name, each in pages.items()})


def _ask_for_files(tab: Tab) -> None:
    with tab.dialog():
        w.heading("Add a register")
        w.text("Its rows are joined to the site by tag: more assets, a newer export, test records.")
        _draw_drop_zone(tab)


def _draw_drop_zone(tab: Tab) -> None:
    def begin(dropped: list[uploads.Upload]) -> None:
        work = tab.work
        folder = uploads.keep_originals(work.folder, uploads.unpacked(dropped))
        work.intake = Intake.of_folder(folder, work.site_folder if work.site else None)

    async def take(dropped: list[uploads.Upload]) -> None:
        tab.close_dialog()
        await tab.change("Reading the files", partial(begin, dropped))

    drop_zone(tab, "Drop workbooks, CSV files or a zip here", take)


def _draw_overview(tab: Tab) -> None:
    site = tab.work.require_site()
    notes = note_rows(site)
    draw_open_questions(tab)
    if doubts := sum(each["kind"] in TO_LOOK_AT for each in notes):
        w.banner(
            "warn", f"There is no error, but {counted(doubts, 'point')} to look at, listed first."
        )
    elif any(each.table != "settings" for each in site.defaults):
        w.banner("info", "There is no error. Some values are defaults, so check them below.")
    else:
        w.banner("good", "There is no error, and nothing was ignored or assumed.")
    with w.box("split fill"):
        with w.card("What was read", classes="scroll") as read:
            read.style("flex: 0 0 270px")
            names = {name_in_words(name): name for name in tables_with_rows(site)}
            w.table(
                ("Table", "Rows"),
                ((label, f"{len(site.table(name)):,}") for label, name in names.items()),
                lambda label: tab.go(
                    "data", data_page="Tables", table=names[label], table_search=""
                ),
                "numbers",
            )
        draw_notes(notes)
