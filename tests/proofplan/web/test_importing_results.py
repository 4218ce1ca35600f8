"""Importing a log in a real Chromium. The log is invented."""

import pytest

import proofplan
from tests.proofplan.api.test_approvals import small_site
from tests.proofplan.web.steps import choose, go, press, sees, sees_no, upload, visit

LOG = "Tag,Date,Status,Who\nT1,2026-{0}-02,Z9,A. Name\nT1,2026-{0}-20,Cancelled,A. Name\n"


@pytest.mark.thorough
def test_a_question_stops_a_log_and_is_asked_only_once(workspace, page, address):
    work = workspace.add(site := small_site())
    work.adopt_plan(proofplan.plan(site))
    visit(page, f"{address}/?work={work.name}")
    go(page, "Schedule", "Status and results")
    press(page, "Import results")
    upload(page, "log.csv", LOG.format(10))
    sees(page, "1 question. Nothing is added")
    sees_no(page, "Add them to the history")
    press(page, "Status: The work was done")
    sees(page, "1 new record found")
    page.get_by_text("How the columns are read").click()
    choose(page, "Read Who as", "Done by")
    sees_no(page, "column Who")
    press(page, "Add them to the history")
    sees_no(page, "1 new record found")
    assert work.site.history["done_by"].tolist()[-1] == "A. Name"

    press(page, "Import results")
    upload(page, "november.csv", LOG.format(11))
    sees(page, "1 new record found")
    page.get_by_text("How the columns are read").click()
    press(page, "Forget my choices for these headers")
    sees(page, "1 question. Nothing is added")
