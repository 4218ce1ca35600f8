"""Shows what was ignored, assumed and converted in reading a site."""

from textwrap import shorten

from nicegui import ui

import proofplan
from portfolios.schema.problems import Code, counted
from proofplan.api.editing import assumed_counts
from proofplan.web.parts import grids
from proofplan.wording import screens as wording
from proofplan.wording.labels import name_in_words
from proofplan.wording.remedies import with_saved_flags

_LONGEST_DEFAULT = 80
WARNING, IGNORED, ASSUMED = TO_LOOK_AT = "Warning", "Ignored", "Assumed"
CONVERTED, DEFAULT = "Converted", "Default"
_KINDS = {"warning": WARNING, "ignored": IGNORED, "converted": CONVERTED}
_NOTE_COLUMNS = [
    grids.column("kind", "What", 105, "state"),
    grids.column("place", "Where", 270, wrapText=True, autoHeight=True),
    grids.column("text", "Detail", 200, "wide", wrapText=True, autoHeight=True),
]


def draw_notes(notes: list[grids.Row]) -> ui.aggrid:
    return grids.grid("What was ignored, assumed and converted", _NOTE_COLUMNS, notes)


def note_rows(site: proofplan.Site) -> list[grids.Row]:
    """Return a grid row for each note, assumed column and default, the most important first."""

    def row(kind: str, table: str, column: str, text: str) -> grids.Row:
        text = wording.on_screen(text)
        place = ": ".join(map(name_in_words, filter(None, (table, column))))
        return {"kind": kind, "place": place, "text": text}

    def noted(kind: str) -> list[grids.Row]:
        own = (
            note for note in site.notes if note.kind == kind and note.code is not Code.RECOGNISED
        )
        return [
            row(
                _KINDS[kind],
                note.table,
                note.column,
                with_saved_flags(note.cause) if note.is_from_import else note.cause,
            )
            for note in own
        ]

    assumed = [
        row(ASSUMED, table, column, f"in {counted(count, 'row')}")
        for table, column, count in assumed_counts(site)
    ]
    defaults = [
        row(DEFAULT, each.table, each.column.replace(".", ", "), _short(each.text))
        for each in sorted(site.defaults, key=lambda each: each.table == "settings")
    ]
    return [*noted("warning"), *noted("ignored"), *assumed, *noted("converted"), *defaults]


def _short(text: str) -> str:
    return shorten(text, _LONGEST_DEFAULT, placeholder=" …")
