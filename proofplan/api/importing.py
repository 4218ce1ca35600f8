"""Holds the public function that turns a register with headers of its own into a site."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from optimizer.presentation.shown import Shown
from portfolios.importing.given_types import GenericType
from portfolios.importing.job import ImportOptions, RegisterImport
from portfolios.importing.mappings import load_mappings, mappings_content
from portfolios.importing.proposing import MappedColumn
from portfolios.loading.site_files import SiteFiles
from portfolios.schema.problems import InputError
from portfolios.schema.questions import Answer, Question
from portfolios.site import Site
from proofplan.api.cautious_answers import with_open_questions
from proofplan.site_files.changing import JOINED, SiteChange, changing
from proofplan.site_files.saving import check_target, is_in_use, new_files


@dataclass(frozen=True, repr=False)
class ImportedRegister(Shown):
    r"""Holds the checked site that `import_register` gives, and how each column was read.

    Attributes:
        site: The whole site. Its `notes` say what was converted or left out.
        columns: An entry for each column of the register, with its `sheet`, its `header`, the
            `target` that it was read as, the `basis` for that, and a `sample` cell.
        questions: What is still open. Each has its `column`, its `text`, and its likely `answers`.
            An answer has a `label`, and the `options` of `import_register` that give it.
        generic_types: An entry for each service or type that was given generic data, with its
            `words`, its number of `rows`, the type that it was `taken_as`, and `rate_per_hour`.

    Example:
        >>> _ = Path("valves.csv").write_text("Valve No,Area\nPSV-1,Boilers\nPSV-2,Boilers\n")
        >>> done = proofplan.import_register("valves.csv", starting_values=True)
        >>> [(column.header, column.target) for column in done.columns]
        [('Valve No', 'tag'), ('Area', 'unit')]
    """

    site: Site
    columns: tuple[MappedColumn, ...]
    questions: tuple[Question, ...] = ()
    generic_types: tuple[GenericType, ...] = ()

    @property
    def guesses(self) -> tuple[MappedColumn, ...]:
        """Return the columns that were matched by a similar name or by their cells. Check these.

        Example:
            >>> [column.header for column in done.guesses]
            ['Valve No']
        """
        return tuple(column for column in self.columns if column.basis == "GUESS")

    def shown(self) -> tuple[str, pd.DataFrame]:
        table = pd.DataFrame(map(vars, self.columns)).rename(columns={"target": "read as"})
        asked = "".join(f"Open question: {each.text}\n" for each in self.questions)
        return f"{asked}{self.site.settings.name}: how each column was read", table


def import_register(
    register: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    table: str | None = None,
    sheet: str | Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
    fill: Mapping[str, Any] | None = None,
    starting_values: bool = False,
    ignore: str | Sequence[str] = (),
    carry: str | Sequence[str] = (),
    keep: Mapping[str, str] | None = None,
    skip: Mapping[str, str] | None = None,
    values: Mapping[str, Mapping[str, Any]] | None = None,
    repeated_tags: str | None = None,
    date_order: str | None = None,
    decimal_mark: str | None = None,
    encoding: str | None = None,
    length_unit: str | None = None,
    mapping: str | PathLike[str] | None = None,
    save_mapping: str | PathLike[str] | None = None,
    overwrite: bool = False,
    on_mapping: Callable[[Sequence[MappedColumn]], None] | None = None,
    by: str | None = None,
    answers: Mapping[str, str] | None = None,
    types: Mapping[str, str] | None = None,
    on_question: Callable[[Question], Answer | None] | None = None,
) -> ImportedRegister:
    r"""Read a plant's own register as a site, or join it to a site that exists.

    docs/importing.md explains how columns are matched, and what each option is for.

    Parameters:
        register: A CSV file or a workbook.
        out: The site's folder or .xlsx file. With none, nothing is written.
        table: The table that the register holds, such as "relief_valves". Default: it is told from
            the content.
        sheet: The sheet or sheets of a workbook to read.
        columns: For a header of the register, proofplan's: `{"Cycle": "interval (years)"}`.
        fill: For a header of proofplan's, the value of its blank cells: `{"class": "SIL 2"}`.
        starting_values: Fill what the register still lacks from the built-in types of device. See
            docs/starting-values.md before you rely on them.
        ignore: Headers to leave out; * stands for any text.
        carry: Headers whose cells are added to the description, and so reach the outputs.
        keep: Read only the rows that have this cell under this header: `{"Status": "Live|Spare"}`.
        skip: Leave out the rows that have this cell under this header.
        values: Under a header, what some of its cells mean: `{"Status": {"Z9": "done"}}`.
        repeated_tags: What to do with rows of one tag. "number" numbers them, "unit" puts the unit
            before the tag, "first" keeps only the first, and "join" makes them one function.
        date_order: "dmy" or "mdy", where a date such as 01/02/2027 could be read either way.
        decimal_mark: "point" or "comma", where a number such as 1,250 could be read either way.
        encoding: The code page of a file that is not Unicode, such as "cp1250".
        length_unit: "mm", "in" or "mil", for walls whose header has no unit.
        mapping: A saved mapping to use, in place of the site's own.
        save_mapping: Where else to save the mapping, even if the register has errors.
        overwrite: Allow `out` to exist. A site there is joined with the register.
        on_mapping: A function that is called with the columns' mapping before any cell is read.
        by: Who the site's new revision is recorded under. Default: the login name.
        answers: For a header, an answer that is none of the table's columns: "result", "pop
            pressure", "set pressure", "percent off", "percent lost", "partial stroke" or
            "diagnostics".
        types: For a pattern of tags, types or services, the generic type that they are:
            `{"*DAMPF*": "steam"}`. A type of "" takes a saved pattern away.
        on_question: A function that is called with each question before anything is written. It
            returns one of the question's answers, or None to leave it open.

    Returns:
        The whole site, and how each column was read.

    Raises:
        InputError: The register holds faults, or `out` is in use. It lists every fault, led by the
            likely cure. No site is written.

    Example:
        >>> _ = Path("valves.csv").write_text("Tag,Service\nPSV-1,Steam drum\nPSV-2,Nitrogen\n")
        >>> done = proofplan.import_register("valves.csv", "boilers", starting_values=True)
        >>> done.site.relief_valves["description"].tolist()
        ['Steam drum', 'Nitrogen']
    """
    source, target = Path(register).expanduser(), None if out is None else Path(out).expanduser()
    copy = None if save_mapping is None else Path(save_mapping).expanduser()
    _check_places(source, target, copy, overwrite)
    options = ImportOptions.of(
        table=table,
        sheet=sheet,
        columns=columns,
        fill=fill,
        starting_values=starting_values,
        ignore=ignore,
        carry=carry,
        keep=keep,
        skip=skip,
        values=values,
        repeated_tags=repeated_tags,
        date_order=date_order,
        decimal_mark=decimal_mark,
        encoding=encoding,
        length_unit=length_unit,
        answers=answers,
        types=types,
    )
    given = load_mappings(Path(mapping).expanduser()) if mapping else None

    if on_question:
        present = SiteFiles.read(target) if target and is_in_use(target) else None
        trial = RegisterImport(source, options, site=present, given_mappings=given)
        options = trial.ask_one_by_one(on_question)

    def read(site: SiteFiles | None) -> tuple[RegisterImport, Site]:
        job = RegisterImport(source, options, site=site, given_mappings=given)
        job.propose()
        if on_mapping:
            on_mapping(job.columns)
        if copy:
            copy.write_bytes(
                mappings_content({each.sheet.name: each.mapping for each in job.chosen})
            )
        return job, job.read()

    if target is None:
        job, site = read(None)
        site = with_open_questions(job, site)
    else:
        with changing(target, by) as change:
            check_target(target, overwrite)  # another run may have come first
            job, site = read(change.files if change.files.contents else None)
            site = save_import(change, job, site)
    return ImportedRegister(site, (*job.columns,), (*job.questions,), (*job.generic_types,))


def save_import(change: SiteChange, job: RegisterImport, site: Site) -> Site:
    """Save the site that an import has read, and return it with its rows in the files' order."""
    site = with_open_questions(job, site)
    what, mapping = f"Imported {job.register.name}", mappings_content(job.mappings)
    if job.starts_site:
        if change.files.place.lone_file in change.files.contents:
            raise InputError(
                f"{change.files.place.path} holds no table of a site, so there is nothing to join "
                "the register to. It was not changed. Give the site another name."
            )
        change.save_files(new_files(change.files, site, mapping), what)
        return site
    return replace(change.save(site, what, JOINED, mapping), notes=site.notes)


def _check_places(register: Path, out: Path | None, copy: Path | None, overwrite: bool) -> None:
    if out:
        check_target(out, overwrite)
    if copy and copy.exists() and not (overwrite and copy.suffix == ".toml"):
        raise InputError(f"{copy} is already there. Give another name.")
    if not register.is_file():
        raise InputError(f"There is no file {register}.")
    if out and out.resolve() in (register.resolve(), register.resolve().parent):
        raise InputError(f"The register is in {out}, where the site goes. Name another place.")
