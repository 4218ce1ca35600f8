"""Keeps one piece of work, which is a site, its plan and its answers, in step with its folder."""

import json
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import proofplan
from optimizer.results.issued_plans import with_current_approvals
from portfolios.loading.site_files import Signature
from portfolios.schema.problems import listed
from proofplan.api.revisions import bring_back
from proofplan.api.views import (
    PlanViews,
    carried_over,
    has_the_same_figures,
    scored_again,
)
from proofplan.plan_files.loading import plan_as_saved
from proofplan.plan_files.table_reader import decisions_digest
from proofplan.site_files.changing import SiteChange
from proofplan.storage.manifest import edited_plan_files, plan_signature
from proofplan.storage.revision_store import Revision
from proofplan.storage.staging import finish_killed_swap
from proofplan.web.state.answers import Answers
from proofplan.web.state.choices import Choices
from proofplan.web.state.drafts import Drafts
from proofplan.web.state.intake import Intake
from proofplan.web.state.jobs import Job, error_text
from proofplan.web.state.saved_site import Original, SavedSite, copy_in

_PAUSE_SECONDS = 5  # after an edit, so that writing the plan does not slow the next one
_EDITED_PLAN = (
    "In the plan's folder, {} was edited outside proofplan. {} The edited file is kept in "
    "proofplan-kept."
)
_ONLY_DECISIONS = "Only its intervals and dates are used: every figure here is proofplan's own."


def with_rates(site: proofplan.Site, updated: bool) -> proofplan.Site:
    return proofplan.with_updated_rates(site) if updated else site


