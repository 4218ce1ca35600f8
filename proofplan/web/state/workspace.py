"""Manages the folder that holds all of a user's work, with a folder for each site."""

import threading
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import NamedTuple
from weakref import WeakValueDictionary

import proofplan
from proofplan.formats.names import file_names
from proofplan.web.state.choices import CHOICES_FILE, Choices
from proofplan.web.state.saved_site import Original
from proofplan.web.state.work import Work


class SavedWork(NamedTuple):
    name: str
    choices: Choices
    changed: datetime
    has_plan: bool


class Workspace:
    """Holds all of a user's work. Nothing outside `folder` is written."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.current: Work | None = None  # the last one opened, which the routes under /api use
        self._open: WeakValueDictionary[str, Work] = WeakValueDictionary()
        self._solve_lock, self._opening = threading.Lock(), threading.Lock()

    def require_current(self) -> Work:
        if self.current is None:
            raise proofplan.InputError("Load a site first.")
        self.current.take_outside_changes()
        return self.current

    def saved(self) -> list[SavedWork]:
        """Return the work that the folder holds, the latest first."""
        found = [
            SavedWork(
                folder.name,
                Choices.read(folder),
                datetime.fromtimestamp(max(each.stat().st_mtime for each in (folder, file))),
                (folder / "plan").is_dir(),
            )
            for file in self.folder.glob(f"*/{CHOICES_FILE}")
            for folder in [file.parent]
        ]
        return sorted(found, key=lambda each: each.changed, reverse=True)

    def new(self, title: str) -> Work:
        self.folder.mkdir(parents=True, exist_ok=True)
        stem = file_names([title])[title].replace("_", "-")
        with self._opening:
            names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
            name = next(name for name in names if not (self.folder / name).exists())
            (self.folder / name).mkdir()
            work = self._open[name] = Work(self.folder / name, self._solve_lock)
        work.choices.title = title
        work.save_choices()
        return work

    def add(self, site: proofplan.Site) -> Work:
        work = self.new(site.settings.name)
        work.adopt(site)
        self.current = work
        return work

    def resume(self, site: proofplan.Site) -> Work:
        """Return the latest work on an equal site, or else new work."""
        for saved in self.saved():
            if saved.choices.digest == site.digest and (work := self.open(saved.name)).site == site:
                self.current = work
                return work
        return self.add(site)

    def resume_from(self, path: Path) -> Work:
        """Return work on a copy of the site at `path`, which it watches for later changes."""
        work = self.resume(site := proofplan.load_site(path))
        work.choices.original, work.choices.original_digest = (
            str(path.resolve()),
            site._whole_digest,
        )
        work.original = Original(work.choices.original, work.choices.original_digest)
        work.save_choices()
        return work

    def open(self, name: str) -> Work:
        with self._opening:
            work = self._open.get(name)
            if work is None:
                if name not in (each.name for each in self.saved()):
                    raise proofplan.InputError(f"There is no work called {name} in {self.folder}.")
                work = Work(self.folder / name, self._solve_lock)
                work.reopen()
                self._open[name] = work
        work.take_outside_changes()
        return work

    def stop_all(self) -> None:
        for work in list(self._open.values()):
            work.job.stop.set()
