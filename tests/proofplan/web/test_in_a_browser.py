import re
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

import proofplan
from models.safety_function import wood
from proofplan.documents.turnaround import wanted_text
from proofplan.verification import verify
from tests.support.browser import browser_page

expect.set_options(timeout=60_000)
MARKUP = "<img src=x onerror=alert(1)>"
REGISTER = f"""\
Valve No,Area,Service,Painted,Cycle,Last tested
PSV-11,Boiler house,Drum {MARKUP},red,1,2026-03-14
PSV-12,Boiler house,Instrument air,blue,two-ish,2026-06-02
"""


@pytest.fixture
def page(address):
    with browser_page(address) as made:
        made.set_default_timeout(60_000)
        yield made


@pytest.fixture(scope="module")
def small_plan():
    """An invented site. Its valve is past 0.04 at 60 months, and its loop past SIL 2 at 72."""
    usual = {"unit": "Kiln", "crew": "fitters", "category": "2", "test_hours": 4, "test_cost": 350}
    usual |= {"demand_rate_per_year": 0.1, "escalation_probability": 0.1}
    usual |= {"last_test": "2026-06-15", "current_interval_months": 12}
    trip = usual | {"class": "SIL 2", "lambda_du_per_hour": 5e-7}
    tables = {
        "functions": [
            trip | {"tag": "TRIP-1", "needs_shutdown": True},
            trip
            | {"tag": "LOOP-2", "partial_test_hours": 4, "partial_coverage": 0.7, "test_cost": 0},
        ],
        "relief_valves": [usual | {"tag": "PSV-3", "lambda_fto_per_hour": 2e-6}],
        "crews": [{"crew": "fitters", "hours_per_month": 20, "rate_per_hour": 60}],
        "shutdowns": [{"unit": "Kiln", "month": f"{year}-06"} for year in (2027, 2029, 2031)],
    }
    settings = {"start": "2027-01", "horizon_months": 48, "practice": {"longest_step": 6}}
    settings["alarp"] = {"intolerable_events_per_year": {"2": 0.01}}
    return proofplan.plan(proofplan.build_site(tables, settings))


@pytest.fixture
def work(page, address, workspace, small_plan):
    made = workspace.add(small_plan.site)
    made.score(small_plan)
    visit(page, f"{address}/?work={made.name}")
    return made


def visit(page, address):
    page.goto(address)
    page.wait_for_function("window.did_handshake")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def go(page, screen, tab=None):
    page.get_by_role("navigation").get_by_role("button", name=screen).click()
    if tab:
        page.get_by_role("tab", name=tab).click()


def choose(page, label, option):
    page.get_by_role("combobox", name=label).fill(option)
    page.get_by_role("option", name=option).click()


def sees(page, text):
    expect(page.get_by_text(text).first).to_be_visible()


def upload(page, name, text):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    with page.expect_file_chooser() as chooser:
        press(page, "Choose files")
    chooser.value.set_files(file)


def document_shows(page, link, text):
    with page.expect_popup() as opened:
        page.get_by_role("link", name=link).click()
    sees(opened.value, text)
    opened.value.close()  # a tab behind another is slowed down


def open_asset(page, tag):
    page.get_by_label("Search tags").fill(tag.lower())
    expect(page.get_by_role("heading", name=tag, exact=True)).to_be_visible()


