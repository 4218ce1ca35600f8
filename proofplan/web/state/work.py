"""One site with its plan and its answers, kept in one folder."""

import json
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import proofplan
from portfolios.importing.mappings import Mappings
from proofplan.api.editing import keep_site, with_pin
from proofplan.api.views import (
    PlanViews,
    carried_over,
    has_the_same_figures,
    is_no_worse,
    scored_again,
)
from proofplan.plan_files.table_reader import decisions_digest
from proofplan.storage.staging import finish_killed_swap
from proofplan.web.state.answers import Answers
from proofplan.web.state.drafts import Drafts
from proofplan.web.state.intake import Intake
from proofplan.web.state.jobs import Job, explained

NOTES_FILE = "work.json"
_PAUSE_SECONDS = 5  # after an edit, so that writing the plan does not slow the next one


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
        self.site: proofplan.Site | None = None
        self.views: PlanViews | None = None
        self._intake: Intake | None = None
        self.answers = Answers()
        self.outlasted_a_search = False  # the plan on show, as the search was stopped
        self.rolled: Work | None = None  # what it was last rolled forward to
        self._earlier: proofplan.Plan | None = None  # outlives a change that the plan does not fit
        self._written: proofplan.Plan | None = None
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
        """The files may have been edited, so a plan is trusted only if it is as written."""
        for folder in (self.site_folder, self.plan_folder):
            finish_killed_swap(folder)
        restored = partial(Intake.restored, self.folder, self.notes.unfinished_import)
        if not self.site_folder.is_dir():
            self.intake = restored(None) or Intake.resumed(self.folder)
            return
        try:
            self.site = proofplan.load_site(self.site_folder)
        except proofplan.InputError:
            self.intake = Intake([self.site_folder], None)
            return
        self.intake = restored(self.site_folder)
        if self.plan_folder.is_dir():
            self._reopen_plan()
        self.answers = Answers.saved(self.folder, self._basis())

    def _reopen_plan(self) -> None:
        try:
            site = self.as_planned()
            saved = self._earlier = proofplan.load_plan(self.plan_folder, site)
            digests = site.digest, decisions_digest(saved.intervals, saved.schedule)
            if digests == tuple(map(saved.summary.get, ("input_digest", "decisions_digest"))):
                self._written = saved
                self._show(saved)
            else:
                self.score(saved)
        except proofplan.InputError as error:
            self.warning = f"The saved plan cannot be used, so plan again. {error}"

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

    def adopt(self, site: proofplan.Site, mappings: Mappings | None = None) -> None:
        """Take a site that was read from other files."""
        with self._changing:
            self.job.require_idle()
            self._take(keep_site(site, self.site_folder, mappings))

    def change(self, edit: Callable[[proofplan.Site], proofplan.Site]) -> proofplan.Site:
        """An edit that fails leaves everything as it was."""
        with self._changing:
            self.job.require_idle()
            site = edit(self.require_site())
            proofplan.write_site(site, self.site_folder, overwrite=True)
            self._take(site)
            return site

    def _take(self, site: proofplan.Site) -> None:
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
        self.change(lambda site: with_pin(site, tag, full_months, partial_months))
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
        self.require_site()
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
                self._written = plan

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
