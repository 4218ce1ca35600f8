"""What the journey does not reach, in a real Chromium."""

import re
import threading
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

import proofplan
from models.safety_function import wood
from proofplan.web.state import solves
from tests.proofplan.web.steps import (
    choose,
    download,
    go,
    open_asset,
    press,
    save,
    sees,
    sees_no,
    solved,
    turn_to,
    upload,
    visit,
)
from tests.support.hazards import one_hazard

pytestmark = pytest.mark.thorough


@pytest.fixture(scope="module")
def small_plan():
    """An invented site. Its loop is past SIL 2 at 72 months, and its line needs repair in 2029."""
    hazard = {"unit": "Kiln", "category": "2", "demand_rate_per_year": 0.1}
    hazard |= {"escalation_probability": 0.1}
    tested = {"unit": "Kiln", "crew": "fitters", "test_hours": 4, "test_cost": 350}
    tested |= {"last_test": "2026-06-15", "current_interval_months": 12}
    loop = {"tag": "LOOP-2", "class": "SIL 2", "lambda_du_per_hour": 5e-7, "test_cost": 0}
    loop |= {"partial_test_hours": 4, "partial_coverage": 0.7}
    line = {"tag": "PL-4", "target_pof": 0.001, "category": "2", "wall_thickness_mm": 10}
    line |= {"rate_shape": 5, "rate_scale_mm_per_year": 0.5, "measured_depth_mm": 1}
    rates = {"PT-1": 2e-7, "XV-1": 6e-7}
    element = {"function": "TRIP-1", "voting": "1oo1"}
    tables = {
        "functions": [hazard | {"tag": "TRIP-1", "class": "SIL 1"}, hazard | tested | loop],
        "subsystems": [tested | {"tag": tag} for tag in rates],
        "elements": [element | {"subsystem": t, "lambda_du_per_hour": r} for t, r in rates.items()],
        "relief_valves": [hazard | tested | {"tag": "PSV-3", "lambda_fto_per_hour": 2e-6}],
        "pipelines": [tested | line],
        "crews": [{"crew": "fitters", "hours_per_month": 30, "rate_per_hour": 60}],
        "shutdowns": [{"unit": "Kiln", "month": "2027-06"}],
    }
    settings = {"start": "2027-01", "horizon_months": 48, "practice": {"longest_step": 6}}
    return proofplan.plan(proofplan.build_site(tables, settings))


@pytest.fixture
def work(page, address, workspace, small_plan):
    made = workspace.add(small_plan.site)
    made.score(small_plan)
    visit(page, f"{address}/?work={made.name}")
    return made


def interval_of(plan, tag):
    return plan.intervals.set_index("tag").at[tag, "full_interval_months"]


def test_a_failed_valve_is_counted_listed_and_not_green(page, address, workspace, small_plan):
    failed = {"tag": "PSV-3", "date": "2026-12-01", "event": "full test", "result": "fail"}
    made = workspace.add(site := small_plan.site.replace(history=[failed]))
    made.score(proofplan.evaluate(site))
    visit(page, f"{address}/?work={made.name}")
    page.get_by_role("button", name=re.compile(r"^Fails: \d")).click()
    open_asset(page, "PSV-3")
    sees(page, "Blocking issues")
    sees(page, "has passed no test since")
    expect(page.locator(".ag-cell.state.bad")).to_have_text("fails")
    expect(page.locator(".banner.good")).to_have_count(0)


def test_the_hazards_screen_ranks_them_and_opens_a_case(page, address, workspace, small_plan):
    lopa = one_hazard(["TRIP-1", "PSV-3"], 1e-6, 0.1, deaths=3, description="Kiln explodes")
    people = [{"group": "operators", "hazard": "H", "chance_of_death": 0.5}]
    made = workspace.add(site := small_plan.site.replace(**lopa, people=people))
    made.score(proofplan.evaluate(site))
    visit(page, f"{address}/?work={made.name}")
    go(page, "Hazards")
    sees(page, "Its state is: fails")
    sees(page, "operators")
    expect(page.locator(".ag-cell.state.bad")).to_have_text("fails")
    expect(page.get_by_role("img", name="The F-N curve")).to_be_visible()
    link = page.get_by_role("link", name="Open its ALARP case").get_attribute("href")
    assert "ALARP case for hazard H" in page.request.get(f"{address}/{link.lstrip('/')}").text()


