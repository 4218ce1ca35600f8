"""Approving a deferral in a real Chromium. The site starts far ahead of today."""

import proofplan
from tests.proofplan.web.steps import go, open_asset, press, sees, turn_to, visit
from tests.support.planning import months_of, site_of, trip


def test_an_approval_moves_the_test_in_the_plan_on_show(page, address, workspace):
    site = site_of(trip("PZ-1", last_test="2076-07-01"), start="2077-01")
    work = workspace.add(site)
    work.score(proofplan.evaluate(site))
    visit(page, f"{address}/?work={work.name}")
    go(page, "Assets")
    open_asset(page, "PZ-1")
    turn_to(page, "Defer")
    page.get_by_label("Defer it to").fill("2077-09")
    press(page, "Assess")
    page.get_by_label("Approved by").fill("A. Name")
    page.get_by_label("MOC number").fill("MOC-7")
    press(page, "Approve")
    sees(page, "An approval needs")
    page.get_by_label("Why the test is late").fill("No scaffold")
    press(page, "Approve")
    sees(page, "The full test of PZ-1 is now deferred to 2077-09.")
    assert months_of(work.plan, "PZ-1")[0] == "2077-09"
    assert proofplan.load_site(work.site_folder).deferrals["reference"].tolist() == ["MOC-7"]
    assert "MOC-7" in (work.documents / "deferral-PZ-1-2077-09.html").read_text("utf-8")
