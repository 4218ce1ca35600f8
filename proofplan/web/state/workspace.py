"""The one site that the page works on, and the one job that may be running."""

import logging
import shutil
import threading
from collections.abc import Callable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import proofplan
from proofplan.documents.headline import FIGURE_LABELS, remarks
from proofplan.documents.records import records


class Workspace:
    """`folder` is the server's own. Nothing outside it is written."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.site: proofplan.Site | None = None
        self.plan: proofplan.Plan | None = None
        self.stop = threading.Event()
        self._busy = threading.Lock()
        self._progress: proofplan.Progress | None = None
        self._error = ""
        self._results: dict[str, Any] = {}

    def require_site(self) -> proofplan.Site:
        if self.site is None:
            raise proofplan.InputError("Load a site first.")
        return self.site

    def require_plan(self) -> proofplan.Plan:
        if self.plan is None:
            raise proofplan.InputError("Plan the site first.")
        return self.plan

    def load(self, read: Callable[[], proofplan.Site]) -> None:
        """A site that fails to load leaves the earlier one in place."""
        self._claim()
        try:
            self.site, self.plan, self._results, self._error = read(), None, {}, ""
        finally:
            self._busy.release()

    def start_plan(self) -> None:
        site = self.require_site()

        def work() -> None:
            plan = proofplan.plan(site, on_progress=self._report, stop=self.stop)
            self._report(proofplan.Progress("Writing the files"))
            folder = proofplan.write(plan, self.folder / "plan")
            shutil.make_archive(str(folder), "zip", folder)
            files = sorted(path.name for path in folder.iterdir() if path.is_file())
            self.plan, self._results = (
                plan,
                {"summary": plan.summary, "remarks": list(remarks(plan.summary)), "files": files},
            )

        self._start(work)

    def start_frontier(self) -> None:
        site = self.require_site()

        def work() -> None:
            found = proofplan.frontier(site, on_progress=self._report, stop=self.stop)
            self._results["frontier"] = {
                "points": records(found.points),
                "crews": records(found.crews),
            }

        self._start(work)

    def start_scenario(self, changes: Mapping[str, Any]) -> None:
        site, plan = self.require_site(), self.require_plan()

        def work() -> None:
            self._results["comparison"] = proofplan.compare_scenarios(
                site, {"changed": changes}, plan=plan, on_progress=self._report, stop=self.stop
            ).to_dict()

        self._start(work)

    def state(self) -> dict[str, Any]:
        busy, site, progress = self._busy.locked(), self.site, self._progress
        state = {
            "busy": busy,
            "progress": asdict(progress) if busy and progress else None,
            "error": self._error,
        }
        if site is None or busy:
            return state
        settings = site.settings
        shutdowns = site.shutdowns[["unit", "month"]].drop_duplicates()
        return (
            state
            | dict(self._results)
            | {
                "site": {
                    "name": settings.name,
                    "currency": settings.currency,
                    "mission_months": settings.mission_months,
                    "crews": site.crews["crew"].tolist(),
                    "shutdowns": records(shutdowns),
                    "warnings": [str(note) for note in site.notes if note.kind == "warning"],
                },
                "labels": {
                    k: text.format(currency=settings.currency) for k, text in FIGURE_LABELS.items()
                },
            }
        )

    def _report(self, progress: proofplan.Progress) -> None:
        self._progress = progress

    def _claim(self) -> None:
        if not self._busy.acquire(blocking=False):
            raise proofplan.InputError("A solve is running. Stop it, or wait for it.")

    def _start(self, work: Callable[[], None]) -> None:
        self._claim()
        self.stop, self._error, self._progress = threading.Event(), "", None

        def run() -> None:
            try:
                work()
            except Exception as error:  # whatever fails, the page must stay usable
                if not isinstance(error, proofplan.InputError):
                    logging.getLogger(__name__).exception("The job failed")
                self._error = str(error) or type(error).__name__
            finally:
                self._busy.release()

        threading.Thread(target=run, daemon=True).start()
