"""Keeps a site with the files that it was read from, and the place of each cell in them."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from portfolios.checking.devices import INPUT_TABLES
from portfolios.checking.drafts import Draft, empty_draft
from portfolios.loading.loader import Loader
from portfolios.loading.site_files import SiteFiles
from portfolios.schema.problems import InputError
from portfolios.site import SeenFiles, Site


class OpenedSite:
    """Holds one reading of a site's files. Its tables can be looked at even if they hold faults."""

    def __init__(self, files: SiteFiles) -> None:
        self.files, self.loader = files, Loader()
        self.loader.open_site(files)
        self.reading = self.loader.read_site()
        self.error: InputError | None = None
        try:
            site = self.loader.checked(self.reading, files.place.path)
            self._site = replace(site, _seen_files=SeenFiles(files.place.identity, [files.digests]))
        except InputError as error:
            self.error = error

    @property
    def site(self) -> Site:
        """Return the checked site, or raise the InputError that lists its faults."""
        if self.error:
            raise self.error
        return self._site

    def draft(self, table: str) -> Draft:
        """Return a table as it is stated, which has no rows if the site lacks it."""
        found = self.reading.drafts.get(table)
        return empty_draft(INPUT_TABLES[table]) if found is None else found

    def cells_read_in(self, file: str) -> Iterator[tuple[str, list[int], list[int]]]:
        """Yield each sheet of one file that is read: its name, and the rows and columns used."""
        for table, columns in self.loader.columns.items():
            if (sheet := self.loader.sheets[table]).file.name == file:
                headers = {source.header for source in columns.sources}
                read = [n for n, text in enumerate(columns.header.texts) if text in headers]
                yield sheet.own_name, columns.positions.tolist(), read
        if (settings := self.loader.settings_sheet) and settings.file.name == file:
            given, width = self.loader.given, settings.grid.cells.shape[1]
            rows = sorted(row - 1 for row in given.rows.values())
            yield settings.own_name, rows, list(range(width)[given.value_columns])


def open_site(path: Path) -> OpenedSite:
    return OpenedSite(SiteFiles.read(path))
