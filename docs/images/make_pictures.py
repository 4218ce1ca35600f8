"""Makes the README's picture from the demo. Run it from the checkout's top folder:

python -m docs.images.make_picture
"""

from pathlib import Path

import proofplan
from benchmarks.browser import planned_page

with planned_page(proofplan.demo_site()) as page:
    page.get_by_role("button", name="Assets").click()
    page.get_by_role("gridcell", name="FZLL-203").click()
    page.locator(".panel .nicegui-echart svg").nth(1).wait_for()
    page.mouse.move(0, 700)
    page.wait_for_timeout(500)  # for the highlights to fade
    page.screenshot(path=Path(__file__).with_name("application.png"))