class Work:
    """Holds one site with its plan.

    `change_count` rises whenever a screen should be drawn again.
    """

    def __init__(self, folder: Path, solve_lock: threading.Lock) -> None:
        self.folder, self.name, self.choices = folder, folder.name, Choices.read(folder)
        self.site_folder, self.plan_folder = folder / "site", folder / "plan"
        self.documents = folder / "documents"
        self.drafts = Drafts(folder)
        self.last_memory: dict[str, Any] = {}  # of the tab last drawn, for a reload to start from
        self.job, self.change_count, self.warning = Job(solve_lock), 0, ""
        self.saved = SavedSite(self.site_folder)
        self.original = Original(self.choices.original, self.choices.original_digest)
        self.site: proofplan.Site | None = None  # the one that the plan and the answers are of
        self.views: PlanViews | None = None
        self._intake: Intake | None = None
        self.answers = Answers()
        self.kept_after_stop = False  # the plan on show, as the search was stopped
        self.rolled: Work | None = None  # what it was last rolled forward to
        self.earlier_plan: proofplan.Plan | None = None  # kept even if it no longer fits the site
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
        choices = self._intake.to_dict(self.folder) if self._intake else {}
        if choices != self.choices.unfinished_import:
            self.choices.unfinished_import = choices
            self.save_choices()

    def require_site(self) -> proofplan.Site:
        if self.site is None:
            raise proofplan.InputError("Load a site first.")
        return self.site

    def as_planned(self, site: proofplan.Site | None = None) -> proofplan.Site:
        """Return the site with updated rates, if chosen. Saving those would count records twice."""
        return with_rates(site or self.require_site(), self.choices.updated_rates)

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
        restored = partial(Intake.restored, self.folder, self.choices.unfinished_import)
        self.saved.read()
        if self.saved.error:
            self.intake = Intake([self.site_folder], None)
        elif self.saved.site is None:
            self.intake = restored(None) or Intake.resumed(self.folder)
        else:
            self.site, self.intake = self.saved.site, restored(self.site_folder)
            self._read_plan()
            self.answers = Answers.saved(self.folder, self._answers_key())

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
            self.change_count += self.original.read()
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
            saved = self.earlier_plan = plan_as_saved(self.plan_folder, site)
            decided = decisions_digest(saved.intervals, saved.schedule)
            as_written = saved.summary.get("input_digest"), saved.summary.get("decisions_digest")
            if edited == [] and (site.digest, decided) == as_written:
                self._written = saved
                self._show(current := with_current_approvals(saved))
                if current is not saved:
                    self._write_later()
                return
            plan = self.plan
            is_on_show = plan and decided == decisions_digest(plan.intervals, plan.schedule)
            self._show(plan if is_on_show else scored_again(saved, site))
            self._warn_of_edits(edited)
            self._write_later()
        except proofplan.InputError as error:
            self.warning = f"The saved plan cannot be used, so plan again. {error}"
            self.change_count += 1

    def _warn_of_edits(self, names: list[str] | None, then: str = _ONLY_DECISIONS) -> None:
        present = [name for name in names or () if (self.plan_folder / name).is_file()]
        self.warning = _EDITED_PLAN.format(listed(present, 3), then) if present else ""

    def _answers_key(self) -> str:
        plan, digest = self.plan, self.require_site().digest
        decided = plan and decisions_digest(plan.intervals, plan.schedule)
        return json.dumps([digest, self.choices.updated_rates, decided])

    def keep_answers(self, **changes: Any) -> None:
        with self._changing:
            had_any, self.answers = self.answers.has_any, replace(self.answers, **changes)
            if had_any or self.answers.has_any:
                self.answers.save(self.folder, self._answers_key())

    def save_choices(self) -> None:
        with self._changing:
            self.choices.save(self.folder)

    def set_aim(self, limit: dict[str, Any], updated_rates: bool) -> None:
        """Set the limit and the rates of later plans, and drop answers that used other rates."""
        if updated_rates != self.choices.updated_rates:
            self.keep_answers(frontier=None, comparison=None)
        self.choices.limit, self.choices.updated_rates = limit, updated_rates
        self.save_choices()

    def keep_scenarios(self, scenarios: dict[str, dict[str, Any]]) -> None:
        self.choices.scenarios = scenarios
        self.keep_answers(comparison=None)
        self.save_choices()

    def choose_csv(self, for_excel: bool) -> None:
        with self._writing:
            self.choices.excel_csv, self._written = for_excel, None
        self.save_choices()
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
        """Save the result of an import, unless it has faults, and go on to its next file."""
        with self.changing() as change:
            is_saved = intake.save(change, self.choices.title)
        if is_saved:
            self.intake = intake.following(self.site_folder)

    def restore(self, revision: int) -> None:
        with self.changing() as change:
            bring_back(change, revision)

    def undo(self, last: Revision) -> None:
        with self.changing() as change:
            self.saved.undo(change, last)

    def _take_site(self) -> None:
        site, had_site = self.saved.site, self.site is not None
        if self.intake and self.intake.path == self.site_folder and not self.saved.error:
            self.intake = None  # its faults have been fixed
        if site is None or site is self.site:
            self.change_count += 1
            return
        plan, self.warning = self.plan, ""
        try:
            plan = plan and carried_over(plan, self.as_planned(site))
        except proofplan.InputError:
            plan, self.warning = None, "The plan no longer fits the data. Plan again."
        answers_hold = self.site is not None and has_the_same_figures(self.site, site)
        self.site, self.answers = site, self.answers if answers_hold else Answers()
        self._show(plan, self.answers.comparison)
        self.choices.title, self.choices.digest = site.settings.name, site.digest
        self.save_choices()
        if plan:
            self._write_later(_PAUSE_SECONDS)
        elif not had_site:
            self._read_plan()

    def _show(
        self, plan: proofplan.Plan | None, comparison: proofplan.ScenarioComparison | None = None
    ) -> None:
        self.views, self.kept_after_stop = PlanViews(plan) if plan else None, False
        self.keep_answers(comparison=comparison)
        if plan and plan.summary["intervals_from"] != "today":
            self.earlier_plan = plan
        self.change_count += 1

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
        with_rates(self.require_site(), updated_rates)  # refuses records that say nothing
        self.set_aim(self.choices.limit, updated_rates)
        self.score(None)

    def start(self, title: str, task: Callable[[], None]) -> None:
        """Start a background task on the site as its files now are."""
        self.take_outside_changes()
        self.require_site()
        if self.saved.error:
            raise proofplan.InputError(self.saved.error)
        with self._changing:
            self.job.start(title, task)

    def write_plan(self) -> None:
        """Write the plan that is on screen to its folder, unless it is there already."""
        with self._writing:
            views = self.views
            plan = views.counted_plan if views else None
            if plan and plan is not self._written:
                if self._plan_may_have_changed and (edited := edited_plan_files(self.plan_folder)):
                    self._warn_of_edits(edited, "A newer plan has taken its place.")
                    self.change_count += 1
                proofplan.write(
                    plan,
                    self.plan_folder,
                    excel_csv=self.choices.excel_csv,
                    made_from=self.site_folder,
                )
                self._written, self._plan_signature = plan, plan_signature(self.plan_folder)

    def _write_later(self, seconds: float = 0) -> None:
        def write() -> None:
            try:
                self.write_plan()
            except Exception as error:
                self.warning = f"The plan's files are out of date. {error_text(error)}"
                self.change_count += 1

        if self._writer:
            self._writer.cancel()
        writer = threading.Timer(seconds, write)
        writer.daemon = True
        writer.start()
        self._writer = writer

    def wait_for_writing(self) -> None:
        if self._writer:
            self._writer.join()
