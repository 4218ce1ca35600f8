"""Makes the manual's pictures. Run it from the checkout's top folder, with chromium on the PATH:

python -m docs.images.make_pictures [application] [tutorial]
"""

import contextlib
import io
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

import proofplan
from benchmarks.browser import planned_page
from docs.walkthrough import DOCS, follow

_MARGIN_PIXELS = 12
# A name, a page that the tutorial writes, and the headings at which the picture starts and stops.
_TUTORIAL_PICTURES = (
    ("report", "plan/report.html", "North works", "The next twelve months"),
    ("case", "case.html", "ALARP case", "2. Good practice"),
    ("options", "case.html", "4. Safer intervals", "6. Test record"),
    ("signatures", "case.html", "8. Signatures", "Appendix"),
)


def application() -> None:
    with planned_page(proofplan.demo_site()) as page:
        page.get_by_role("button", name="Assets", exact=True).click()
        page.get_by_role("gridcell", name="FZLL-203").click()
        page.locator(".panel .nicegui-echart svg").nth(1).wait_for()
        page.mouse.move(0, 700)
        page.wait_for_timeout(500)  # for the highlights to fade
        _save(page.screenshot(), "application")


def tutorial() -> None:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(DOCS / "examples/tutorial", folder, dirs_exist_ok=True)
        list(follow(DOCS / "tutorial.md"))
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1000, "height": 800})
            for name, file, first, after in _TUTORIAL_PICTURES:
                page.goto(Path(folder, file).as_uri())
                _save(_between(page, first, after), f"tutorial-{name}")


def _between(page: Page, first: str, after: str | None) -> bytes:
    column = page.locator("h2").first.bounding_box()
    body = page.locator("body").bounding_box()
    top = max(page.get_by_role("heading", name=first).bounding_box()["y"] - _MARGIN_PIXELS, 0)
    bottom = body["y"] + body["height"]
    if after:
        bottom = page.get_by_role("heading", name=after).bounding_box()["y"]
    left, width = column["x"] - _MARGIN_PIXELS, column["width"] + 2 * _MARGIN_PIXELS
    clip = {"x": left, "y": top, "width": width, "height": bottom - top}
    return page.screenshot(full_page=True, clip=clip)


def _save(png: bytes, name: str) -> None:
    """With a palette, which takes a third of the bytes."""
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    small = picture.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    small.save(DOCS / "images" / f"{name}.png", optimize=True)


if __name__ == "__main__":
    makers = {"application": application, "tutorial": tutorial}
    for wanted in sys.argv[1:] or makers:
        makers[wanted]()
