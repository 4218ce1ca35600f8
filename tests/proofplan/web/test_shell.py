"""What surrounds every screen: finding an asset, the address, other tabs and errors in drawing."""

import re

import pytest
from playwright.sync_api import expect

import proofplan
from proofplan.api.editing import with_settings
from tests.proofplan.web.steps import go, sees, turn_to, visit
from tests.support.saved_sites import save_folder


@pytest.fixture
def work(workspace, tmp_path):
    made = workspace.add(proofplan.load_site(save_folder(tmp_path / "site")))
    made.score(None)
    return made


def test_an_asset_is_found_from_any_screen_and_is_in_the_address(page, address, work):
    visit(page, f"{address}/?work={work.name}")
    page.get_by_label("Find an asset").fill("psv 2")
    page.keyboard.press("Enter")
    heading = page.get_by_role("heading", name="PSV-2", exact=True)
    expect(heading).to_be_visible()
    expect(page).to_have_url(re.compile("screen=assets&asset=PSV-2$"))
    visit(page, page.url.replace("PSV-2", "SIF-1"))
    expect(page.get_by_role("heading", name="SIF-1", exact=True)).to_be_visible()
    page.keyboard.press("Escape")
    expect(page).to_have_url(re.compile("screen=assets$"))
    expect(page.get_by_role("complementary")).to_be_hidden()


def test_typed_text_outlives_a_change_from_elsewhere(page, address, work):
    visit(page, f"{address}/?work={work.name}&screen=assets&asset=PSV-1")
    turn_to(page, "Defer")
    field = page.get_by_role("complementary").get_by_role("textbox").last
    field.fill("No scaffold")
    earlier = field.element_handle()
    work.change(lambda site: with_settings(site, {"name": "Renamed works"}), "Renamed it")
    page.wait_for_function("element => !element.isConnected", arg=earlier)
    expect(field).to_have_value("No scaffold")
    expect(field).to_be_focused()


def test_an_error_in_drawing_is_shown_and_logged(page, server, work, monkeypatch, caplog):
    def fail(*_):
        raise ValueError("an invented fault")

    monkeypatch.setattr("proofplan.web.screens.assets.asset_panel._draw_facts", fail)
    monkeypatch.setattr("proofplan.web.screens.activity.revisions_and_trouble", fail)
    for place in ("screen=assets&asset=PSV-1", "screen=activity"):
        work.last_memory.clear()
        visit(page, f"{server[1]}/?work={work.name}&{place}")
        sees(page, "This screen is not complete, so do not rely on it.")
    go(page, "Files")
    # The `address` fixture fails any other test on such a line.
    assert [each.getMessage() for each in caplog.records].count("an invented fault") == 2
