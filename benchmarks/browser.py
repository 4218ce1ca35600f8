"""Time the application's answers inside a real Chromium.

python -m benchmarks.browser [SITE]
"""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

import proofplan

_WAIT_MILLISECONDS = 600_000
_TRIED_MONTHS = (7, 19, 31, 43, 67)
# From the user's act to the frame after the one in which the answer is in the page.
_STOPWATCH = """async ([act, done]) => {
  const frame = () => new Promise(requestAnimationFrame);
  const [start, isDone] = [performance.now(), new Function(`return ${done}`)];
  new Function(act)();
  while (!isDone()) await frame();
  await frame();
  return performance.now() - start;
}"""


@dataclass(frozen=True)
class BrowserTimes:
    grid_milliseconds: float  # its first opening, in a tab that has just been loaded
    tried_milliseconds: list[float]

    def __str__(self) -> str:
        return (
            f"in the browser: the grid opens in {self.grid_milliseconds:.0f} ms; a tried interval "
            f"answers in {median(self.tried_milliseconds):.0f} ms (the slowest of "
            f"{len(self.tried_milliseconds)}: {max(self.tried_milliseconds):.0f} ms)"
        )


@contextmanager
def planned_page(site: proofplan.Site) -> Iterator[Page]:
    """Open the application on a new plan of this site, from a server of its own."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        saved = proofplan.write_site(site, Path(folder, "site"))
        serve = ["-m", "proofplan", "serve", str(saved), "--port", "0", "--work", f"{folder}/work"]
        with subprocess.Popen(
            [sys.executable, *serve], stdout=subprocess.PIPE, text=True
        ) as server:
            try:
                [address] = re.findall(
                    r"http://\S+", server.stdout.readline() if server.stdout else ""
                )
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                page.set_default_timeout(_WAIT_MILLISECONDS)
                page.goto(address)
                page.get_by_role("button", name="Plan the site").click()
                page.get_by_text("What needs a decision").wait_for()
                page.get_by_role("button", name="Stop").wait_for(state="hidden")
                yield page
            finally:
                server.terminate()


def browser_times(site: proofplan.Site) -> BrowserTimes:
    """Time the grid, and tried intervals for the first tested asset of each kind."""
    tested = (
        site.table(name) for name in ("functions", "subsystems", "relief_valves", "pipelines")
    )
    tags = [tag for rows in tested for tag in rows["tag"][rows["test_hours"].notna()][:1]]
    with planned_page(site) as page:
        page.reload(wait_until="networkidle")
        opens = "[...document.querySelectorAll('nav button')].find(b => /Assets/.test(b.innerText))"
        grid = page.evaluate(_STOPWATCH, [f"{opens}.click()", "document.querySelector('.ag-row')"])
        return BrowserTimes(grid, [each for tag in tags for each in _tries(page, tag)])


def _tries(page: Page, tag: str) -> Iterator[float]:
    page.get_by_label("Search tags").fill(tag)
    page.get_by_role("heading", name=tag, exact=True).wait_for()
    page.get_by_role("tab", name="Try an interval").click()
    page.get_by_text(f"{tag} at ").wait_for()
    page.get_by_role("img", name="Figure against interval").wait_for()
    for months in _TRIED_MONTHS:
        enter = (
            "const field = document.querySelector('input[aria-label=Months]');"
            f"field.value = {months}; field.dispatchEvent(new Event('input'))"
        )
        answered = f"document.querySelector('.verdict').textContent.includes(' at {months} months')"
        yield page.evaluate(_STOPWATCH, [enter, answered])


if __name__ == "__main__":
    print(
        browser_times(proofplan.load_site(sys.argv[1]) if sys.argv[1:] else proofplan.demo_site())
    )
