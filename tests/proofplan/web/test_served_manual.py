"""The application serves the manual, and every screen links to its page."""

import httpx
import pytest

from proofplan.web.manual import manual_address, page_html
from proofplan.web.shell import SCREENS


@pytest.mark.parametrize("screen", SCREENS)
def test_a_screen_links_to_a_page_and_a_heading_that_exist(address, screen):
    page, _, anchor = SCREENS[screen].manual_page.partition("#")
    answer = httpx.get(address + manual_address(page), trust_env=False)
    assert answer.status_code == 200
    assert (f'id="{anchor}"' if anchor else "<h1") in answer.text


def test_pictures_are_served_and_programs_are_not(address):
    names = ("docs/images/application.png", "README.md", "docs/walkthrough.py", "pyproject.toml")
    answers = [httpx.get(f"{address}/manual/{name}", trust_env=False) for name in names]
    assert [each.status_code for each in answers] == [200, 200, 404, 404]


def test_a_repeated_heading_gets_a_number():
    assert '<h2 id="plancsv-1">' in page_html("# Files\n## `plan.csv`\n## `plan.csv`\n")
