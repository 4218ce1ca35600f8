"""One visit in a real Chromium, from a foreign register to a download, without a terminal."""

import re
import tomllib
from datetime import date
from zipfile import ZipFile

from playwright.sync_api import expect

import proofplan
from proofplan.documents.turnaround import wanted_text
from tests.proofplan.web.steps import (
    MARKUP,
    choose,
    document_shows,
    download,
    go,
    open_asset,
    press,
    save,
    sees,
    sees_no,
    solved,
    tab_to,
    turn_to,
    upload,
    visit,
)

TODAY = date.today()  # an imported site starts in the present month
# Invented. At 2e-6 an hour, PFDavg is about 0.00073 a month, so it passes 0.04 at 57 months.
REGISTER = f"""\
Valve No,Area,Service,Painted,Old tag,State,Cycle,Last tested,Needs shutdown,Lambda FTO (per hour),\
Category,Demands per year,Escalation probability
PSV-11,Boilers,Drum {MARKUP},red,V1,Live,1,{TODAY:%Y-%m}-01,yes,2e-6,2,0.1,0.1
PSV-12,Boilers,Instrument air,blue,V2,Live,two-ish,{TODAY:%Y-%m}-01,no,2e-6,1,0.1,0.1
PSV-13,Boilers,In the store,blue,V3,Spare,,,,,,,
PSV-14,Boilers,Scrapped,grey,V4,Live,,,,,,,
"""


def june(years_on):
    return f"{TODAY.year + years_on}-06"


def test_from_a_foreign_register_to_a_download(page, address, workspace, monkeypatch, solves_wait):
    visit(page, address)
    bring_in_the_register(page)
    work = workspace.current
    assert work.site.relief_valves["current_interval_months"].tolist() == [12, 24]
    fill_in_the_forms(page)
    plan_and_stop(page, work, monkeypatch, solves_wait)
    try_an_interval_by_keyboard(page, work)
    defer(page)
    ask_what_if(page, work)
    justify(page)

    go(page, "Files")
    whole = download(page, "Download The whole plan")
    assert whole.suggested_filename.startswith("valves")
    assert b"PSV-12" in ZipFile(whole.path()).read("plan.csv")
    sees(page, f"deferral-PSV-12-{june(8)}.html")


def bring_in_the_register(page):
    upload(page, "valves.csv", REGISTER)
    sees(page, "2 questions about valves.csv")
    press(page, "See all the columns")
    sees(page, "A plan needs columns that are missing")
    sees(page, "It looks like a test interval")
    sees_no(page, re.compile(r"--[a-z]|proofplan import"))
    choose(page, "Read Cycle as", "Current interval (years)")
    page.get_by_label("Cycle, row 3").fill("2")
    page.get_by_role("button", name="More options").click()
    slides = page.locator(".fold").last.evaluate("e => e.getAnimations({subtree: true}).length")
    assert slides == 0  # one would hide a list that is opened meanwhile
    for header, cell in (("State", "Spare"), ("Painted", "grey")):
        choose(page, "Leave out rows whose", header)
        page.get_by_label("cell is").last.fill(cell)
        press(page, "Add: Leave out rows whose")
        sees(page, f"Leave out rows whose {header} is {cell}")
    page.get_by_role("textbox", name="Leave out columns called").fill("Old *")
    press(page, "Add: Leave out columns called")
    sees(page, "Leave out columns called Old *")
    press(page, "Mend row 3")  # what was typed has outlived three readings
    expect(page.get_by_label("Cycle, row 3")).to_be_hidden()
    page.get_by_role("checkbox", name="Use starting values").click()
    sees(page, "The site will have 2 relief valves")

    mapping = download(page, "Download this mapping").path().read_bytes()
    assert tomllib.loads(mapping.decode())["sheets"]["valves"]["ignore"] == ["Old *"]
    press(page, "Use a saved mapping")
    upload(page, "kept.toml", mapping)
    sees(page, "Painted is grey, by the saved mapping")
    press(page, "Use this data")
    expect(page.get_by_role("row").filter(has_text="Old tag")).to_contain_text("Ignored")


def fill_in_the_forms(page):
    turn_to(page, "Shutdowns")
    for row, years_on in enumerate((1, 3, 5, 7, 9)):
        press(page, "Add a row")
        expect(page.get_by_label("Unit").nth(row)).to_be_focused()
        page.keyboard.type("Boilers")
        page.get_by_label("Month").nth(row).fill(june(years_on))
    save(page)
    turn_to(page, "Categories")
    page.get_by_label("Intolerable above").nth(1).fill("0.5")
    sees(page, "Not saved yet")
    visit(page, page.url)
    expect(page.get_by_label("Intolerable above").nth(1)).to_have_value("0.5")
    save(page)


