"""A site together with the files that it was read from, and the place of each cell in them."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from portfolios.checking.devices import INPUT_TABLES
from portfolios.checking.drafts import Draft, empty_draft
from portfolios.layouts.columns import SheetColumns
from portfolios.loading.loader import Loader
from portfolios.loading.site_files import SiteFiles
from portfolios.schema.problems import InputError
from portfolios.site import SeenFiles, Site


class OpenedSite:
    """One reading of a site's files. Its tables can be looked at even if they hold faults."""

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

    def columns_read_in(self, file: str) -> Iterator[tuple[str, SheetColumns, set[int]]]:
        """Yield each table's sheet in one file: its name, its rows, and the columns that count."""
        for table, columns in self.loader.columns.items():
            if (sheet := self.loader.sheets[table]).file.name == file:
                read = {source.header for source in columns.sources}
                texts = enumerate(columns.header.texts)
                yield sheet.own_name, columns, {index for index, text in texts if text in read}


def open_site(path: Path) -> OpenedSite:
    return OpenedSite(SiteFiles.read(path))
