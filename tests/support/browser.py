"""A real Chromium, with every console error and every request on record."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright


@contextmanager
def browser_page(own_prefix):
    """Fails on a console error, or on a request whose address does not start with `own_prefix`."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        report = pytest.fail if os.environ.get("CI") else pytest.skip
        report("browser test not run: there is no chromium on the PATH")
    errors, requests = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda line: line.type == "error" and errors.append(line.text))
        page.on("request", lambda request: requests.append(request.url))
        yield page
        browser.close()
    assert errors == []
    assert [url for url in requests if not url.startswith((own_prefix, "data:", "blob:"))] == []