def plan_and_stop(page, work, monkeypatch, solves_wait):
    press(page, "Go on to the plan")
    with monkeypatch.context() as patch:
        patch.setattr(proofplan, "plan", lambda *_, **__: 1 / 0)
        press(page, "Plan the site")
        expect(page.get_by_role("alert").filter(has_text="division by zero")).to_be_in_viewport()
    solves_wait("plan")
    press(page, "Plan the site")
    press(page, "Stop")
    solved(page, "The search was stopped")
    sees(page, f"{work.plan.summary['spend_per_year']:,.0f}")


def try_an_interval_by_keyboard(page, work):
    tab_to(page, page.get_by_role("button", name="Assets", exact=True))
    page.keyboard.press("Enter")
    expect(page.get_by_role("gridcell", name="PSV-11")).to_be_visible()
    tab_to(page, page.get_by_role("region", name="Assets"))
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.get_by_role("complementary")).to_contain_text(MARKUP)
    assert page.locator("main img").count() == 0
    tab_to(page, page.get_by_role("tab", name="Summary"))
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    tab_to(page, page.get_by_label("Months", exact=True))
    page.keyboard.press("ArrowUp")
    sees(page, f"PSV-11 at {work.plan.intervals['full_interval_months'][0] + 1} months")
    page.keyboard.press("Escape")
    expect(page.get_by_role("complementary")).to_be_hidden()


def defer(page):
    open_asset(page, "PSV-12")
    page.get_by_label("Months", exact=True).fill("0")
    sees(page, "Give an interval in whole months")
    page.get_by_label("Months", exact=True).fill("60")
    sees(page, "PSV-12 at 60 months is NOT allowed")
    turn_to(page, "Defer")
    page.get_by_label("Defer it to").fill(june(7))
    press(page, "Assess")
    sees(page, f"The deferral to {june(7)} is NOT allowed")
    page.get_by_label("Why the test is late").fill(MARKUP)
    page.get_by_label("Defer it to").fill(june(8))
    sees_no(page, "The deferral to")
    visit(page, page.url)
    sees(page, f"The deferral to {june(8)} is NOT allowed")
    press(page, "Make the record to sign")
    document_shows(page, "Open it to print", MARKUP)


def ask_what_if(page, work):
    go(page, "What if")
    press(page, "Try it")
    changes = proofplan.what_if(work.site, extend={"*": "+12"}, plan=work.plan).changes
    sees(page, f"{sum(each['allowed'] for each in changes)} of {len(changes)} changes are allowed")

    turn_to(page, "Turnaround")
    asked = {"to": june(6), "as_of": f"{TODAY.year + 1}-03"}
    page.get_by_label("Wanted month").fill(asked["to"])
    page.get_by_label("As of").fill(june(2))
    press(page, "How far can it slip?")
    later = proofplan.turnaround(work.site, unit="Boilers", plan=work.plan, as_of=june(2))
    sees(page, re.compile(f"shutdown.*{later.shutdown}"))
    page.get_by_label("As of").fill(asked["as_of"])
    choose(page, "Start from", "Today's intervals")
    sees_no(page, "The pack")
    press(page, "How far can it slip?")
    sees(page, wanted_text(proofplan.turnaround(work.site, unit="Boilers", **asked)))
    page.get_by_label("Why the shutdown moves").fill(MARKUP)
    press(page, "Make the pack")
    document_shows(page, "Open it to print", MARKUP)


def justify(page):
    go(page, "ALARP")
    page.get_by_role("gridcell", name="PSV-11").click()
    sees(page, "The case for PSV-11 is incomplete")
    page.get_by_label("Why the test may be").fill(f"No failure on record. {MARKUP}")
    page.get_by_label("Author").fill("Safety engineer")
    page.get_by_label("Applies to").fill("PSV-99")
    press(page, "Save the justification")
    expect(page.get_by_role("complementary").get_by_role("alert")).to_contain_text("PSV-99")
    visit(page, page.url)
    page.get_by_label("Applies to").fill("PSV-11")
    press(page, "Save the justification")
    sees(page, "The case for PSV-11 is demonstrated")
    document_shows(page, "Open the full case", MARKUP)
