"""One site with its plan and its answers, kept in one folder."""

import json
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import proofplan
from portfolios.loading.site_files import Signature
from portfolios.schema.problems import listed
from proofplan.api.editing import with_pin
from proofplan.api.revisions import bring_back, undo
from proofplan.api.views import (
    PlanViews,
    carried_over,
    has_the_same_figures,
    is_no_worse,
    scored_again,
)
from proofplan.plan_files.table_reader import decisions_digest
from proofplan.site_files.changing import SiteChange
from proofplan.storage.manifest import edited_plan_files, plan_signature
from proofplan.storage.revision_store import Revision
from proofplan.storage.staging import finish_killed_swap
from proofplan.web.state.answers import Answers
from proofplan.web.state.drafts import Drafts
from proofplan.web.state.intake import Intake
from proofplan.web.state.jobs import Job, explained
from proofplan.web.state.saved_site import Original, SavedSite, copy_in

NOTES_FILE = "work.json"
_PAUSE_SECONDS = 5  # after an edit, so that writing the plan does not slow the next one
_EDITED_PLAN = (
    "In the plan's folder, {} was edited outside proofplan. Only its intervals and dates are used: "
    "every figure here is proofplan's own. The edited file is kept in proofplan-kept."
)


@dataclass
class Notes:
    """The user's choices that are no part of the site."""

    title: str = ""
    digest: str = ""
    limit: dict[str, Any] = field(default_factory=dict)  # max_risk or budget, as `plan` takes it
    updated_rates: bool = False
    scenarios: dict[str, dict[str, Any]] = field(default_factory=dict)
    unfinished_import: dict[str, Any] = field(default_factory=dict)
    excel_csv: bool = False
    original: str = ""  # the path of the site that this work is a copy of
    original_digest: str = ""

    @classmethod
    def of(cls, folder: Path) -> "Notes":
        with suppress(OSError, ValueError, TypeError):
            kept = json.loads((folder / NOTES_FILE).read_text(encoding="utf-8"))
            return cls(**{each.name: kept[each.name] for each in fields(cls) if each.name in kept})
        return cls(folder.name)


def _with_rates(site: proofplan.Site, updated: bool) -> proofplan.Site:
    return proofplan.with_updated_rates(site) if updated else site