def test_the_panel_of_each_kind_of_asset(page, work):
    go(page, "Assets")
    open_asset(page, "PL-4")
    sees(page, "A repair is due")
    expect(page.get_by_role("img", name="Wall against time")).to_contain_text("Minimum wall")
    open_asset(page, "TRIP-1")
    sees_no(page, "A repair is due")
    sees(page, "the probability that it keeps its target is")
    expect(page.get_by_role("img", name="Figure over time")).to_be_visible()
    sees(page, "of TRIP-1 against the interval of XV-1")
    choose(page, "By way of", "PT-1")
    sees(page, "of TRIP-1 against the interval of PT-1")
    turn_to(page, "Try an interval")
    page.get_by_label("Months", exact=True).fill("30")
    sees(page, "PT-1 at 30 months is allowed")
    [change] = proofplan.what_if(work.site, extend={"PT-1": 30}, plan=work.plan).changes
    tried = page.get_by_role("row").filter(has_text="PFDavg of TRIP-1").get_by_role("cell").last
    assert float(tried.inner_text()) == pytest.approx(change["functions"][0]["value_after"], 1e-3)
    turn_to(page, "Defer")
    sees(page, "full test of PT-1")
    turn_to(page, "Try an interval")
    open_asset(page, "LOOP-2")
    sees_no(page, "PT-1 at")
    page.get_by_label("Months", exact=True).fill("72")
    sees(page, "What would allow it")
    page.get_by_label("Months", exact=True).fill("150")  # past the slider's end
    sees(page, "LOOP-2 at 150 months")
    page.get_by_label("Months", exact=True).fill("17")
    sees(page, "LOOP-2 at 17 months is allowed")
    press(page, "Pin and plan again")
    sees(page, "the site accepts only intervals of")


def test_a_pin_holds_in_scenarios_a_roll_and_the_downloaded_site(page, work, tmp_path):
    go(page, "Assets")
    open_asset(page, "PSV-3")
    turn_to(page, "Try an interval")
    page.get_by_label("Months", exact=True).fill("6")
    sees(page, "PSV-3 at 6 months is allowed")
    assert interval_of(work.plan, "PSV-3") > 6
    press(page, "Pin and plan again")
    solved(page, "Pinned: a full test every 6 months")

    go(page, "What if", "Scenarios")
    press(page, "Add the change")
    sees(page, "moves by 12 months")
    press(page, "Add from a file")
    idea = '[%s]\ncrew = [{crew = "fitters", factor = %s}]\n'
    upload(page, "ideas.toml", idea % ("Lean", 0.5) + idea % ("Spare", 2))
    page.get_by_role("checkbox", name="Plan Spare").click()
    page.get_by_label("Seconds for each plan").fill("600")
    page.get_by_role("checkbox", name="as one scenario").click()
    press(page, "Plan and compare")
    solved(page, "Side by side")
    plans = work.answers.comparison.plans
    assert list(plans)[1:] == ["Scenario 1", "Lean", "Scenario 1+Lean"]

    go(page, "Schedule", "Roll forward")
    page.get_by_label("New first month").fill("2027-03")
    press(page, "Roll forward")
    solved(page, "Open them")
    press(page, "Open them")
    sees(page, "months from Mar 2027")
    assert work.site.settings.start == "2027-01"
    go(page, "Files")
    download(page, "Download As a workbook").save_as(tmp_path / "site.xlsx")
    pins = proofplan.load_site(tmp_path / "site.xlsx").pins
    assert pins[["tag", "full_interval_months"]].to_numpy().tolist() == [["PSV-3", 6]]
    assert {interval_of(each, "PSV-3") for each in (*plans.values(), work.rolled.plan)} == {6}

    go(page, "Assets")
    open_asset(page, "PSV-3")
    press(page, "Unpin PSV-3")
    sees(page, "the plan may no longer be the best")
    assert work.rolled.site.pins.empty


