"""The application beside other programs that change its files, and its undo."""

import pytest
from playwright.sync_api import expect

import proofplan
from proofplan.api.editing import given_rows, positions_now, without_row
from proofplan.web.state import solves
from proofplan.web.state.workspace import Workspace
from tests.proofplan.web.steps import go, press, sees, sees_no, visit
from tests.proofplan.web.test_work import planned, reopened
from tests.support.saved_sites import files_of, record_days, run, save_folder, save_log, with_cell

pytestmark = pytest.mark.thorough


@pytest.fixture
def work(tmp_path):
    return planned(Workspace(tmp_path / "work").resume_from(save_folder(tmp_path / "site")))


def edit_by_hand(path, old, new):
    assert old.encode() in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))


def value_of(work, tag):
    return work.plan.intervals.set_index("tag")["value"][tag]


def test_an_edit_keeps_what_a_command_and_a_person_have_changed_meanwhile(work, tmp_path):
    assert run("record", work.site_folder, save_log(tmp_path)).exit_code == 0
    edit_by_hand(work.site_folder / "subsystems.csv", "2e-06", "4e-06")
    work.change(lambda site: with_cell(site, "relief_valves", 0, "test_hours", "9"), "An edit")
    for site in (work.site, proofplan.load_site(work.site_folder)):
        assert site.history["result"].tolist() == ["pass", "pass", "fail"]
        assert site.elements["lambda_du_per_hour"].tolist() == [4e-6, 4e-6]
        assert site.relief_valves["test_hours"].tolist() == [9, 6]
    assert work.saved.changed_outside == ["history.csv", "subsystems.csv"]


def test_a_row_is_found_again_unless_another_has_changed_it(work):
    first, second = given_rows(work.site, "relief_valves")
    now = without_row(work.site, "relief_valves", 0)
    assert positions_now(now, "relief_valves", {1: second}) == {1: 0}
    with pytest.raises(proofplan.InputError, match="PSV-1 in relief_valves has just been changed"):
        positions_now(now, "relief_valves", {0: first})


def test_a_change_outside_reaches_the_figures(work):
    before = value_of(work, "SIF-1")
    edit_by_hand(work.site_folder / "subsystems.csv", "2e-06", "4e-06")
    work.take_outside_changes()
    assert value_of(work, "SIF-1") == pytest.approx(2 * before, rel=0.05)  # PFDavg is near λT/2


def test_faulty_files_stop_every_change_but_a_restore(work):
    edit_by_hand(work.site_folder / "subsystems.csv", "2e-06", "often")
    for step in (
        lambda: solves.start_plan(work),
        lambda: work.change(lambda site: site, "An edit"),
    ):
        with pytest.raises(proofplan.InputError, match="often"):
            step()
    work.restore(1)
    assert work.saved.error == ""


def test_a_fault_that_is_fixed_on_opening_changes_only_its_cell(work):
    edit_by_hand(work.site_folder / "history.csv", "remarks", "Our remarks")
    before = files_of(work.site_folder)
    edit_by_hand(work.site_folder / "subsystems.csv", "2e-06", "often")
    again = reopened(work)
    intake = again.intake
    intake.fix([intake.attempt.cell_of(intake.attempt.problems[0])], "2e-06")
    again.accept(intake)
    assert files_of(work.site_folder) == before
    assert again.plan is not None


@pytest.mark.parametrize("is_restarted", [False, True])
def test_a_figure_that_was_edited_in_the_plan_is_not_shown(work, is_restarted):
    figure, table = value_of(work, "SIF-1"), work.plan_folder / "plan.csv"
    edit_by_hand(table, f"{figure:.6g}", "1e-09")
    work = reopened(work) if is_restarted else work
    work.take_outside_changes()
    assert value_of(work, "SIF-1") == pytest.approx(figure)
    assert "plan.csv was edited" in work.warning
    work.wait_for_writing()
    assert b"1e-09" not in table.read_bytes()
    assert b"1e-09" in next(work.plan_folder.glob("proofplan-kept/*/plan.csv")).read_bytes()


def test_a_plan_file_that_is_missing_is_written_again_with_no_warning(work):
    (work.plan_folder / "report.html").unlink()
    work.take_outside_changes()
    work.wait_for_writing()
    assert (work.warning, (work.plan_folder / "report.html").is_file()) == ("", True)


def test_an_undo_does_not_take_back_what_came_after(work, tmp_path):
    work.change(lambda site: without_row(site, "relief_valves", 0), "Removed a valve")
    last = work.saved.last_change
    proofplan.import_records(work.site_folder, save_log(tmp_path))
    with pytest.raises(proofplan.InputError, match="changed again"):
        work.undo(last)
    assert record_days(work.site_folder)[-1] == "2026-11-11"


def test_a_change_to_the_site_that_was_copied_is_noticed(work, tmp_path):
    work.take_outside_changes()
    assert not work.original.has_changed
    proofplan.import_records(tmp_path / "site", save_log(tmp_path))
    work.take_outside_changes()
    assert work.original.has_changed


def test_a_removed_row_can_be_undone_and_a_revision_restored(page, address, workspace, tmp_path):
    work = workspace.add(proofplan.load_site(save_folder(tmp_path / "site")))
    before = files_of(work.site_folder)
    visit(page, f"{address}/?work={work.name}")
    go(page, "Data", "Tables")
    page.get_by_role("gridcell", name="SIF-1", exact=True).click()
    press(page, "Remove rows")
    press(page, "Remove it")
    press(page, "Undo the last change")
    sees(page, "Removed SIF-1 in functions")
    press(page, "Undo it")
    expect(page.get_by_role("gridcell", name="SIF-1", exact=True)).to_be_visible()
    assert files_of(work.site_folder) == before

    proofplan.import_records(work.site_folder, save_log(tmp_path), by="Shift lead")
    sees(page, "history.csv changed outside this application")
    press(page, "See what changed")
    sees(page, "Revision 4: 1 row added")
    page.get_by_role("gridcell", name="Removed SIF-1 in functions").click()
    sees(page, "Revision 2: 2 rows removed")
    press(page, "Restore this revision")
    press(page, "Restore it")
    sees(page, "Revision 5:")
    sees_no(page, "changed outside")
    assert work.site.functions["tag"].tolist() == ["SIF-2"]


def test_a_change_outside_waits_until_a_cell_has_been_typed(page, address, workspace, tmp_path):
    work = workspace.add(proofplan.load_site(save_folder(tmp_path / "site")))
    visit(page, f"{address}/?work={work.name}")
    go(page, "Data", "Tables")
    page.get_by_role("gridcell", name="SIL 1").first.dblclick()
    page.get_by_role("gridcell").get_by_role("textbox").fill("SIL 2")
    proofplan.import_records(work.site_folder, save_log(tmp_path))
    page.wait_for_timeout(1500)  # time for a redraw, if one were to come
    page.keyboard.press("Enter")
    sees(page, "Undo the last change")
    expect(page.get_by_role("gridcell", name="SIL 2")).to_have_count(1)
    assert (work.site.functions["class"][0], len(work.site.history)) == ("SIL 2", 3)