def test_from_a_foreign_register_to_a_download(page, address, workspace, monkeypatch):
    visit(page, address)
    upload(page, "valves.csv", REGISTER)
    sees(page, "A plan needs columns that are missing")
    choose(page, "Read Cycle as", "Current interval (years)")
    page.get_by_label("Cycle, row 3").fill("2")
    press(page, "Mend row 3")
    expect(page.get_by_label("Cycle, row 3")).to_be_hidden()
    page.get_by_role("checkbox", name="Use starting values").click()
    sees(page, "The site will have 2 relief valves")
    press(page, "Use this data")
    expect(page.get_by_role("row").filter(has_text="Painted")).to_contain_text("Ignored")
    assert workspace.current.site.relief_valves["current_interval_months"].tolist() == [12, 24]

    real_plan = proofplan.plan

    def until_stopped(site, stop, **options):
        stop.wait(60)
        return real_plan(site, stop=stop, **options)

    press(page, "Go on to the plan")
    monkeypatch.setattr(proofplan, "plan", lambda *_, **__: 1 / 0)
    press(page, "Plan the site")
    expect(page.get_by_role("alert").filter(has_text="division by zero")).to_be_in_viewport()
    monkeypatch.setattr(proofplan, "plan", until_stopped)
    press(page, "Plan the site")
    press(page, "Stop")
    sees(page, "The search was stopped")
    sees(page, f"{workspace.current.plan.summary['spend_per_year']:,.0f}")

    go(page, "Assets")
    open_asset(page, "PSV-11")
    expect(page.get_by_role("complementary")).to_contain_text(MARKUP)
    assert page.locator("main img").count() == 0

    go(page, "Files")
    with page.expect_download() as download:
        page.get_by_label("Download The whole plan").click()
    assert download.value.suggested_filename.startswith("valves")
    assert b"PSV-12" in ZipFile(download.value.path()).read("plan.csv")


def test_questions_about_one_asset(page, work):
    go(page, "Assets")
    open_asset(page, "PSV-3")
    page.get_by_role("tab", name="Try an interval").click()
    page.get_by_label("Months", exact=True).fill("0")
    sees(page, "Give an interval in whole months")
    page.get_by_label("Months", exact=True).fill("60")
    sees(page, "PSV-3 at 60 months is NOT allowed")
    open_asset(page, "LOOP-2")
    expect(page.get_by_text("PSV-3 at")).to_be_hidden()
    page.get_by_label("Months", exact=True).fill("72")
    sees(page, "What would allow it")
    page.get_by_label("Months", exact=True).fill("17")
    sees(page, "LOOP-2 at 17 months is allowed")
    press(page, "Pin and plan again")
    sees(page, "the site accepts only intervals of")
    page.get_by_label("Months", exact=True).fill("18")
    sees(page, "LOOP-2 at 18 months is allowed")
    press(page, "Pin and plan again")
    sees(page, "Pinned: a full test every 18 months")

    open_asset(page, "TRIP-1")
    page.get_by_role("tab", name="Defer").click()
    page.get_by_label("Defer it to").fill("2033-10")
    press(page, "Assess")
    sees(page, "The deferral to 2033-10 is NOT allowed")
    page.get_by_label("Why the test is late").fill(MARKUP)
    page.get_by_label("Defer it to").fill("2033-11")
    press(page, "Assess")
    sees(page, "The deferral to 2033-11 is NOT allowed")
    press(page, "Make the record to sign")
    document_shows(page, "Open it to print", MARKUP)


def test_a_justification_changes_the_verdict_in_every_tab(page, work):
    other = page.context.browser.new_page()
    other.goto(f"{page.url}&screen=alarp")
    row = other.get_by_role("row").filter(has_text="LOOP-2")
    expect(row).to_contain_text("incomplete")
    go(page, "ALARP")
    page.get_by_role("gridcell", name="LOOP-2").click()
    page.get_by_label("Why the test may be").fill(f"No failure on record. {MARKUP}")
    press(page, "See the asset")
    press(page, "ALARP case")
    expect(page.get_by_label("Why the test may be")).to_have_value(re.compile("No failure"))
    page.get_by_label("Applies to").fill("LOOP-9")
    press(page, "Save the justification")
    expect(page.get_by_role("complementary").get_by_role("alert")).to_contain_text("LOOP-9")
    page.get_by_label("Applies to").fill("LOOP-2")
    press(page, "Save the justification")
    sees(page, "The case for LOOP-2 is demonstrated")
    expect(row).to_contain_text("demonstrated")
    document_shows(page, "Open the full case", MARKUP)