def test_a_dialog_outlives_a_solve_and_a_stopped_frontier_says_so(page, work, solves_wait):
    solves_wait("plan")
    press(page, "Plan again…")
    press(page, "Plan the site")
    go(page, "Schedule", "Status and results")
    press(page, "Enter a result")
    page.get_by_role("dialog").get_by_label("Tag").fill("PSV-3")
    update = page.get_by_role("button", name="Update the plan")
    expect(update).to_be_disabled()
    work.job.stop.set()
    expect(update).to_be_enabled()  # so the screen has been drawn again
    expect(page.get_by_role("dialog").get_by_label("Tag")).to_have_value("PSV-3")
    press(page, "Close")
    solved(page, "Enter a result")
    go(page, "Plan")
    sees(page, "no better plan, so this one is kept")

    go(page, "What if", "Frontier")
    page.get_by_label("Points").fill("3")
    press(page, "Trace the frontier")
    solved(page, "What one more hour is worth")
    sees_no(page, "The search was stopped")
    press(page, "Save the tables and the plot")
    assert "frontier.png" in ZipFile(download(page, "Download it").path()).namelist()
    solves_wait("frontier")
    press(page, "Trace it again")
    press(page, "Stop")
    solved(page, "The search was stopped: points are missing")


def test_results_and_the_maintenance_system(page, work):
    go(page, "Schedule", "Maintenance system")
    row = work.plan.intervals.set_index("tag").loc["PSV-3"]
    year, month = row["next_full_test"].split("-")
    assert month != "12"
    # Read with the day first, it is due in the plan's month. Else it is due in December.
    export = f"TPLNR;ZYKL1;ZEIEH;NPLDA\nPSV-3;{row['full_interval_months']};MON;12/{month}/{year}\n"
    upload(page, "export.csv", f"{export}Клапан;1;YR;\n".encode("cp1251"))
    choose(page, "Code page", "Cyrillic")
    late = page.get_by_role("gridcell", name="due later in the system")
    choose(page, "Date", "Month")
    expect(late).to_be_visible()
    choose(page, "Date", "Day")
    expect(late).to_be_hidden()
    expect(page.get_by_role("row").filter(has_text="Клапан")).to_contain_text("not in the site")
    expect(late).to_be_hidden()

    turn_to(page, "Status and results")
    page.get_by_label("As of").fill("2027-02-28")
    press(page, "Enter a result")
    page.get_by_role("dialog").get_by_label("Tag").fill("PSV-3")
    page.get_by_role("dialog").get_by_label("Date").fill("2027-01-12")
    press(page, "Save the result")
    sees(page, "Say how it was found")
    choose(page, "As found", "Fail")
    press(page, "Save the result")
    sees(page, re.compile(r"Needs action: .*1 failed"))
    press(page, "Import results")
    log = (
        "tag,date,event,result,Shift\nLOOP-2,2027-01-20,test,pass,A\nPT-1,2027-01-21,test,pass,B\n"
    )
    upload(page, "log.csv", log)
    sees(page, "2 new records found")
    page.get_by_role("textbox", name="Leave out rows whose").fill("Shift")
    page.get_by_label("cell is").last.fill("B")
    press(page, "Add: Leave out rows whose")
    sees(page, "1 new record found")
    press(page, "Add them to the history")
    expect(page.get_by_role("dialog")).to_be_hidden()
    assert work.site.history["tag"].tolist()[-2:] == ["PSV-3", "LOOP-2"]


