"""What is kept on disk, and how files come in, without a browser."""

import io
import time
from codecs import BOM_UTF8
from dataclasses import fields
from zipfile import ZipFile

import pytest

import proofplan
from portfolios.schema.settings import Settings
from proofplan.api.editing import given_rows, with_crews, with_rows, with_settings, without_row
from proofplan.web.screens.data import settings
from proofplan.web.state import solves, uploads
from proofplan.web.state.intake import Intake
from proofplan.web.state.workspace import Workspace

pytestmark = pytest.mark.thorough

VALVES = (
    "tag,lambda_fto_per_hour,test_hours,current_interval_months,last_test,Painted\n"
    "A,1e-6,4,12,2026-06-01,red\n"
)


def planned(work):
    solves.start_plan(work)
    return finished(work)


def finished(work, may_fail=False):
    while work.job.is_running:
        time.sleep(0.02)
    assert may_fail or work.job.error == ""
    return work


@pytest.fixture
def work(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "relief_valves.csv").write_text(VALVES, encoding="utf-8")
    (tmp_path / "mine" / "site.toml").write_text('start = "2027-01"', encoding="utf-8")
    return planned(Workspace(tmp_path / "work").add(proofplan.load_site(tmp_path / "mine")))


def reopened(work):
    work.write_plan()
    return Workspace(work.folder.parent).open(work.name)


def test_work_survives_a_restart_with_what_was_ignored(work):
    again = reopened(work)
    assert again.site == work.site
    assert again.plan.intervals["reason"].tolist() == work.plan.intervals["reason"].tolist()
    assert "Painted" in again.plan.summary["ignored"][0]


def test_a_change_to_the_data_is_in_the_figures_at_once(work):
    before, [row] = work.plan.intervals, given_rows(work.site, "relief_valves")
    work.change(
        lambda site: with_rows(site, "relief_valves", [row | {"test_hours": "8"}]), "An edit"
    )
    for plan in (work.plan, reopened(work).plan):
        assert plan.summary["intervals_from"] == "given"
        assert plan.intervals["hours_per_year"][0] == pytest.approx(2 * before["hours_per_year"][0])
        assert "Painted" in plan.summary["ignored"][0]


def test_a_result_from_the_first_month_counts_as_done(work):
    [row] = given_rows(work.site, "relief_valves")
    work.change(
        lambda site: with_rows(site, "relief_valves", [row | {"last_test": "2015-01-01"}]),
        "An edit",
    )
    made = planned(work).plan
    assert made.schedule["month"][0] == "2027-01"
    result = {"tag": "A", "date": "2027-01-20", "event": "test", "result": "pass"}
    work.change(lambda site: with_rows(site, "history", [result]), "An edit")
    for plan in (made, work.plan, reopened(work).plan):
        counts = proofplan.status(work.site, plan, as_of="2027-03").counts
        assert (counts["done_on_time"] + counts["done_late"], counts["overdue"]) == (1, 0)


def test_updated_rates_are_planned_with_but_never_saved(work):
    result = {"tag": "A", "date": "2026-06-01", "event": "test", "result": "fail"}
    work.change(lambda site: with_rows(site, "history", [result]), "An edit")
    work.choices.updated_rates = True
    work.save_choices()
    again = reopened(planned(work))
    assert again.site.relief_valves["lambda_fto_per_hour"][0] == 1e-6
    assert again.plan.site == proofplan.with_updated_rates(again.site) != again.site
    assert again.plan.summary["intervals_from"] == "planner"


def test_a_refused_change_leaves_the_work_as_it_was(work):
    digest = work.site.digest
    with pytest.raises(proofplan.InputError, match="horizon_months"):
        work.change(lambda site: with_settings(site, {"horizon_months": "soon"}), "An edit")
    assert work.site.digest == reopened(work).site.digest == digest


def test_a_justification_keeps_the_reasons(work):
    row = {"applies_to": "A", "justification": "Clean service."}
    work.change(lambda site: with_rows(site, "justifications", [row]), "An edit")
    assert reopened(work).plan.summary["intervals_from"] == "planner"


def test_files_edited_between_runs_are_scored_afresh(work):
    file = work.site_folder / "relief_valves.csv"
    file.write_text(file.read_text(encoding="utf-8").replace("1e-06", "1e-03"), encoding="utf-8")
    assert reopened(work).plan.summary["targets_missed"] == 1
    file.write_text(file.read_text(encoding="utf-8").replace("1e-03", "high"), encoding="utf-8")
    assert reopened(work).intake.attempt.problems[0].value == "high"


def test_an_edit_that_changes_nothing_keeps_the_digest():
    site = proofplan.demo_site()
    assert with_rows(site, "functions", given_rows(site, "functions")) == site
    assert with_settings(site, {}).defaults == site.defaults


