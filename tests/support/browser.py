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
        # On the context, which also holds any tab that the page opens.
        page.context.on("weberror", lambda found: errors.append(str(found.error)))
        page.context.on("console", lambda line: line.type == "error" and errors.append(line.text))
        page.context.on("request", lambda request: requests.append(request.url))
        yield page
        browser.close()
    assert errors == []
    assert [url for url in requests if not url.startswith((own_prefix, "data:", "blob:"))] == []