def test_a_change_shows_in_every_tab(page, work):
    other = page.context.browser.new_page()
    visit(other, f"{page.url}&screen=schedule")
    go(page, "Data", "Tables")
    page.get_by_role("gridcell", name="SIL 1").dblclick()
    page.keyboard.press("Control+a")
    page.keyboard.type("SIL 2\n")
    expect(page.get_by_role("gridcell", name="SIL 2")).to_have_count(2)
    expect(page.get_by_role("gridcell", name="SIL 2").last).to_be_focused()  # Enter moves down
    expect(page.locator(".waiting")).to_have_count(0)
    assert work.site.functions["class"][0] == "SIL 2"
    turn_to(page, "Crews")
    page.get_by_label("Hours a month", exact=True).fill("many")
    press(page, "Save")
    expect(page.get_by_role("alert").filter(has_text="many")).to_be_in_viewport()
    page.get_by_label("Hours a month", exact=True).fill("1")
    save(page)
    sees(page, "the plan breaks a rule")
    expect(other.get_by_label(re.compile(r"fitters, .* missing")).first).to_be_visible()
    other.close()


def test_edits_wait_their_turn_and_keep_the_cell_being_typed(page, work, monkeypatch):
    may_save, change = threading.Event(), work.change
    monkeypatch.setattr(work, "change", lambda *given: may_save.wait(120) and change(*given))
    go(page, "Data", "Tables")
    choose(page, "Table", "Subsystems")
    expect(page.get_by_role("gridcell", name="PT-1")).to_be_visible()

    def type_in(row, column, text):
        page.locator(f'[row-index="{row}"] [col-id="{column}"]').dblclick()
        page.get_by_role("gridcell").get_by_role("textbox").fill(text)

    for edit in ((0, "test_hours", "5"), (0, "test_cost", "much"), (1, "test_hours", "6")):
        type_in(*edit)
        page.keyboard.press("Enter")
    expect(page.locator(".waiting")).to_have_text(["5", "much", "6"])
    type_in(1, "test_cost", "77")
    may_save.set()
    expect(page.locator(".waiting")).to_have_count(0)
    sees(page, '"much" was not saved')
    page.keyboard.type("7\n")
    expect(page.locator(".ag-cell:not(.waiting)", has_text="777")).to_be_visible()
    saved = proofplan.load_site(work.site_folder).subsystems
    assert saved[["test_hours", "test_cost"]].to_numpy().tolist() == [[5, 350], [6, 777]]


def test_a_refusal_outlives_the_solve_and_a_cap_outlives_a_change(page, work, solves_wait):
    solves_wait("plan")
    work.set_aim({"max_risk": 5000}, False)
    solves.start_plan(work)
    go(page, "ALARP")
    page.get_by_role("gridcell", name="PSV-3", exact=True).click()
    page.get_by_label("Why the test may").fill("Clean service.")
    page.get_by_label("Author").fill("Invented group")
    page.get_by_label("Applies to").fill("PSV-9*")
    sees(page, "This matches no asset.")
    page.get_by_label("Applies to").fill("PSV-3*")
    sees(page, "This covers 1 asset: PSV-3.")
    press(page, "Save the justification")
    sees(page, "A solve is running")
    press(page, "Stop")
    solved(page, "Your last step was refused")
    expect(page.get_by_label("Why the test may")).to_have_value("Clean service.")
    work.score(work.plan)
    go(page, "Plan")
    sees(page, "The cap on risk, GBP 5,000 a year, holds for the next plan")


def test_arrows_in_the_calendar_and_a_pattern_typed_without_enter(page, work):
    go(page, "Schedule")
    page.get_by_label("fitters, Mar 2027").click()
    page.keyboard.press("ArrowRight")
    expect(page.get_by_role("heading", name="fitters, Apr 2027")).to_be_visible()
    page.keyboard.press("Tab")
    expect(page.locator(".calendar :focus")).to_have_count(0)

    go(page, "What if")
    page.get_by_role("combobox", name="Assets").fill("psv-*")
    page.get_by_label("Months", exact=True).click()
    press(page, "Try it")
    sees(page, "PSV-3")
    sees_no(page, "LOOP-2")