def test_a_removed_asset_takes_only_its_own_rows():
    site = proofplan.demo_site()
    tag, smaller = site.functions["tag"][0], without_row(site, "functions", 0)
    assert smaller.functions["tag"].tolist() == site.functions["tag"].tolist()[1:]
    assert len(smaller.elements) == (site.elements["function"] != tag).sum()
    assert len(smaller.history) == (site.history["tag"] != tag).sum()


def zip_of(files):
    content = io.BytesIO()
    with ZipFile(content, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def test_a_zipped_site_is_mended_in_memory(tmp_path):
    broken = VALVES.replace(",4,", ",four,")
    archive = zip_of({"a/relief_valves.csv": broken, "../site.toml": "", "a/photo.png": ""})
    folder = uploads.keep_originals(tmp_path, uploads.unpacked([("site.zip", archive)]))
    assert sorted(path.name for path in folder.iterdir()) == ["relief_valves.csv", "site.toml"]
    intake = Intake.of_folder(folder)
    intake.fix([intake.attempt.cell_of(intake.attempt.problems[0])], "4")
    assert intake.attempt.site.relief_valves["test_hours"].tolist() == [4]
    assert any("mended by hand" in note.text for note in intake.attempt.site.notes)
    assert (folder / "relief_valves.csv").read_text(encoding="utf-8") == broken


@pytest.mark.parametrize(
    ("name", "content", "advice"),
    [
        ("a.pdf", b"", "Choose files that end in"),
        ("a.zip", b"not a zip", "damaged"),
        ("a.zip", zip_of({"x/a.csv": "", "y/A.csv": ""}), "Two files"),
        ("site.toml", b"", "no workbook or CSV"),
    ],
    ids=["kind", "damaged", "twice", "no table"],
)
def test_what_cannot_be_dropped(name, content, advice):
    with pytest.raises(proofplan.InputError, match=advice):
        uploads.unpacked([(name, content)])


def dropped_into(work, files):
    folder = uploads.keep_originals(work.folder, {n: text.encode() for n, text in files.items()})
    work.intake = Intake.of_folder(folder, work.site_folder if work.site else None)
    return work.intake


def test_an_unfinished_import_survives_a_restart(tmp_path):
    work = Workspace(tmp_path).new("Valves")
    intake = dropped_into(work, {"list.csv": "Valve No,Cycle\nPSV-1,two\n"})
    intake.choose(columns={"Cycle": "current_interval (years)"}, starting_values=True)
    intake.fix([intake.attempt.cell_of(intake.attempt.problems[0])], "2")
    site = reopened(work).intake.attempt.site
    assert site.relief_valves["current_interval_months"].tolist() == [24]


def test_a_draft_survives_a_restart_but_not_a_change_to_what_is_saved(work):
    work.drafts.keep("crews", {"hours": "20"}, {"hours": "2"})
    drafts = reopened(work).drafts
    assert drafts.typed_over("crews", {"hours": "20"}) == {"hours": "2"}
    assert drafts.typed_over("crews", {"hours": "30"}) == {"hours": "30"}


def test_a_mapping_dropped_with_a_register_reads_it_and_survives_a_restart(tmp_path):
    register = VALVES.replace("test_hours", "Effort").encode()
    (tmp_path / "valves.csv").write_bytes(register)
    chosen = {"columns": {"Effort": "test_hours"}, "save_mapping": tmp_path / "kept.toml"}
    proofplan.import_register(tmp_path / "valves.csv", **chosen)
    files = {"later.csv": register, "kept.toml": (tmp_path / "kept.toml").read_bytes()}
    work = Workspace(tmp_path / "work").new("valves")
    work.intake = Intake.of_folder(uploads.keep_originals(work.folder, files))
    intake = reopened(work).intake
    assert intake.attempt.site.relief_valves["test_hours"].tolist() == [4]
    with pytest.raises(proofplan.InputError, match=r"later\.csv"):
        intake.use_mapping(intake.path)
    intake.use_mapping(None)
    assert intake.attempt.site is None


def test_files_that_wait_to_join_a_site_survive_a_restart(work):
    files = {"b.csv": VALVES.replace("A,", "B,"), "c.csv": VALVES.replace("A,", "C,")}
    intake = dropped_into(work, files)
    work.accept(intake)
    work.intake = intake.following(work.site_folder)
    assert reopened(work).intake.attempt.site.relief_valves["tag"].tolist() == ["A", "B", "C"]
    work.intake = None
    assert reopened(work).intake is None


def test_a_frontier_does_not_outlive_the_rates_that_it_was_traced_with(work):
    result = {"tag": "A", "date": "2026-06-01", "event": "test", "result": "fail"}
    work.change(lambda site: with_rows(site, "history", [result]), "An edit")
    solves.start_frontier(work, 2)
    traced = finished(work).answers.frontier
    work.set_aim({"budget": 100}, updated_rates=False)
    assert traced and work.answers.frontier is traced
    work.set_aim({}, updated_rates=True)
    assert work.answers.frontier is None


def test_csv_files_can_be_marked_for_excel(work):
    [row] = given_rows(work.site, "relief_valves")
    work.change(
        lambda site: with_rows(site, "relief_valves", [row | {"description": "Kühler"}]), "An edit"
    )
    for for_excel in (True, False):
        work.choose_csv(for_excel)
        assert (work.plan_folder / "plan.csv").read_bytes().startswith(BOM_UTF8) == for_excel
        assert reopened(work).choices.excel_csv == for_excel


def test_every_setting_has_a_form():
    sections = {"": Settings} | {
        each.name: each.type for each in fields(Settings) if each.name in settings.LABELS
    }
    without = {
        each.name
        for name, section in sections.items()
        for each in fields(section)
        if each.name not in (*settings.LABELS[name], *settings.TABLE_LABELS, *sections)
    }
    on_other_pages = {"categories", "intolerable_events_per_year", "practice"}
    assert without == on_other_pages | {"format_version"}


def test_open_alarp_cases_stay_among_the_decisions_after_a_change(work):
    crew = {"crew": "fitters", "hours_per_month": 1, "rate_per_hour": 60}
    work.change(lambda site: with_crews(site, [crew]), "An edit")
    cases = proofplan.alarp_cases(work.site, work.plan)
    [verdict] = [each["verdict"].replace(" ", "_") for each in cases]
    assert verdict != "demonstrated"
    counts = work.views.counted_plan.summary["alarp_cases"]
    assert counts[verdict] == 1
    assert reopened(work).plan.summary["alarp_cases"] == counts
    report = (work.plan_folder / "report.html").read_text(encoding="utf-8")
    assert "ALARP cases:" in report
    assert f"Crew-months short of hours: {len(work.plan.schedule)}<" in report


def test_the_first_crew_takes_the_assets_that_name_none(work):
    crew = {"hours_per_month": 9, "rate_per_hour": 60}
    site = with_crews(work.site, [crew | {"crew": "fitters"}, crew | {"crew": "others"}])
    assert site.relief_valves["crew"].tolist() == ["fitters"]


def test_a_renamed_crew_keeps_its_work_and_a_removed_one_is_refused():
    site = proofplan.demo_site()
    first, *others = given_rows(site, "crews")
    renamed = with_crews(site, [first | {"crew": "E&I"}, *others])
    for table in ("functions", "subsystems", "relief_valves", "shutdowns"):
        assert renamed.table(table)["crew"].equals(
            site.table(table)["crew"].replace(first["crew"], "E&I")
        )
    assert with_crews(site, [first, *others]) == site
    with pytest.raises(proofplan.InputError, match="No such crew"):
        with_crews(site, others)


def test_slow_answers_outlive_a_justification_and_a_restart_but_no_other_change(work):
    solves.start_frontier(work, 2)
    solves.start_scenarios(finished(work), {"worse": {"failure_rates": {"factor": 500}}})
    traced, compared = finished(work).answers.frontier, work.answers.comparison
    argued = {"applies_to": "A", "justification": "It has never failed."}
    work.change(lambda site: with_rows(site, "justifications", [argued]), "An edit")
    kept = reopened(work).answers
    assert kept.frontier.points.to_json() == traced.points.to_json()
    assert kept.comparison.to_dict() == compared.to_dict() and len(compared.broken)
    work.change(lambda site: site.replace(settings={"default_rate_per_hour": 99}), "An edit")
    assert not work.answers.has_any and not reopened(work).answers.has_any


@pytest.mark.parametrize(
    ("limit", "settings", "is_kept"),
    [({}, {}, True), ({}, {"name": "Renamed"}, True), ({"budget": 1}, {}, False)],
)
def test_a_stopped_search_replaces_no_plan_that_does_as_well(
    work, monkeypatch, limit, settings, is_kept
):
    def stopped_at_once(site, *, stop, **options):
        stop.set()
        return plan(site, stop=stop, **options)

    work.change(lambda site: site.replace(settings=settings), "An edit")
    plan, before = proofplan.plan, work.plan
    monkeypatch.setattr(proofplan, "plan", stopped_at_once)
    work.set_aim(limit, False)
    assert (planned(work).plan is before, work.kept_after_stop) == (is_kept, is_kept)


def test_a_refused_aim_is_not_kept(work):
    solves.start_plan(work, aim=({"budget": -5}, False))
    assert "must be an amount" in finished(work, may_fail=True).job.error
    assert work.choices.limit == reopened(work).choices.limit == {}
