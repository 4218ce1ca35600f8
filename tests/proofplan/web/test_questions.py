"""Answering an import's questions in a real Chromium. The register is invented."""

import pytest

import proofplan
from tests.proofplan.web.steps import MARKUP, choose, press, sees, sees_no, upload, visit

VALVES = f"""Tag,Service,Datum,Next due,Maker
RV-1,Dampf {MARKUP},2026-03-02,2027-03-02,Acme
RV-2,Luft,2026-04-06,2027-04-06,Acme
"""


@pytest.mark.thorough
def test_questions_come_first_and_can_wait(page, address, workspace):
    visit(page, address)
    upload(page, "valves.csv", VALVES)
    sees(page, "2 questions about valves.csv")
    sees_no(page, "error")
    press(page, "Use generic data, marked as assumed")
    sees(page, "1 question about valves.csv")
    press(page, "See all the columns")
    page.get_by_label("Service, type or tag").fill("Dampf*")
    choose(page, "Is a", "relief valve on steam")
    press(page, "Correct the type")
    sees(page, "relief valve on steam, by your pattern")
    press(page, "Use this data")
    sees(page, "1 question about the data")
    press(page, "Answer")
    press(page, "Datum: The date of the last test")
    press(page, "Use this data")
    sees(page, "What was read")
    site = proofplan.load_site(workspace.current.site_folder)
    assert site.import_questions.empty
    assert site.relief_valves["current_interval_months"].tolist() == [12, 12]
    assert site.relief_valves["max_interval_months"].notna().tolist() == [True, False]