def test_what_if_and_the_forms(page, work):
    go(page, "What if")
    press(page, "Try it")
    changes = proofplan.what_if(work.site, extend={"*": "+12"}, plan=work.plan).changes
    sees(page, f"{sum(each['allowed'] for each in changes)} of {len(changes)} changes are allowed")
    page.get_by_role("tab", name="Scenarios").click()
    press(page, "Add the change")
    sees(page, "moves by 12 months")
    press(page, "Add from a file")
    upload(page, "ideas.toml", '[Lean]\ncrew = [{crew = "fitters", factor = 0.5}]')
    sees(page, re.compile("^Lean$"))
    press(page, "Plan and compare")
    sees(page, "outside a shutdown")
    page.get_by_role("tab", name="Frontier").click()
    press(page, "Trace the frontier")
    sees(page, "What one more hour is worth")
    press(page, "Save the tables and the plot")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download it").click()
    assert "frontier.png" in ZipFile(download.value.path()).namelist()

    go(page, "Data", "Crews")
    page.get_by_label("Hours a month", exact=True).first.fill("many")
    press(page, "Save")
    expect(page.get_by_role("alert").filter(has_text="many")).to_be_in_viewport()
    page.get_by_label("Hours a month", exact=True).first.fill("1")
    press(page, "Save")
    sees(page, "Saved.")
    sees(page, "the plan breaks a rule")
    page.get_by_role("tab", name="Categories").click()
    page.get_by_label("Disproportion factor").first.fill("2.50")
    press(page, "Save")
    expect(page.get_by_label("Disproportion factor").first).to_have_value("2.5")
    page.get_by_role("tab", name="Guard-rails").click()
    page.get_by_label("Target margin").fill("20%")
    page.get_by_label("Longest step").fill("")
    press(page, "Save")
    expect(page.get_by_label("Target margin")).to_have_value("0.2")
    assert work.site.settings.practice.longest_step is None
    assert work.site.settings.categories["1"].disproportion == 2.5
    page.get_by_role("tab", name="Tables").click()
    page.get_by_role("gridcell", name="350").first.dblclick()
    page.keyboard.press("Control+a")
    page.keyboard.type("351\n")
    expect(page.get_by_role("gridcell", name="351", exact=True)).to_be_focused()
    assert work.site.functions["test_cost"][0] == 351
    go(page, "Schedule")
    expect(page.get_by_label(re.compile(r"fitters, .* missing")).first).to_be_visible()


def test_the_settings_forms(page, work):
    def save():
        sees(page, "Not saved yet")
        press(page, "Save")
        expect(page.get_by_text("Not saved yet")).to_be_hidden()

    def turn_to(name):
        page.get_by_role("tab", name=name).click()

    go(page, "Data", "Categories")
    page.get_by_label("Intolerable above").first.fill("0.5")
    save()
    turn_to("Settings")
    turn_to("Values of harm")
    page.get_by_label("A fatality").fill("2000000")
    turn_to("Test or not")
    page.get_by_label("Test M/L").first.fill("yes")
    save()
    turn_to("Values of harm")
    expect(page.get_by_label("A fatality")).to_have_value("2000000")
    save()
    turn_to("Safety functions")
    page.get_by_label("Classes with credit").fill("M/L")
    page.get_by_label("Demand bands").fill("0.01, 0.1, 1")
    save()
    turn_to("Risk graph")
    page.get_by_label("Class in W1").first.fill("SIL 1")
    save()
    turn_to("Beta factors")
    sees(page, "Factor on beta")
    press(page, "Add a row")
    page.get_by_label("Voting").fill("2oo3")
    page.get_by_label("Factor on beta").fill("1.5")
    save()
    turn_to("Updating rates")
    page.get_by_label("Credibility").fill("95%")
    save()
    turn_to("Change list")
    page.get_by_label("Date format").fill("%Y")
    press(page, "Save")
    sees(page, "must show the month")
    press(page, "Undo")
    expect(page.get_by_label("Date format")).to_have_value("%Y-%m-%d")

    saved = proofplan.load_site(work.site_folder).settings
    rules = saved.functions
    assert saved.categories["4"].cost == 2_000_000
    assert saved.alarp.intolerable_events_per_year == {"1": 0.5, "2": 0.01}
    assert rules.test_or_not_table() == wood.TABLE_2 | {"1": (False, True)}
    assert (rules.demand_credit_classes, rules.demand_bands_per_year) == (("M/L",), (0.01, 0.1, 1))
    assert (rules.classify("CA", "", "", 0.001), rules.beta_factors) == ("SIL 1", {"2oo3": 1.5})
    assert saved.evidence.credibility == 0.95


