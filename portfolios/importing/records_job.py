"""Runs an import of logs alone, from any number of files. It is an import like any other."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from portfolios.importing.choosing import Chosen, choose_logs
from portfolios.importing.job import ImportOptions, RegisterImport
from portfolios.importing.mappings import Mappings
from portfolios.loading.site_files import SiteFiles
from portfolios.loading.site_sheets import file_sheets
from portfolios.messages import message, option
from portfolios.schema.problems import Problem
from portfolios.sources.file_types import Encoding
from portfolios.sources.sheets import Sheet


class RecordsImport(RegisterImport):
    """Joins logs to a site in memory. Its mapping is worth saving only if the user gave options."""

    def __init__(
        self,
        files: Sequence[Path],
        options: ImportOptions,
        *,
        site: SiteFiles,
        given_mappings: Mappings | None,
    ) -> None:
        super().__init__(files[0], options, site=site, given_mappings=given_mappings)
        self._files, self._source, self._guesses_tables = files, site.place.path, False
        self.has_options = given_mappings is not None or options != ImportOptions()

    def _with_options(self, options: ImportOptions) -> "RecordsImport":
        assert self._site_files
        site, given = self._site_files, self._given_mappings
        return RecordsImport(self._files, options, site=site, given_mappings=given)

    def _sheets(self, encoding: Encoding) -> list[Sheet]:
        """Return the sheets of every file, each named so that a message leads to it."""
        found = []
        for file in self._files:
            sheets = file_sheets(file, encoding)
            label = file.name if len(self._files) == 1 else f"{file.parent.name}/{file.name}"
            for sheet in sheets:
                name = label if len(sheets) == 1 else f"{label}, sheet {sheet.name}"
                found.append(replace(sheet, name=name, own_name=sheet.name))
        return found

    def _choose(self, sheets: list[Sheet], saved: Mappings) -> list[Chosen]:
        chosen = choose_logs(sheets, self.options.sheets, saved, self._names)
        cause = "It is no work pack, list of work orders or log of tests"
        remedy = message("A log needs a tag and a date. Name its sheet with ", option(sheet=""))
        self.loader.log.problems += [
            Problem(file.name, cause=cause, remedy=remedy)
            for file in self._files
            if all(each.sheet.file != file for each in chosen)
        ]
        return chosen

    def _leave_out(self, sheet: Sheet) -> None:
        if (sheet.grid.cells != "").any():
            self.loader.log.note("ignored", sheet.name, "", "it holds no records")