class Work:
    """`revision` rises whenever a screen should be drawn again."""

    def __init__(self, folder: Path, turn: threading.Lock) -> None:
        self.folder, self.name, self.notes = folder, folder.name, Notes.of(folder)
        self.site_folder, self.plan_folder = folder / "site", folder / "plan"
        self.documents = folder / "documents"
        self.drafts = Drafts(folder)
        self.last_memory: dict[str, Any] = {}  # of the tab last drawn, for a reload to start from
        self.job, self.revision, self.warning = Job(turn), 0, ""
        self.saved = SavedSite(self.site_folder)
        self.original = Original(self.notes.original, self.notes.original_digest)
        self.site: proofplan.Site | None = None  # the one that the plan and the answers are of
        self.views: PlanViews | None = None
        self._intake: Intake | None = None
        self.answers = Answers()
        self.outlasted_a_search = False  # the plan on show, as the search was stopped
        self.rolled: Work | None = None  # what it was last rolled forward to
        self._earlier: proofplan.Plan | None = None  # outlives a change that the plan does not fit
        self._written: proofplan.Plan | None = None
        self._plan_signature: Signature = ()
        self._writer: threading.Timer | None = None
        self._changing, self._writing = threading.RLock(), threading.Lock()

    @property
    def plan(self) -> proofplan.Plan | None:
        return self.views.plan if self.views else None

    @property
    def intake(self) -> Intake | None:
        return self._intake

    @intake.setter
    def intake(self, intake: Intake | None) -> None:
        self._intake = intake
        if intake:
            intake.on_change = self._keep_intake
        self._keep_intake()

    def _keep_intake(self) -> None:
        choices = self._intake.choices(self.folder) if self._intake else {}
        if choices != self.notes.unfinished_import:
            self.notes.unfinished_import = choices
            self.save_notes()

    @property
    def has_earlier_plan(self) -> bool:
        return self._earlier is not None

    def require_site(self) -> proofplan.Site:
        if self.site is None:
            raise proofplan.InputError("Load a site first.")
        return self.site

    def as_planned(self, site: proofplan.Site | None = None) -> proofplan.Site:
        """Updated rates are never saved in the site, so no record is counted twice."""
        return _with_rates(site or self.require_site(), self.notes.updated_rates)

    def require_views(self) -> PlanViews:
        if self.views is None:
            raise proofplan.InputError("Plan the site first.")
        return self.views

    def require_plan(self) -> proofplan.Plan:
        return self.require_views().plan

    def reopen(self) -> None:
        """Take up the work as its folder holds it."""
        for folder in (self.site_folder, self.plan_folder):
            finish_killed_swap(folder)
        restored = partial(Intake.restored, self.folder, self.notes.unfinished_import)
        self.saved.read()
        if self.saved.error:
            self.intake = Intake([self.site_folder], None)
        elif self.saved.site is None:
            self.intake = restored(None) or Intake.resumed(self.folder)
        else:
            self.site, self.intake = self.saved.site, restored(self.site_folder)
            self._read_plan()
            self.answers = Answers.saved(self.folder, self._basis())

    @property
    def may_have_changed(self) -> bool:
        """Return whether a file of the site or the plan has been saved since it was last read."""
        if self.job.is_running:
            return False
        if self.saved.may_have_changed or self.original.may_have_changed:
            return True
        return not self._writing.locked() and self._plan_may_have_changed

    @property
    def _plan_may_have_changed(self) -> bool:
        return self.site is not None and plan_signature(self.plan_folder) != self._plan_signature

    def take_outside_changes(self) -> None:
        """Show the site and the plan as their files now are, whoever has changed them."""
        with self._changing:
            if not self.may_have_changed:
                return
            if self.saved.read():
                self._take_site()
            self.revision += self.original.read()
            # A plan that is being written is looked at next time, so that nothing waits for it.
            if self._writing.acquire(blocking=False):
                try:
                    if self._plan_may_have_changed:
                        self._read_plan()
                finally:
                    self._writing.release()

    def _read_plan(self) -> None:
        """Show the plan in the folder. No figure is taken from a file that is not as written."""
        self._plan_signature, self._written = plan_signature(self.plan_folder), None
        if not self.plan_folder.is_dir():
            return
        try:
            site, edited = self.as_planned(), edited_plan_files(self.plan_folder)
            saved = self._earlier = proofplan.load_plan(self.plan_folder, site)
            decided = decisions_digest(saved.intervals, saved.schedule)
            as_written = saved.summary.get("input_digest"), saved.summary.get("decisions_digest")
            if edited == [] and (site.digest, decided) == as_written:
                self._written = saved
                self._show(saved)
                return
            plan = self.plan
            is_on_show = plan and decided == decisions_digest(plan.intervals, plan.schedule)
            self._show(plan if is_on_show else scored_again(saved, site))
            self.warning = _EDITED_PLAN.format(listed(edited, 3)) if edited else ""
            self._write_later()
        except proofplan.InputError as error:
            self.warning = f"The saved plan cannot be used, so plan again. {error}"
            self.revision += 1

    def _basis(self) -> str:
        plan, digest = self.plan, self.require_site().digest
        decided = plan and decisions_digest(plan.intervals, plan.schedule)
        return json.dumps([digest, self.notes.updated_rates, decided])

    def keep_answers(self, **changes: Any) -> None:
        with self._changing:
            had_any, self.answers = self.answers.has_any, replace(self.answers, **changes)
            if had_any or self.answers.has_any:
                self.answers.save(self.folder, self._basis())

    def save_notes(self) -> None:
        text = json.dumps(asdict(self.notes), indent=2)
        unfinished = self.folder / f".{NOTES_FILE}"
        with self._changing:
            unfinished.write_text(text, encoding="utf-8")
            unfinished.replace(self.folder / NOTES_FILE)

    def aim_at(self, limit: dict[str, Any], updated_rates: bool) -> None:
        """For every later plan. Answers that rest on the other rates are dropped."""
        if updated_rates != self.notes.updated_rates:
            self.keep_answers(frontier=None, comparison=None)
        self.notes.limit, self.notes.updated_rates = limit, updated_rates
        self.save_notes()

    def keep_scenarios(self, scenarios: dict[str, dict[str, Any]]) -> None:
        self.notes.scenarios = scenarios
        self.keep_answers(comparison=None)
        self.save_notes()

    def choose_csv(self, for_excel: bool) -> None:
        with self._writing:
            self.notes.excel_csv, self._written = for_excel, None
        self.save_notes()
        self.write_plan()

    @contextmanager
    def changing(self) -> Iterator[SiteChange]:
        """Yield a change to the site's files as they are now. One that fails changes nothing."""
        with self._changing:
            self.job.require_idle()
            with self.saved.changing() as change:
                yield change
            self._take_site()

    def change(self, edit: Callable[[proofplan.Site], proofplan.Site], what: str) -> proofplan.Site:
        """Apply an edit to the site as its files now are, and return the result."""
        with self.changing() as change:
            return change.save(edit(change.opened.site), what)

    def adopt(self, site: proofplan.Site) -> None:
        """Take a copy of a site that was read from other files."""
        with self.changing() as change:
            copy_in(change, site)

    def accept(self, intake: Intake) -> None:
        """Save what the files on their way in come to, unless they have faults."""
        with self.changing() as change:
            is_saved = intake.save(change, self.notes.title)
        if is_saved:
            self.intake = intake.following(self.site_folder)

    def restore(self, revision: int) -> None:
        with self.changing() as change:
            bring_back(change, revision)

    def undo(self, last: Revision) -> None:
        with self.changing() as change:
            undo(change, last)

    def _take_site(self) -> None:
        site, had_site = self.saved.site, self.site is not None
        if self.intake and self.intake.path == self.site_folder and not self.saved.error:
            self.intake = None  # its faults have been fixed
        if site is None or site is self.site:
            self.revision += 1
            return
        plan, self.warning = self.plan, ""
        try:
            plan = plan and carried_over(plan, self.as_planned(site))
        except proofplan.InputError:
            plan, self.warning = None, "The plan no longer fits the data. Plan again."
        answers_hold = self.site is not None and has_the_same_figures(self.site, site)
        self.site, self.answers = site, self.answers if answers_hold else Answers()
        self._show(plan, self.answers.comparison)
        self.notes.title, self.notes.digest = site.settings.name, site.digest
        self.save_notes()
        if plan:
            self._write_later(_PAUSE_SECONDS)
        elif not had_site:
            self._read_plan()

    def _show(
        self, plan: proofplan.Plan | None, comparison: proofplan.ScenarioComparison | None = None
    ) -> None:
        self.views, self.outlasted_a_search = PlanViews(plan) if plan else None, False
        self.keep_answers(comparison=comparison)
        if plan and plan.summary["intervals_from"] != "today":
            self._earlier = plan
        self.revision += 1

    def score(self, given: proofplan.Plan | None) -> None:
        """Show a plan that was edited by hand, or with None today's intervals."""
        site = self.as_planned()
        with self._changing:
            self.job.require_idle()
            self._show(scored_again(given, site) if given else proofplan.evaluate(site))
            self.warning = ""
            self._write_later()

    def adopt_plan(self, plan: proofplan.Plan) -> None:
        """Take a plan that has just been made for this site."""
        self.warning = ""
        self._show(plan)
        self.job.report(proofplan.Progress("Writing the files"))
        self.write_plan()

    def score_today(self, updated_rates: bool) -> None:
        self.job.require_idle()
        _with_rates(self.require_site(), updated_rates)  # refuses records that say nothing
        self.aim_at(self.notes.limit, updated_rates)
        self.score(None)

    def start_plan(
        self,
        *,
        aim: tuple[dict[str, Any], bool] | None = None,
        from_earlier: bool = False,
        **options: Any,
    ) -> None:
        """`aim` is as for `aim_at`, and comes into force only with its plan."""
        job, (limit, updated_rates) = self.job, aim or (self.notes.limit, self.notes.updated_rates)

        def task() -> None:
            plan = proofplan.plan(
                _with_rates(self.require_site(), updated_rates),
                earlier=self._earlier if from_earlier else None,
                on_progress=job.report,
                stop=job.stop,
                **limit,
                **options,
            )
            self.aim_at(limit, updated_rates)
            if self.plan and job.stop.is_set() and is_no_worse(self.plan, plan):
                self.outlasted_a_search = True
                self.revision += 1
            else:
                self.adopt_plan(plan)

        self.start("Planning", task)

    def pin(self, tag: str, full_months: int, partial_months: int | None) -> None:
        """In the site, so that it holds wherever the site is planned. Then plan again."""
        if why := self.require_views().pin_obstacle(tag, full_months, partial_months):
            raise proofplan.InputError(f"{tag} cannot be pinned at {full_months} months: {why}.")
        what = f"Pinned {tag} at {full_months} months"
        self.change(lambda site: with_pin(site, tag, full_months, partial_months), what)
        self.start_plan(from_earlier=True)

    def start_frontier(self, points: int = 7) -> None:
        def task() -> None:
            site, job = self.as_planned(), self.job
            found = proofplan.frontier(site, points=points, on_progress=job.report, stop=job.stop)
            self.keep_answers(frontier=found, frontier_was_stopped=job.stop.is_set())

        self.start("Tracing the frontier", task)

    def start_scenarios(self, scenarios: dict[str, dict[str, Any]], **options: Any) -> None:
        def task() -> None:
            compared = proofplan.compare_scenarios(
                self.as_planned(),
                scenarios,
                plan=self.plan,
                on_progress=self.job.report,
                stop=self.job.stop,
                **options,
            )
            self.keep_answers(comparison=compared)

        self.start("Planning the scenarios", task)

    def start(self, title: str, task: Callable[[], None]) -> None:
        self.take_outside_changes()
        self.require_site()
        if self.saved.error:
            raise proofplan.InputError(self.saved.error)
        with self._changing:
            self.job.start(title, task)

    def write_plan(self) -> None:
        """Returns once the plan's folder holds the plan that is on screen."""
        with self._writing:
            views = self.views
            plan = views.counted_plan if views else None
            if plan and plan is not self._written:
                proofplan.write(
                    plan,
                    self.plan_folder,
                    excel_csv=self.notes.excel_csv,
                    made_from=self.site_folder,
                )
                self._written, self._plan_signature = plan, plan_signature(self.plan_folder)

    def _write_later(self, seconds: float = 0) -> None:
        def write() -> None:
            try:
                self.write_plan()
            except Exception as error:
                self.warning = f"The plan's files are out of date. {explained(error)}"
                self.revision += 1

        if self._writer:
            self._writer.cancel()
        writer = threading.Timer(seconds, write)
        writer.daemon = True
        writer.start()
        self._writer = writer

    def wait_for_writing(self) -> None:
        if self._writer:
            self._writer.join()
