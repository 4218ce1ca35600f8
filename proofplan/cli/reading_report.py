"""Reports how a site was read, as text or as JSON."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

from optimizer.presentation.text_tables import plain, table_lines
from portfolios.importing.proposing import MappedColumn
from portfolios.messages import option
from portfolios.schema.problems import Code, InputError, counted
from portfolios.schema.questions import Question, open_questions, questions_of
from portfolios.site import Site
from portfolios.writing import tables_with_rows
from proofplan.api.importing import ImportedRegister
from proofplan.wording.questions import (
    GENERIC_TYPE_HEADERS,
    HOW_TO_ANSWER,
    generic_type_rows,
    questions_effect,
    questions_heading,
)

_TITLES = {"warning": "Warnings", "ignored": "Ignored", "converted": "Conversions"}
_LONGEST_DEFAULT, _LONGEST_SAMPLE, _LONGEST_WORDS = 160, 18, 40
_TYPES_SHOWN = 40


def reading_report(site: Site, *, after_import: bool = False) -> str:
    """Return the verdict, the notes and the defaults of a site as text.

    An import has shown its mapping already, so after one the notes that repeat it are left out, as
    are the defaults and the notes of earlier imports.
    """
    lines, notes = [], site.notes
    if after_import:
        notes = tuple(n for n in notes if n.code is not Code.RECOGNISED and not n.is_from_import)
    for kind, title in _TITLES.items():
        lines += _section(title, (str(note) for note in notes if note.kind == kind))
    rows = ", ".join(f"{name} {count:,}" for name, count in _rows(site).items())
    warnings = sum(note.kind == "warning" for note in notes)
    doubts = f", {counted(warnings, 'warning')}" * bool(warnings)
    verdict = [f"{site.settings.name}: no errors{doubts}. Rows: {rows}.", f"Digest: {site.digest}"]
    if after_import:
        return _printable([*lines, *verdict])
    lines += _section("Defaults", (_cut(str(d), _LONGEST_DEFAULT) for d in site.defaults))
    return _printable([*question_lines(open_questions(site)), *verdict, "", *lines]).rstrip()


def import_report(done: ImportedRegister) -> str:
    """Return an import's open questions, the generic data that it gave, and its notes."""
    lines = _asked(done.questions)
    if lines:
        again = f"To answer, import the file again with {option(overwrite=True)} and that option."
        lines += [f"{questions_effect(done.questions)} {again}", ""]
    if types := generic_type_rows(done.generic_types):
        shown = ((_cut(words, _LONGEST_WORDS), *rest) for words, *rest in types[:_TYPES_SHOWN])
        rows = [tuple(map(str.lower, GENERIC_TYPE_HEADERS)), *shown]
        lines += ["Generic data:", *table_lines(rows, [False, True, False, True, True])]
        if rest := len(types[_TYPES_SHOWN:]):
            lines.append(f"and {rest:,} more, which --json lists")
        lines += [f"To correct a type, give {option(types={'*WORD*': 'TYPE'})}.", ""]
    return _printable([*lines, ""]) + reading_report(done.site, after_import=True)


def with_questions(error: InputError) -> str:
    """Return an import's error, after any questions about columns that it does not name itself."""
    named = {(each.table, each.column) for each in error.problems}
    asked = [q for q in questions_of(error) if q.column and (q.sheet, q.column) not in named]
    return f"{_printable(_asked(asked))}\n\n{error}" if asked else str(error)


def _asked(questions: Sequence[Question]) -> list[str]:
    """Return some questions, each with the options that give its answers."""
    lines = [f"{questions_heading(questions)}:"] if questions else []
    for question in questions:
        lines += [f"- {question.text}", *(f"    {answer}" for answer in question.answers)]
    return lines


def question_lines(questions: Sequence[str]) -> list[str]:
    """Return the open questions of a site, and what follows from them, to head a summary."""
    if not questions:
        return []
    listing = (f"- {plain(each)}" for each in questions)
    ending = f"{questions_effect(questions)} {HOW_TO_ANSWER}"
    return [f"{questions_heading(questions)}:", *listing, ending, ""]


def reading_json(site: Site) -> dict[str, Any]:
    return {
        "open_questions": open_questions(site),
        "valid": True,
        "site": site.settings.name,
        "input_digest": site.digest,
        "rows": _rows(site),
        "errors": [],
        "notes": [note.to_dict() for note in site.notes],
        "defaults": [str(each) for each in site.defaults],
    }


def errors_json(error: InputError) -> dict[str, Any]:
    return {"valid": False, "errors": [each.to_dict() for each in error.problems]}


def mapping_report(columns: Sequence[MappedColumn]) -> str:
    """Return a table for each sheet, of its headers and what each is read as."""
    lines = []
    for sheet, own in groupby(columns, key=lambda column: column.sheet):
        rows = [("header", "read as", "basis", "first value")]
        rows += [(c.header, c.target or "-", c.basis, _cut(c.sample, _LONGEST_SAMPLE)) for c in own]
        lines += [f"{sheet}:", *table_lines(rows, [False] * 4), ""]
    return _printable(lines)


def _rows(site: Site) -> dict[str, int]:
    return {name: len(site.table(name)) for name in tables_with_rows(site)}


def _section(title: str, items: Iterable[str]) -> list[str]:
    lines = [f"- {item}" for item in items]
    return [f"{title}:", *lines, ""] if lines else []


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def _printable(lines: Iterable[str]) -> str:
    return "\n".join(map(plain, lines))