def test_the_models_are_checked_with_no_site(page, address):
    visit(page, address)
    press(page, "Check the models")
    sees(page, f"{len(verify())} values were compared")
    expect(page.get_by_role("gridcell", name="agrees").first).to_be_visible()


def test_results_the_turnaround_and_a_roll(page, work):
    go(page, "What if", "Turnaround")
    page.get_by_label("Wanted month").fill("2027-08")
    press(page, "How far can it slip?")
    answer = proofplan.turnaround(work.site, unit="Kiln", plan=work.plan, to="2027-08")
    sees(page, wanted_text(answer))
    page.get_by_label("Why the shutdown moves").fill(MARKUP)
    press(page, "Make the pack")
    document_shows(page, "Open it to print", MARKUP)

    go(page, "Schedule", "Status and results")
    page.get_by_label("As of").fill("2027-02-28")
    press(page, "Enter a result")
    page.get_by_role("dialog").get_by_label("Tag").fill("PSV-3")
    page.get_by_role("dialog").get_by_label("Date").fill("2027-01-12")
    press(page, "Save the result")
    sees(page, "Say how it was found")
    page.get_by_role("combobox", name="As found").click()
    page.get_by_role("option", name="Fail").click()
    press(page, "Save the result")
    sees(page, re.compile(r"Needs action: .*1 failed"))
    press(page, "Import results")
    log = "tag,date,event,result,Shift\nLOOP-2,2027-01-20,test,pass,A\n"
    log += "TRIP-1,2027-01-21,test,pass,B\n"
    upload(page, "log.csv", log)
    sees(page, "2 new records found")
    page.get_by_label("Leave out rows whose").fill("Shift")
    page.get_by_label("cell is").last.fill("B")
    expect(page.get_by_text("2 new records found")).to_be_hidden()
    press(page, "Read the files again")
    sees(page, "1 new record found")
    press(page, "Add them to the history")
    expect(page.get_by_role("dialog")).to_be_hidden()
    assert work.site.history["tag"].tolist()[-2:] == ["PSV-3", "LOOP-2"]

    page.get_by_role("tab", name="Roll forward").click()
    page.get_by_label("New first month").fill("2027-03")
    press(page, "Roll forward")
    press(page, "Open them")
    sees(page, "months from Mar 2027")
    assert work.site.settings.start == "2027-01"


def test_it_works_by_keyboard(page, work):
    def tab_to(target):
        expect(target).to_be_visible()
        for _ in range(80):
            page.keyboard.press("Tab")
            if target.evaluate("element => element.contains(document.activeElement)"):
                return
        pytest.fail("Tab never reaches it")

    tab_to(page.get_by_role("button", name="Assets"))
    page.keyboard.press("Enter")
    sees(page, "TRIP-1")
    tab_to(page.get_by_role("region", name="Assets"))
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    tab_to(page.get_by_role("tab", name="Summary"))
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    tab_to(page.get_by_label("Months", exact=True))
    page.keyboard.press("ArrowUp")
    sees(page, f"TRIP-1 at {work.plan.intervals['full_interval_months'][0] + 1} months")
    page.keyboard.press("Escape")
    expect(page.get_by_role("complementary")).to_be_hidden()
