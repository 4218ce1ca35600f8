"""Runs one import of records, which joins any number of files to a site's history."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from portfolios.cells.device_tags import device_key
from portfolios.checking.drafts import Draft, ProblemLog
from portfolios.importing.joining import Join
from portfolios.importing.maintenance_systems.job_finder import JobFinder
from portfolios.importing.maintenance_systems.lists import ExportedList
from portfolios.importing.maintenance_systems.work_orders import (
    MAXIMO_ORDERS,
    SAP_ORDERS,
    order_records,
)
from portfolios.importing.maintenance_systems.work_packs import WORK_PACK, pack_records
from portfolios.importing.row_filters import rows
from portfolios.importing.row_filters.tags import join_tags, split_lists
from portfolios.layouts.columns import SheetColumns, SheetMapping
from portfolios.layouts.recognising import fit_of
from portfolios.layouts.results import Reading
from portfolios.loading.opened_site import OpenedSite
from portfolios.loading.site_sheets import file_sheets
from portfolios.messages import message, option
from portfolios.schema.history import RECORD_KEY
from portfolios.schema.months import month_offsets
from portfolios.schema.problems import Code, InputError, Problem, listed
from portfolios.site import Site
from portfolios.sources.sheets import Sheet


@dataclass(frozen=True)
class JoinedRecords:
    """Holds the site with the new records in its history, and the notes made in reading them."""

    site: Site
    notes: tuple[Problem, ...]


def recognised(sheet: Sheet) -> ExportedList | None:
    """Return the sheet as a work pack or a list of work orders, if it is one."""
    layouts = (WORK_PACK, SAP_ORDERS, MAXIMO_ORDERS)
    return next(filter(None, (layout.find(sheet) for layout in layouts)), None)


class RecordsImport:
    """Joins records from any number of files to a site in memory. Nothing is written here."""

    def __init__(
        self,
        site: OpenedSite,
        keep: Mapping[str, str],
        skip: Mapping[str, str],
        reading: Mapping[str, str],
    ) -> None:
        self._path, self._keep, self._skip = site.files.place.path, keep, skip
        self._finder = JobFinder(site.site)
        # Copies, so that `site` still tells what its files hold.
        self._loader = copy(site.loader)
        self._loader.log = ProblemLog(notes=list(site.loader.log.notes))
        self._existing = replace(
            site.reading, drafts=dict(site.reading.drafts), figures=list(site.reading.figures)
        )
        self._options = self._loader.options_with(dict(reading))
        self._rules = self._loader.rules(self._options, ())
        self._tags = {device_key(tag): tag for tag in self._finder.table_of}

    def join(self, files: Sequence[Path]) -> JoinedRecords:
        log = self._loader.log
        first_note = len(log.notes)
        for file in files:
            sheets = file_sheets(file, lambda: self._options.encoding)
            label = file.name if len(files) == 1 else f"{file.parent.name}/{file.name}"
            named = [
                replace(sheet, name=label if len(sheets) == 1 else f"{label}, sheet {sheet.name}")
                for sheet in sheets
            ]
            readings = [reading for sheet in named for reading in self._read(sheet)]
            if not readings:
                cause = "It is no work pack, list of work orders or log of tests"
                remedy = message(
                    "A log needs a tag and a date; to name its columns, use ",
                    option(function="import_register"),
                )
                log.problems.append(Problem(label, cause=cause, remedy=remedy))
            for reading in readings:
                if len(reading.drafts.get("history", ())):
                    new = {"history": _without_repeats(reading.drafts["history"])}
                    Join(self._existing, log, [], set(), set()).add(Reading(new))
        notes = tuple(dict.fromkeys(log.notes[first_note:]))
        if log.problems:
            raise InputError(log.problems)
        site = self._loader.checked(self._existing, self._path)
        history, settings = site.history, site.settings
        far = history[month_offsets(history["date"], settings.start) >= settings.horizon_months]
        if days := listed(
            f"{tag} on {day:%Y-%m-%d}" for tag, day in far[["tag", "date"]].to_numpy()
        ):
            text = f"Past the plan's horizon; check {days}."
            notes += (Problem.note("warning", "history", "date", text),)
        return JoinedRecords(site, notes)

    def _read(self, sheet: Sheet) -> Iterator[Reading]:
        """Yield the history records of a sheet. It yields nothing if it is of no known kind."""
        log = self._loader.log
        if not (found := recognised(sheet)):
            if fit_of(sheet, "history").has("tag", "date"):
                yield self._history(sheet, is_log=True)
            elif (sheet.grid.cells != "").any():
                log.note("ignored", sheet.name, "", "it holds no records")
            return
        if found.layout is WORK_PACK:
            layers = list(pack_records(found))
        else:
            style = replace(self._rules.style, serial_offset_days=sheet.grid.serial_offset_days)
            layers = order_records(found, self._finder, style, self._keep, self._skip)
            log.note("converted", sheet.name, "", f"read as {found.layout.name}", Code.RECOGNISED)
        log.notes += found.notes()
        yield Reading()
        yield from (self._history(found.as_history(own), is_log=False) for own in layers if own)

    def _history(self, sheet: Sheet, is_log: bool) -> Reading:
        prepare = partial(self._prepare, is_log=is_log)
        return self._loader.read(sheet, SheetMapping("history"), self._rules, prepare)

    def _prepare(self, columns: SheetColumns, is_log: bool) -> None:
        if is_log:
            rows.apply_rules(columns, self._keep, self._skip)
            split_lists(columns, set(), self._tags)
            rows.take_as_tests(columns)
        join_tags(columns, self._tags, is_log)


def _without_repeats(records: Draft) -> Draft:
    """Return the records with only the first of any rows that say just the same."""
    names = [*RECORD_KEY, "result", "failure_mode", "reference", "pop_pressure", "measured_wall_mm"]
    keys = zip(*(records.values[name].astype(str).tolist() for name in names), strict=True)
    first = {key: position for position, key in reversed(list(enumerate(keys)))}
    return Draft.joined([records], np.array(sorted(first.values()), dtype=np.int64))
