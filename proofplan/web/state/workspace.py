"""The folder that holds all of a user's work, with a folder for each site."""

import threading
from dataclasses import replace
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import proofplan
from proofplan.api.rolling import SITE_CHANGES_FILE
from proofplan.formats.csv_files import save_csv
from proofplan.formats.names import file_names
from proofplan.site_files.saving import save_as_successor
from proofplan.web.state.saved_site import Original
from proofplan.web.state.work import NOTES_FILE, Notes, Work


class Saved(NamedTuple):
    name: str
    notes: Notes
    changed: datetime
    has_plan: bool


class Workspace:
    """Nothing outside `folder` is written. Each browser tab works on the site in its address."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.current: Work | None = None  # the last one opened, which the routes under /api use
        self._open: WeakValueDictionary[str, Work] = WeakValueDictionary()
        self._turn, self._opening = threading.Lock(), threading.Lock()

    def require_current(self) -> Work:
        if self.current is None:
            raise proofplan.InputError("Load a site first.")
        self.current.take_outside_changes()
        return self.current

    def saved(self) -> list[Saved]:
        """The latest first."""
        found = [
            Saved(
                folder.name,
                Notes.of(folder),
                datetime.fromtimestamp(max(each.stat().st_mtime for each in (folder, notes))),
                (folder / "plan").is_dir(),
            )
            for notes in self.folder.glob(f"*/{NOTES_FILE}")
            for folder in [notes.parent]
        ]
        return sorted(found, key=lambda each: each.changed, reverse=True)

    def new(self, title: str) -> Work:
        self.folder.mkdir(parents=True, exist_ok=True)
        stem = file_names([title])[title].replace("_", "-")
        with self._opening:
            names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
            name = next(name for name in names if not (self.folder / name).exists())
            (self.folder / name).mkdir()
            work = self._open[name] = Work(self.folder / name, self._turn)
        work.notes.title = title
        work.save_notes()
        return work

    def add(self, site: proofplan.Site) -> Work:
        work = self.new(site.settings.name)
        work.adopt(site)
        self.current = work
        return work

    def resume(self, site: proofplan.Site) -> Work:
        """The latest work on this very site, or else new work."""
        for saved in self.saved():
            if saved.notes.digest == site.digest and (work := self.open(saved.name)).site == site:
                self.current = work
                return work
        return self.add(site)

    def resume_from(self, path: Path) -> Work:
        """Return work on a copy of the site at `path`, which it watches for later changes."""
        work = self.resume(site := proofplan.load_site(path))
        work.notes.original, work.notes.original_digest = str(path.resolve()), site.digest
        work.original = Original(work.notes.original, site.digest)
        work.save_notes()
        return work

    def open(self, name: str) -> Work:
        with self._opening:
            work = self._open.get(name)
            if work is None:
                if name not in (each.name for each in self.saved()):
                    raise proofplan.InputError(f"There is no work called {name} in {self.folder}.")
                work = Work(self.folder / name, self._turn)
                work.reopen()
                self._open[name] = work
        work.take_outside_changes()
        return work

    def start_rolling(
        self, work: Work, to: str, freeze_months: int, limit: dict[str, Any], updated_rates: bool
    ) -> None:
        """The result is new work, so that the earlier site and plan stay on record."""

        def task() -> None:
            plan, job = work.require_plan(), work.job
            rolled = proofplan.roll_forward(
                work.require_site(),
                plan,
                to=to,
                freeze_months=freeze_months,
                updated_rates=updated_rates,
                on_progress=job.report,
                stop=job.stop,
                **limit,
            )
            settings = rolled.site.settings
            later = self.new(f"{settings.name[:30]} {settings.start}")
            later.notes = Notes(
                limit=limit, updated_rates=updated_rates, excel_csv=work.notes.excel_csv
            )
            what = f"Rolled forward to {settings.start}"
            save_as_successor(rolled.site, later.site_folder, what, by=None)
            later.take_outside_changes()
            save_csv(rolled.site_changes, later.documents / SITE_CHANGES_FILE, for_excel=True)
            later.adopt_plan(replace(rolled.plan, site=later.as_planned()))
            work.rolled = later

        work.start("Rolling forward", task)

    def stop_all(self) -> None:
        for work in list(self._open.values()):
            work.job.stop.set()
