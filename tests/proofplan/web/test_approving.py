"""Approving in the application."""

import pandas as pd

import proofplan
from proofplan.web.state.intake import Intake
from tests.proofplan.api.test_approvals import small_site
from tests.proofplan.web.steps import choose, go, press, sees, visit


def test_an_interval_is_approved_and_the_plan_keeps_its_reasons(workspace, page, address):
    work = workspace.add(site := small_site())
    work.adopt_plan(planned := proofplan.plan(site))
    visit(page, f"{address}/?work={work.name}")
    go(page, "Schedule", "Approvals")
    sees(page, "holds back 2 relaxed intervals")
    choose(page, "Tag or group", "T1")
    page.get_by_label("Approved by").fill("A. Name")
    press(page, "Approve")
    sees(page, "and its MOC number")
    page.get_by_label("MOC number").fill("MOC-1")
    press(page, "Approve")
    sees(page, "By A. Name, under MOC-1")
    sees(page, "holds back 1 relaxed interval,")
    work.write_plan()
    saved = pd.read_csv(work.plan_folder / "plan.csv").set_index("tag")
    assert saved.loc["T1", "approval"] == "approved"
    assert saved["reason"].tolist() == planned.intervals["reason"].tolist()


def test_a_site_that_is_started_from_a_register_requires_approvals(workspace, tmp_path):
    register = "tag,class,test_hours,lambda_du_per_hour\nT1,SIL 1,4,1e-6\n"
    (tmp_path / "functions.csv").write_text(register, encoding="utf-8")
    work = workspace.new("Ours")
    work.accept(Intake.of_folder(tmp_path))
    assert work.site.settings.practice.require_approval
    assert work.site.settings.practice.longest_step == 2