def test_an_import_asks_how_dates_are_written_and_what_interval_a_pfd_is_for(page, address):
    visit(page, address)
    upload(page, "trips.csv", "Tag,SIL,Test hours,Valve PFDavg,Last test\nZ,1,3,4e-3,03/04/2025\n")
    press(page, "Last test: Month first")
    sees(page, "Check how trips.csv is read")
    sees_no(page, "either way round")
    page.get_by_label("Test interval, where blank").fill("12 months")
    press(page, "Fill Test interval")
    press(page, "Use this data")
    sees(page, '"03/04/2025" is 2025-03-04')


def test_the_settings_forms(page, address, workspace, small_plan):
    work = workspace.add(small_plan.site)
    visit(page, f"{address}/?work={work.name}&screen=data")
    turn_to(page, "Guard-rails")
    page.get_by_label("Target margin").fill("20%")
    page.get_by_label("Longest step").fill("")
    save(page)
    expect(page.get_by_label("Target margin")).to_have_value("0.2")
    turn_to(page, "Settings")
    turn_to(page, "Values of harm")
    page.get_by_label("A fatality").fill("2000000")
    turn_to(page, "Test or not")
    page.get_by_label("Test M/L").first.fill("yes")
    save(page)
    turn_to(page, "Values of harm")
    expect(page.get_by_label("A fatality")).to_have_value("2000000")
    save(page)
    turn_to(page, "Safety functions")
    page.get_by_label("Classes with credit").fill("M/L")
    page.get_by_label("Demand bands").fill("0.01, 0.1, 1")
    save(page)
    turn_to(page, "Risk graph")
    page.get_by_label("Class in W1").first.fill("SIL 1")
    save(page)
    turn_to(page, "Beta factors")
    sees(page, "Factor on beta")
    press(page, "Add a row")
    page.get_by_label("Voting").fill("2oo3")
    page.get_by_label("Factor on beta").fill("1.5")
    save(page)
    turn_to(page, "Updating rates")
    page.get_by_label("Credibility").fill("95%")
    save(page)
    turn_to(page, "Change list")
    page.get_by_label("Date format").fill("%Y")
    press(page, "Save")
    sees(page, "must show the month")
    press(page, "Undo")
    expect(page.get_by_label("Date format")).to_have_value("%Y-%m-%d")
    turn_to(page, "Categories")
    page.get_by_label("Disproportion factor").first.fill("2.50")
    save(page)
    expect(page.get_by_label("Disproportion factor").first).to_have_value("2.5")

    saved = proofplan.load_site(work.site_folder).settings
    rules = saved.functions
    assert saved.categories["4"].cost == 2_000_000
    assert (saved.practice.longest_step, saved.categories["1"].disproportion) == (None, 2.5)
    assert rules.test_or_not_table() == wood.TABLE_2 | {"1": (False, True)}
    assert (rules.demand_credit_classes, rules.demand_bands_per_year) == (("M/L",), (0.01, 0.1, 1))
    assert (rules.classify("CA", "", "", 0.001), rules.beta_factors) == ("SIL 1", {"2oo3": 1.5})
    assert saved.evidence.credibility == 0.95

    go(page, "Start")
    press(page, "Check the models")
    sees(page, re.compile(r"\d+ values were compared"))
    expect(page.get_by_role("gridcell", name="agrees").first).to_be_visible()


def test_a_verdict_is_marginal_on_screen_as_in_its_case(page, address, workspace, demo_plan):
    [close] = proofplan.alarp_cases(demo_plan.site, demo_plan, tags=["PZHH-101"])
    work = workspace.add(demo_plan.site)
    work.score(demo_plan)
    visit(page, f"{address}/?work={work.name}")
    go(page, "ALARP")
    page.get_by_role("gridcell", name=close["tag"], exact=True).click()
    sees(page, f"The case for {close['tag']} is {close['verdict']} (marginal).")
    sees(page, close["marginal_because"][0])
