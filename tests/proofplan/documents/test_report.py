import re

import pytest

import proofplan
from proofplan.documents import report
from proofplan.wording.headline import tiles
from tests.support.browser import browser_page
from tests.support.planning import site_of, trip


@pytest.fixture(scope="module")
def plan(demo_plan):
    return demo_plan


@pytest.fixture(scope="module")
def page(plan, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(report, "MOST_CURVES", 50)
        report.write_report(plan, path)
    with browser_page("file:") as page:
        page.goto(path.as_uri())
        yield page


def test_the_first_screen_has_the_verdict_the_tiles_and_the_decisions(plan, page):
    page.reload()
    summary = plan.summary
    assert f"{summary['spend_per_year']:,.0f}" in page.inner_text(".tiles")
    assert f"{summary['tests_withdrawn']} withdrawn" in page.inner_text("#changes")
    box = page.locator("#to-decide").bounding_box()
    assert box["y"] + box["height"] < 768
    assert "of the best" not in page.inner_text("main").split("Method and inputs")[0]


def test_an_open_asset_is_not_shown_as_passing(plan, page):
    page.reload()
    assert page.get_attribute("#verdict", "class") == "verdict open"
    page.select_option("#filter", "open")
    assert f"of {plan.intervals['state'].eq('open').sum()} assets" in page.inner_text("#count")
    page.get_by_role("button", name="FSL-209").last.click()
    assert page.get_attribute("#asset-state", "class") == "verdict open"
    assert "final element" in page.inner_text("#asset-state")
    page.reload()


def test_a_tile_claims_no_change_from_a_today_that_is_partly_unknown(plan):
    summary = {**plan.summary, "spend_per_year": 150}
    today = {**summary["today"], "spend_per_year": 200}
    assert tiles(summary | {"today": today})[0][2:] == ("▼ 25% from 200 today", True)
    partly = today | {"figures_unknown": 1}
    assert tiles(summary | {"today": partly})[0][2:] == ("Today 200, where known", None)


def test_the_next_twelve_months_are_the_schedules(plan, page):
    page.reload()
    year = plan.schedule[plan.schedule["month"] < "2028"]
    total = page.locator("#coming .total td").all_inner_texts()
    assert total[:2] == [str((year["test"] == kind).sum()) for kind in ("full", "partial")]
    assert float(total[-2]) == pytest.approx(year["hours"].sum(), abs=0.5)
    page.get_by_role("button", name="Mar 2027").click()
    listed = page.locator("#assets tbody button").all_inner_texts()
    assert set(listed) == set(year.loc[year["month"] == "2027-03", "tag"])


def test_a_crews_chart_opens_on_two_years_with_a_bar_for_each_busy_month(plan, page):
    page.reload()
    busy = plan.crew_load.query("crew == 'instrument' and hours > 0")
    bars = page.locator("#load .chart > svg").first.locator(".planned")
    assert bars.count() == (busy["month"] < "2029").sum()
    page.select_option("#window", label="all")
    assert bars.count() == len(busy)


def test_print_has_every_asset_and_each_opens(plan, page):
    page.reload()
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    tags = page.locator("#assets tbody button")
    assert sorted(tags.all_inner_texts()) == sorted(plan.intervals["tag"])
    drawn = tags.evaluate_all(
        """buttons => buttons.map(button => {
          button.click();
          const dialog = document.querySelector("dialog");
          dialog.close();
          return [!!dialog.querySelector("polyline.curve"), dialog.innerHTML.includes("NaN")];
        })"""
    )
    assert [sum(each) for each in zip(*drawn, strict=True)] == [50, 0]


def test_a_site_of_one_asset_is_small_and_needs_no_other_file(tmp_path):
    report.write_report(proofplan.plan(site_of(trip("T"))), tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert len(text) < 60_000
    assert not re.search(r"<script[^>]+src", text)


def test_nothing_in_print_stops_the_header_from_repeating(page):
    """Chromium repeats a table's header on each page only if no button in it has a box."""
    page.reload()
    page.emulate_media(media="print")
    boxes = page.locator("#assets thead button").evaluate_all(
        "buttons => buttons.map(button => button.getClientRects().length)"
    )
    page.emulate_media(media="screen")
    assert boxes and not any(boxes)
